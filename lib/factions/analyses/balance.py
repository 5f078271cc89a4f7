"""Measure how balanced a network is, and whether that is more than chance."""

from typing import Any

from factions.algorithms.chance.balance import compare_balance
from factions.core.search_options import NULLS, USUAL_SHUFFLES, CopyOptions
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.pipeline.chance import fit_null, hash_vertices, shuffle_warnings
from factions.pipeline.job import start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions


def measure_balance(
    data: Data[Table],
    *,
    shuffles: int = USUAL_SHUFFLES,
    seed: int = CopyOptions.seed,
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
) -> dict[str, Any]:
    """Count the triangles by their signs, and compare the balanced share with that of chance.

    A triangle is balanced if none or two of its edges are negative. Chance is measured on copies
    that keep the edges and draw their signs anew, under two null models. "signs" deals the
    network's signs at random. "degrees" keeps each vertex's expected number of negative edges.

    Only signs count, and not strengths. The two arcs of a pair are first merged into one edge.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    shuffles : int
        The number of copies under each null. 19 can reach a p-value of 0.05, and 0 only counts.
    seed : int
        The random seed. The same edges, options and seed give the same result.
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
        The columns SOURCE,TARGET[,WEIGHT[,SIGN]], by name or by position from 1.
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
    merge : {"mean", "sum", "last"}
        How several rows for one pair of vertices become one weight.
    weights : {"raw", "sign", "log"}
        Whether merged weights are kept, reduced to their signs, or scaled to log(1 + size).

    Returns
    -------
    dict
        `triangles` has the numbers of triangles with 0, 1, 2 and 3 negative edges, and `balance`
        the share with 0 or 2. For "signs" and for "degrees", `chance` has the mean `balance` of the
        copies, and a `p_value` that is small if the network is more balanced than they are. A
        figure is None if there is no triangle or no copy to take it from. `notes` has warnings.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Hao and Kovács (2024). Proper network randomization is key to assessing social balance. Science
    Advances.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("aab"), "dst": list("bcc"), "sign": list("+--")})
    >>> found = measure_balance(edges)
    >>> found["triangles"], found["balance"], found["chance"]["signs"]["p_value"]
    ([0, 0, 1, 0], 1.0, 1.0)
    """
    options = CopyOptions(shuffles=shuffles, seed=seed)
    run = RunOptions(engine=engine, work_dir=work_dir, threads=threads)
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
    with start(data, run, reading) as job:
        graph = job.graph
        vertex_hash = hash_vertices(graph, options.seed)
        # Without copies there is nothing to fit, and "signs" needs no fit.
        nulls = {n: fit_null(graph, n if shuffles else "signs", vertex_hash) for n in NULLS}
        found = compare_balance(graph.shards, nulls, options.shuffles)
        return found | {"notes": job.notes + shuffle_warnings(graph, shuffles, weighted=False)}
