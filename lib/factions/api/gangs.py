"""The main job: find gangs in war."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from factions.api.job import Job, start
from factions.errors import check_number
from factions.gangs.around import around_in_regions
from factions.gangs.groups import Gangs
from factions.gangs.options import COVERAGE, GangOptions
from factions.gangs.rounds.search import Standing, search_in_rounds
from factions.gangs.search import search
from factions.gangs.shuffles import UNFAIR, Dealt, looks_like_correlations, p_values
from factions.io.checkpoint import Checkpoint
from factions.io.labels import Labels
from factions.io.names import look_up
from factions.io.weights import quoted
from factions.luck import luck_of
from factions.matrix import Entries
from factions.metrics import gangs as scores
from factions.native import Array
from factions.progress import counted, log, stage
from factions.result import Result
from factions.shards import LocalShards, Shards, map_copies, stacked

# Each task gets the whole graph, and searches its share of the shuffled copies.
SHUFFLE_TASKS = 16


def find_gangs(
    data: Any,
    *,
    k: int | str = GangOptions.k,
    alpha: float = GangOptions.alpha,
    beta: float = GangOptions.beta,
    dissent: float = GangOptions.dissent,
    effort: float = GangOptions.effort,
    min_size: int = GangOptions.min_size,
    top: int | None = None,
    around: Any = (),
    shuffles: int = GangOptions.shuffles,
    solver: str = GangOptions.solver,
    region_edges: int = GangOptions.region_edges,
    seed: int = GangOptions.seed,
    coverage: float = COVERAGE,
    truth: Any = None,
    **common: Any,
) -> Result:
    """Find disjoint gangs of k sides, friendly within and opposed between (Chu et al. 2016).

    `data` is a path, a pandas or Spark DataFrame, a scipy matrix or a networkx graph. The options
    are those of `factions gangs --help`; `common` takes the ones that all jobs share, such as
    `out`, `engine` and `directed` (docs/python.md).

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
    labels = None if truth is None else Labels(truth)
    with start(data, common) as job:
        label = None if labels is None else labels.of(job.graph.names)
        anchors = look_up(job.graph.names, options.around) if options.around else None
        gangs = _mine(job, options, anchors).tidied()
        with stage("score"):
            groups, (src, dst, weight) = scores.score_gangs(job.graph.shards, gangs, options)
            inside = Entries(gangs.vertex[src], gangs.vertex[dst], weight)
            edges = job.edge_table(inside, group=gangs.group[src])
        if k != "auto":
            del groups["score"]
        metrics: dict[str, Any] = scores.overall(groups)
        metrics["coverage"] = scores.at_coverage(groups, job.graph.counts["vertices"], coverage)
        if shuffles:
            metrics["best_of_shuffles"] = (
                _best_of_copies(job, options, anchors) if gangs.total else []
            )
            groups["p_value"] = p_values(gangs.objective, np.array(metrics["best_of_shuffles"]))
            metrics["significant"] = int((groups.p_value <= 1 / (1 + shuffles)).sum())
        if label is not None:
            metrics["map"] = scores.mean_average_precision(gangs, label)
        members = job.named(
            group=gangs.group,
            side=gangs.side.astype(np.int64),
            vertex=gangs.vertex,
            weight=gangs.weight,
        )
        tables = {"members": members, "groups": groups, "edges": edges}
        notes = _notes(job, gangs, options)
        if anchors is not None and job.graph.counts["negative"]:
            notes = _anchor_notes(gangs, groups, dict(zip(options.around, anchors, strict=True)))
        if shuffles and looks_like_correlations(job.graph.shards):
            notes.append(UNFAIR)
        return job.finish("gangs", options, tables, metrics, notes)


def _listed(around: Any) -> tuple[int | str, ...]:
    several = isinstance(around, Iterable) and not isinstance(around, str)
    names = around if several else [] if around is None else [around]
    return tuple(int(name) if isinstance(name, np.integer) else name for name in names)


def _mine(job: Job, options: GangOptions, anchors: Array | None) -> Gangs:
    graph, luck = job.graph, luck_of(job.graph.names, options.seed)
    if job.workspace is None:
        with stage("mine"):
            return search(graph.matrix, luck, options, anchors=anchors)
    if graph.counts["edges"] <= options.region_edges:
        with stage("peel"):
            return map_copies(
                graph.shards, 1, lambda _, m: search(m, luck, options, anchors=anchors)
            )[0]
    if anchors is not None:
        with stage("mine"):
            return around_in_regions(graph.shards, luck, options, anchors)
    checkpoint = Checkpoint.of(job.workspace.root, graph.shards, options)
    saved = checkpoint.load()
    resume = None if saved is None else Standing.from_arrays(saved)
    return search_in_rounds(
        graph.shards, luck, options, resume, lambda s: checkpoint.save(s.to_arrays())
    )


def _best_of_copies(job: Job, options: GangOptions, anchors: Array | None) -> list[float]:
    """The score of the best gang that the very same search finds in each shuffled copy."""
    graph, edges, negative = job.graph, job.graph.counts["edges"], job.graph.counts["negative"]
    luck = luck_of(graph.names, options.seed)

    def in_memory(matrix: sp.csr_array, copy: int) -> Gangs:
        dealt = Dealt.of(LocalShards(matrix), luck, edges, negative, copy)
        return search(
            stacked(dealt.scan(lambda block: block), dealt.vertices), luck, options, anchors=anchors
        )

    def in_regions(shards: Shards, copy: int) -> Gangs:
        dealt = Dealt.of(shards, luck, edges, negative, copy)
        if anchors is None:
            return search_in_rounds(dealt, luck, options)
        return around_in_regions(dealt, luck, options, anchors)

    def best(gangs: Gangs) -> float:
        return float(gangs.objective.max(initial=0))

    copies, tasks = range(options.shuffles), min(options.shuffles, SHUFFLE_TASKS)
    log.info("Searching %d copies with shuffled signs.", len(copies))
    with stage("shuffle"):
        if job.workspace is None:
            found = [best(in_memory(graph.matrix, copy)) for copy in counted("shuffle", copies)]
        elif edges > options.region_edges:
            found = [best(in_regions(graph.shards, copy)) for copy in counted("shuffle", copies)]
        else:
            shares = map_copies(
                graph.shards,
                tasks,
                lambda task, m: [best(in_memory(m, c)) for c in copies[task::tasks]],
            )
            found = [score for share in shares for score in share]
    return sorted(found, reverse=True)


def _notes(job: Job, gangs: Gangs, options: GangOptions) -> list[str]:
    if not job.graph.counts["negative"]:
        return ["The network has no negative edges, so it has no gangs."]
    if gangs.total == options.top and (not options.effort or options.solver != "tuned"):
        return ["This search takes gangs as they come, so --top gave its first and not its best."]
    sized = f" and {options.min_size} or more members" * (options.min_size > 1)
    lacking = f"No gang was found in which all {options.first_sides} sides have a foe{sized}."
    return [] if gangs.total else [lacking]


def _anchor_notes(gangs: Gangs, groups: pd.DataFrame, anchors: dict[int | str, int]) -> list[str]:
    notes = []
    for name, vertex in anchors.items():
        if not len(at := np.flatnonzero(gangs.vertex == vertex)):
            notes.append(f"No gang was found around {quoted(name)}.")
        elif groups.kkt_gap[group := gangs.group[at[0]]] > 1e-4 * groups.objective[group]:
            notes.append(
                f"{quoted(name)} is held in gang {group}, which would score more with it left out "
                "or weighing less: see its kkt_gap."
            )
    return notes
