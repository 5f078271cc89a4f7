"""Make a signed network from friendships and ratings, by the gangs paper's Douban recipe."""

from collections.abc import Hashable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from factions.analyses.build.networks import collect_edges
from factions.builders.options import RatingOptions
from factions.builders.ratings import rated_edges
from factions.core.errors import InputError
from factions.core.native import thread_limit
from factions.core.progress import log
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, TableLike
from factions.io.edges.columns.ratings import RatingScale
from factions.io.records.missing import suspected_codes
from factions.io.results.writing import check_target
from factions.io.storage.paths import Location, resolving_uris
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES, NO_WEIGHTS, RATINGS
from factions.pipeline.inputs import open_engine
from factions.pipeline.options import RunOptions


def build_ratings(
    friends: TableLike,
    ratings: TableLike,
    *,
    threshold: float = RatingOptions.threshold,
    min_shared: int = RatingOptions.min_shared,
    max_raters: int = RatingOptions.max_raters,
    friend_columns: Columns | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    engine: EngineName | None = None,
    work_dir: Location | None = None,
    threads: int | None = None,
    directed: bool | None = None,
    format: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    skip_lines: int | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
    signs: Signs | None = None,
    merge: Merge = ReadOptions.merge,
    weights: Scale = ReadOptions.weights,
) -> pd.DataFrame:
    """Build a signed network in which friends are +1, and users who rate unalike are -1.

    This is the recipe of the Douban network. Friends who rate unalike are foes. The keywords from
    `directed` on apply to both tables, except that `columns` and `signs` apply to `ratings` alone.

    Parameters
    ----------
    friends : path or DataFrame
        Rows of `user, user`.
    ratings : path or DataFrame
        Rows of `user, item, rating`. Repeated ratings are averaged.
    threshold : float
        Two users are foes if the mean absolute difference of their ratings is above this.
    min_shared : int
        The number of items that both users must have rated.
    max_raters : int
        Users who share only items with more raters than this are not compared. This bounds the
        work.
    friend_columns : str or sequence, optional
        The columns SOURCE,TARGET of `friends`, by name or by position from 1.
    out : path or URI, optional
        A file to write the edges to. Its name ends in .csv, .csv.gz or .parquet.
    overwrite : bool
        Whether to replace what an earlier run wrote to `out`.
    engine : {"local", "spark"}, optional
        Where to run. The default is Spark for a Spark DataFrame, and otherwise local.
    work_dir : path or URI, optional
        A folder for Spark's work files, which the whole cluster must be able to reach.
    threads : int, optional
        The number of cores to use on this machine. The default is all of them.
    directed : bool, optional
        Whether a row is an arc or an undirected edge. The default is what the input states.
    format : str, optional
        The file format, such as "edges", "matrix" or "graphml". It is detected by default.
    delimiter : str, optional
        One character, or "tab", "comma", "semicolon", "pipe" or "space". It is detected by default.
    encoding : str, optional
        The text encoding, such as "utf-8" or "cp1251". It is detected by default.
    header : bool, optional
        Whether the first row names the columns. It is detected by default.
    columns : str or sequence, optional
        The columns USER,ITEM,RATING of `ratings`, by name or by position from 1.
    decimal : {".", ","}, optional
        The decimal mark. It is detected by default.
    comments : str, optional
        The characters that start a comment line, or "none". The default is "#%".
    skip_lines : int, optional
        The number of lines above the table. It is detected by default.
    sheet : str, optional
        The sheet, variable or archive member to read, in a file that has several.
    skip_bad_rows : bool
        Whether to count and skip unreadable rows instead of raising an error.
    signs : str or mapping, optional
        What words or codes in the sign column mean, such as "activates=+,2=-,*=drop".
    merge : {"mean"}
        Any other value is refused, since repeated ratings are always averaged.
    weights : {"raw"}
        Any other value is refused, since the weights are always +1 or -1.

    Returns
    -------
    pandas.DataFrame
        The edges `src, dst, weight`. Its `attrs` count the positive and the negative ones.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Chu, Wang, Pei, Wang, Zhao and Chen (2016). Finding gangs in war from signed networks. KDD.

    Examples
    --------
    >>> import pandas as pd
    >>> friends = pd.DataFrame({"src": ["ann"], "dst": ["bob"]})
    >>> ratings = pd.DataFrame({"user": ["ann", "cat"], "item": "Alien", "rating": [5, 1]})
    >>> build_ratings(friends, ratings, min_shared=1).to_numpy().tolist()
    [['ann', 'bob', 1], ['ann', 'cat', -1]]
    """
    options = RatingOptions(threshold=threshold, min_shared=min_shared, max_raters=max_raters)
    run = RunOptions(
        out=out, overwrite=overwrite, engine=engine, work_dir=work_dir, threads=threads
    )
    reading = ReadOptions(
        directed=directed,
        format=format,
        delimiter=delimiter,
        encoding=encoding,
        header=header,
        columns=columns,
        decimal=decimal,
        comments=comments,
        skip_lines=skip_lines,
        sheet=sheet,
        skip_bad_rows=skip_bad_rows,
        signs=signs,
        merge=merge,
        weights=weights,
    )
    if (merge, weights) != (ReadOptions.merge, ReadOptions.weights):
        raise InputError("--merge and --weights are for networks. Repeated ratings are averaged.")
    with ExitStack() as stack:
        runner = stack.enter_context(open_engine(run, [friends, ratings]))
        stack.enter_context(resolving_uris(runner.resolver))
        stack.enter_context(thread_limit(threads))
        linked = runner.recognise(
            friends, replace(reading, columns=friend_columns, signs=None), EDGES
        )
        rated = runner.recognise(ratings, reading, RATINGS)
        if NO_WEIGHTS in rated.source.read_as:
            raise InputError(f"{rated.label}: found no ratings. Pass --columns USER,ITEM,RATING.")
        runner.check_outputs(run, [linked, rated])
        file = None if out is None else check_target(out, overwrite, linked.paths + rated.paths)
        for given in (linked, rated):
            log.info("Reading %s as %s.", given.label, given.source.read_as)
        stack.enter_context(runner.working(run, file and file.sibling(f"_{file.base}.work")))
        read_friends, read_ratings = (partial(runner.read_rows, t.source) for t in (linked, rated))
        edges = rated_edges(read_friends, read_ratings, options)
        if edges.bad_rows:
            log.info("Bad rows skipped: %d.", edges.bad_rows)
        if edges.popular_items:
            log.info("Items over --max-raters, which start no comparison: %d.", edges.popular_items)
        network = collect_edges(file, edges.schema, edges.parts)
    notes = _rating_warnings(rated.source.rating_scale, network.attrs, options)
    for note in notes:
        log.warning("%s", note)
    network.attrs["notes"] = notes
    return network


