"""The main job: find gangs in war."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from factions.algorithms.gangs.options import COVERAGE, GangOptions
from factions.algorithms.gangs.peeling.causes import EdgeChanges
from factions.algorithms.gangs.peeling.since import PreviousGangs, starts_from_members
from factions.algorithms.gangs.warm_up import compiling_ahead
from factions.analyses.gangs.copies import best_of_shuffles, with_stability
from factions.analyses.gangs.searches import choose_search
from factions.analyses.gangs.tables import ResultBuilder
from factions.core.errors import check_number
from factions.core.search_options import CopyOptions, NullName
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike, Vertex
from factions.graph.signed import SignedGraph
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.pipeline.chance import Repeats, shuffle_warnings
from factions.pipeline.earlier import EarlierResult
from factions.pipeline.job import start
from factions.pipeline.names import check_labels, look_up
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions, VertexTables
from factions.result import Result


def find_gangs(
    data: Data[Table],
    *,
    k: int | Literal["auto"] = GangOptions.k,
    alpha: float = GangOptions.alpha,
    beta: float = GangOptions.beta,
    dissent: float = GangOptions.dissent,
    effort: float = GangOptions.effort,
    min_size: int = GangOptions.min_size,
    grow: float | None = None,
    top: int | None = None,
    around: Vertex | Iterable[Vertex] | None = (),
    shuffles: int = CopyOptions.shuffles,
    null: NullName = CopyOptions.null,
    resamples: int = CopyOptions.resamples,
    solver: str = GangOptions.solver,
    region_edges: int = GangOptions.region_edges,
    seed: int = GangOptions.seed,
    coverage: float = COVERAGE,
    truth: TableLike | None = None,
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
    """Find small, tight groups whose sides are friendly within and opposed to each other.

    A gang has `k` sides, and each side spreads a weight of 1 over its members. Gangs are ranked by
    the objective F: the weighted friendship within the sides, plus `alpha` times the weighted
    enmity between them. The search is a greedy heuristic, and its gangs share no vertex.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    k : int or "auto"
        The number of sides. With "auto", each gang gets as many as stay opposed to each other.
    alpha : float
        The weight of opposition in F, relative to that of cohesion.
    beta : float
        The paper's penalty on a vertex that has weight on two sides.
    dissent : float
        The weight of the penalty on edges of the wrong sign. 0 gives the paper's method.
    effort : float
        How many starting points to try. 0 is quickest, and more than 1 tries harder.
    min_size : int
        The smallest number of members on each side.
    grow : float, optional
        Extend each gang, best first, by every vertex whose net ties fit at least this share of each
        side, such as 0.5. The column `core` then marks the first members, and the others weigh 0.
    top : int, optional
        Stop after this many of the best gangs. By default the search goes on until none is left.
    around : vertex or iterable of vertices, optional
        Find only the best gang that contains each of these vertices.
    shuffles : int
        The number of copies with shuffled signs to search, which gives each gang a `p_value`. 19
        copies can reach 0.05.
    null : {"signs", "degrees"}
        How `shuffles` draws the signs: dealt at random, or so that each vertex keeps its expected
        number of negative edges. Every edge keeps its strength.
    resamples : int
        The number of copies without a tenth of the edges to search, each with another seed. A
        group's `stability` is the share of them in which it has a match.
    solver : {"tuned", "plain", "proximal"}
        "plain" is the paper's algorithm as printed, and "proximal" is its baseline. Both are slow,
        and are meant for comparison.
    region_edges : int
        On Spark, a graph with more edges than this is searched in waves, and not by one task.
    seed : int
        The random seed. The same edges, options and seed give the same result.
    coverage : float
        The metrics are also reported for the best gangs that cover this share of the vertices.
    truth : path or DataFrame, optional
        A table `vertex, label` of known groups. It adds the mean average precision to the metrics.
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
        `members` has `group, side, vertex, weight`, `groups` has the scores of each gang, best
        first, and `edges` has the edges within each gang.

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
    >>> edges = pd.DataFrame({"src": list("aacbb"), "dst": list("bcdcd"), "sign": list("+-+--")})
    >>> find_gangs(edges).members.groupby("side").vertex.agg(lambda v: sorted(v)).tolist()
    [['a', 'b'], ['c', 'd']]
    """
    options = GangOptions(
        k=k,
        alpha=alpha,
        beta=beta,
        dissent=dissent,
        effort=effort,
        min_size=min_size,
        grow=grow,
        top=top,
        around=_as_vertex_tuple(around),
        shuffles=shuffles,
        null=null,
        resamples=resamples,
        solver=solver,
        region_edges=region_edges,
        seed=seed,
    )
    check_number("coverage", coverage, 0, 1)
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
    vertex_tables = VertexTables(attributes=attributes, name=name, truth=truth, has_core=bool(grow))
    with (
        compiling_ahead(options),
        start(data, run, reading, vertex_tables) as job,
    ):
        earlier, labels = job.earlier(since, "gangs"), job.labels(truth)
        graph = job.graph
        if labels is not None:
            check_labels(graph, labels)
        if job.attributes is not None:
            called = tuple(map(job.attributes.vertex_called, options.around))
            options = replace(options, around=called)  # type: ignore[arg-type]
        anchors = look_up(graph, options.around) if options.around else None
        search, repeats = choose_search(graph, options), Repeats(job, options)
        before = None if earlier is None else _previous_gangs(earlier, graph, options)
        shuffled = best_of_shuffles(repeats, anchors, head_start=before is not None)
        builder = ResultBuilder(
            options, coverage, graph.counts, labels is not None, anchors, *shuffled
        )
        found, summaries = search.run(builder, None if labels is None else labels.table, before)
        notes = builder.notes(summaries) + shuffle_warnings(graph, shuffles)
        return job.finish(
            "gangs",
            options,
            with_stability(repeats, anchors, found),
            builder.metrics(summaries),
            notes,
            earlier,
            mapping=not options.around,
        )


def _previous_gangs(
    earlier: EarlierResult, graph: SignedGraph, options: GangOptions
) -> PreviousGangs | None:
    """The baselines stay as published, and a query is answered afresh."""
    if options.solver != "tuned" or options.around:
        return None
    group, side, weight = (earlier.members[name].to_numpy() for name in ("group", "side", "weight"))
    vertex, unchanged = earlier.vertices(graph.names), earlier.is_unchanged(graph, options)
    cores = starts_from_members(group, side, np.where(weight > 0, vertex, -1), weight, options)
    whole = starts_from_members(group, side, vertex, weight, options)
    difference = earlier.difference(graph, options.region_edges)
    changes = None if difference is None else EdgeChanges.of(difference, group, vertex)
    return PreviousGangs(cores, whole, unchanged, changes)


def _as_vertex_tuple(around: Any) -> tuple[int | str, ...]:
    several = isinstance(around, Iterable) and not isinstance(around, str)
    names = around if several else [] if around is None else [around]
    return tuple(int(name) if isinstance(name, np.integer) else name for name in names)
