"""Find direct antagonistic communities."""

from typing import Any

import numpy as np
import pandas as pd

from factions.algorithms.dac.options import DacOptions
from factions.algorithms.dac.search import edges_within_dacs, search
from factions.analyses.dac.components import choose_components
from factions.core.errors import InputError
from factions.core.progress import stage
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.pipeline.inputs import ARCS_UNLESS_UNDIRECTED
from factions.pipeline.job import Job, start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions, VertexTables
from factions.result import Result


def find_dacs(
    data: Data[Table],
    *,
    min_size: int = DacOptions.min_size,
    undirected: bool = False,
    scc: str = DacOptions.scc,
    max_results: int = DacOptions.max_results,
    attributes: TableLike | None = None,
    name: str | None = None,
    since: Result[Any] | Location | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    tables: str | None = None,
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
) -> Result[Table]:
    """List every direct antagonistic community (DAC) that does not lie within another.

    A DAC has two sides. Each side is strongly connected by trust, and every member of one
    distrusts, and is distrusted by, every member of the other. The search is exact, and DACs may
    overlap. Rows are read as arcs unless the format or `undirected` says otherwise.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    min_size : int
        The smallest number of members on each side.
    undirected : bool
        Whether each row stands for both directions. True is the same as `directed=False`.
    scc : {"auto", "graphframes", "scipy"}
        What finds strongly connected components on Spark. "auto" is GraphFrames if it can be
        loaded.
    max_results : int
        Raise an error if there are more DACs than this. Their number can be exponential.
    attributes : path or DataFrame, optional
        A table about the vertices, whose columns are joined to `members`.
    name : str, optional
        The column of `attributes` to show in place of ids. By default it is the one called "name".
    since : Result or path, optional
        An earlier result of this job. Groups keep its track numbers, and `changes` lists what
        changed.
    out : path or URI, optional
        A folder to write the result to.
    overwrite : bool
        Whether to replace what an earlier run wrote to `out`.
    tables : str, optional
        On Spark, a prefix under which to save the result's tables in the catalog.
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
    Result
        `members` has `group, side, vertex`, `groups` has the sizes of each DAC, and `edges` has the
        edges within DACs.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Lo, Surian, Zhang and Lim (2011). Mining direct antagonistic communities in explicit trust
    networks. CIKM.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("acaabb"), "dst": list("bdcdcd"), "sign": list("++----")})
    >>> find_dacs(edges, undirected=True).members.groupby("side").vertex.agg(list).tolist()
    [['a', 'b'], ['c', 'd']]
    """
    options = DacOptions(min_size=min_size, max_results=max_results, scc=scc)
    if undirected:
        if directed:
            raise InputError("directed and undirected contradict each other.")
        directed = False
    run = RunOptions(
        out=out,
        overwrite=overwrite,
        tables=tables,
        engine=engine,
        work_dir=work_dir,
        threads=threads,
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
    vertex_tables = VertexTables(attributes=attributes, name=name)
    with start(
        data, run, reading, vertex_tables, ARCS_UNLESS_UNDIRECTED, graphframes=scc != "scipy"
    ) as job:
        (method, components), symmetric = choose_components(job.engine, scc), job.view != "arcs"
        earlier = job.earlier(since, "dac")
        job.attributes  # noqa: B018, to refuse a bad table before the search
        dacs, left = search(job.graph, options, symmetric, components)
        with stage("score"):
            edges = job.edge_table(edges_within_dacs(job.graph.shards, dacs, symmetric))
        sizes = dacs.sizes.astype(np.int64)
        groups = pd.DataFrame({"group": np.arange(len(sizes)), "size": sizes.sum(axis=1)})
        made = {
            "members": job.named(group=dacs.group, side=dacs.side, vertex=dacs.vertex),
            "groups": groups.assign(size_0=sizes[:, 0], size_1=sizes[:, 1]),
            "edges": edges,
        }
        metrics = {"dacs": len(sizes), "scc": method, **left}
        return job.finish("dac", options, made, metrics, _notes(job, metrics, min_size), earlier)


def _notes(job: Job, metrics: dict[str, Any], min_size: int) -> list[str]:
    if not job.graph.counts["negative"]:
        return ["The network has no distrust, so it has no DACs."]
    if not metrics["mutual_distrust"]:
        return ["No distrust is mutual. If each row stands for both directions, pass --undirected."]
    return [] if metrics["dacs"] else [f"No DAC has {min_size} or more on each side."]