def _rating_warnings(
    scale: RatingScale | None, counts: Mapping[Hashable, int], options: RatingOptions
) -> list[str]:
    """Warn of a threshold that does not suit the scale, and of a network without foes."""
    values, notes = (scale.values, list(scale.notes)) if scale else ((), [])
    codes = suspected_codes(np.array(values)[:, None])
    if codes := [code for code in codes if code not in (-1, 9)]:
        notes.append(
            f"Warning: the rating {codes[0]:g} lies apart from the others. If it stands for no "
            "rating, remove its rows."
        )
    spread = max(values, default=0) - min(values, default=0)
    span = f"the first ratings run from {min(values, default=0):g} to {max(values, default=0):g}"
    if not counts["negative"] and 0 < spread <= options.threshold:
        notes.append(
            f"Warning: no edge is negative, because {span}, and so no difference is above "
            f"--threshold {options.threshold:g}. Try --threshold {spread / 2:g}"
        )
    elif not counts["negative"]:
        notes.append(
            f"Warning: no edge is negative, because no two users who share {options.min_shared} "
            f"items (--min-shared) differ by more than {options.threshold:g} on average "
            "(--threshold)."
        )
    elif not codes and options.threshold == RatingOptions.threshold < spread / 10:
        notes.append(
            f"Warning: {span}, so nearly all users differ by more than the default threshold, "
            f"which is meant for five stars. Pass a higher one, such as --threshold {spread / 4:g}"
        )
    return notes
