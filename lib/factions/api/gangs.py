"""The main job: find gangs in war."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from factions.algorithms.gangs.options import COVERAGE, GangOptions
from factions.algorithms.gangs.peeling.since import Before, starts
from factions.algorithms.gangs.rounds.survey import surveyor
from factions.algorithms.gangs.shuffles import UNFAIR, looks_like_correlations
from factions.algorithms.gangs.warm_up import compiling_ahead
from factions.api.gang_searches import search_of
from factions.api.gang_tables import Question
from factions.api.network import Data
from factions.api.running.earlier import Earlier
from factions.api.running.job import start
from factions.api.running.names import look_up
from factions.api.running.options import RunOptions, VertexTables
from factions.core.errors import check_number
from factions.core.progress import log, stage
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike, Vertex
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.result import Result
from factions.runtime.graph import SignedGraph


def find_gangs(
    data: Data[Table],
    *,
    k: int | Literal["auto"] = GangOptions.k,
    alpha: float = GangOptions.alpha,
    beta: float = GangOptions.beta,
    dissent: float = GangOptions.dissent,
    effort: float = GangOptions.effort,
    min_size: int = GangOptions.min_size,
    top: int | None = None,
    around: Vertex | Iterable[Vertex] | None = (),
    shuffles: int = GangOptions.shuffles,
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
    """Find disjoint gangs of k sides, friendly within and opposed between (Chu et al. 2016).

    `data` is a Network, or anything that `load` takes. The keywords are the flags of
    `factions gangs --help`, and docs/gangs.md says how to choose them.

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
        top=top,
        around=_listed(around),
        shuffles=shuffles,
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
    vertex_tables = VertexTables(attributes=attributes, name=name, truth=truth)
    with (
        compiling_ahead(options),
        start(data, run, reading, vertex_tables, rider=surveyor(options)) as job,
    ):
        earlier, labels = job.earlier(since, "gangs"), job.labels(truth)
        graph, copies = job.graph, []
        if labels is not None:
            labels.check(graph)
        if job.attributes is not None:
            called = tuple(map(job.attributes.vertex_called, options.around))
            options = replace(options, around=called)  # type: ignore[arg-type]
        anchors = look_up(graph, options.around) if options.around else None
        search = search_of(graph, job.engine, options)
        if shuffles and graph.counts["negative"]:
            log.info("Searching %d copies with shuffled signs.", shuffles)
            with stage("shuffle"):
                copies = sorted(search.best_of_copies(anchors), reverse=True)
        question = Question(options, coverage, graph.counts, labels is not None, anchors, copies)
        before = None if earlier is None else _before(earlier, graph, options)
        found, digests = search.answer(question, None if labels is None else labels.table, before)
        notes = question.notes(digests)
        if shuffles and looks_like_correlations(graph.shards):
            notes.append(UNFAIR)
        return job.finish(
            "gangs",
            options,
            found,
            question.metrics(digests),
            notes,
            earlier,
            mapping=not options.around,
        )


def _before(earlier: Earlier, graph: SignedGraph, options: GangOptions) -> Before | None:
    """The yardsticks stay as published, and a query is answered afresh."""
    if options.solver != "tuned" or options.around:
        return None
    group, side, weight = (earlier.members[name].to_numpy() for name in ("group", "side", "weight"))
    gangs = starts(group, side, earlier.vertices(graph.names), weight, options)
    return Before(gangs, earlier.is_unchanged(graph, options))


def _listed(around: Any) -> tuple[int | str, ...]:
    several = isinstance(around, Iterable) and not isinstance(around, str)
    names = around if several else [] if around is None else [around]
    return tuple(int(name) if isinstance(name, np.integer) else name for name in names)
