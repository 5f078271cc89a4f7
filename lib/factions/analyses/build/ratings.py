"""Make a signed network from friendships and ratings, by the gangs paper's Douban recipe."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from factions.analyses.build.networks import collect_edges
from factions.builders.options import RatingOptions
from factions.builders.ratings import rated_edges
from factions.core.errors import InputError
from factions.core.native import thread_limit
from factions.core.notes import add_notes, gathering_notes
from factions.core.progress import log
from factions.core.types import TableLike
from factions.io.edges.columns.ratings import RatingScale
from factions.io.records.missing import suspected_codes
from factions.io.results.writing import check_target
from factions.io.storage.paths import resolving_uris
from factions.io.tables.options import Columns, ReadOptions
from factions.io.tables.roles import EDGES, NO_WEIGHTS, RATINGS
from factions.pipeline.engines import Engine, Recognised
from factions.pipeline.inputs import open_engine
from factions.pipeline.keywords import (
    TableKeywords,
)
from factions.pipeline.options import NETWORK, FileOptions, RunOptions
from factions.pipeline.signatures import takes


@takes(RatingOptions, FileOptions, *NETWORK)
def build_ratings(
    friends: TableLike,
    ratings: TableLike,
    *,
    threshold: float = RatingOptions.threshold,
    min_shared: int = RatingOptions.min_shared,
    max_raters: int = RatingOptions.max_raters,
    friend_columns: Columns | None = None,
    **shared: Unpack[TableKeywords],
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
    columns : str or sequence, optional
        The columns USER,ITEM,RATING of `ratings`, by name or by position from 1.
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
    options = RatingOptions(threshold, min_shared, max_raters, friend_columns)
    run, reading = RunOptions.of(shared), ReadOptions.of(shared)
    if (reading.merge, reading.weights) != (ReadOptions.merge, ReadOptions.weights):
        raise InputError(
            "`--merge` and `--weights` are for networks. Repeated ratings are averaged."
        )
    if reading.two_mode:
        raise InputError("`--two-mode` is for networks. Users and items are kept apart anyway.")
    with (
        gathering_notes() as notes,
        open_engine(run, [friends, ratings]) as engine,
        resolving_uris(engine.resolver),
        thread_limit(run.threads),
    ):
        linked = engine.recognise(
            friends, replace(reading, columns=friend_columns, signs=None), EDGES
        )
        rated = engine.recognise(ratings, reading, RATINGS)
        network = _rated_network(engine, run, linked, rated, options)
        add_notes(*_rating_warnings(rated.source.rating_scale, network.attrs, options))
    network.attrs["notes"] = notes
    return network


def _rated_network(
    engine: Engine, run: RunOptions, linked: Recognised, rated: Recognised, options: RatingOptions
) -> pd.DataFrame:
    """Read the friends and the ratings, compare the users, and write the edges."""
    if NO_WEIGHTS in rated.source.read_as:
        raise InputError(f"{rated.label}: found no ratings. Pass `--columns USER,ITEM,RATING`.")
    engine.check_outputs(run, [linked, rated])
    inputs = linked.paths + rated.paths
    file = None if run.out is None else check_target(run.out, run.overwrite, inputs)
    for given in (linked, rated):
        log.info("Reading %s as %s.", given.label, given.source.read_as)
    with engine.working(run, file and file.work):
        read_friends, read_ratings = (partial(engine.read_rows, t.source) for t in (linked, rated))
        edges = rated_edges(read_friends, read_ratings, options)
        if edges.bad_rows:
            add_notes(f"Warning: unreadable rows were skipped: {edges.bad_rows:,}.")
        if edges.popular_items:
            log.info("Items over --max-raters, which start no comparison: %d.", edges.popular_items)
        return collect_edges(file, edges.schema, edges.parts)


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
