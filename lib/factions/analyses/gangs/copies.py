"""--shuffles and --resamples for `gangs`."""

import math
from functools import partial

import numpy as np
import pyarrow as pa

from factions.algorithms.gangs.options import GangOptions
from factions.analyses.gangs.searches import choose_search
from factions.core.ids import indices_of
from factions.core.native import Array
from factions.graph.signed import SignedGraph
from factions.pipeline.chance import Repeats
from factions.pipeline.handover import Tables, collect_table


def best_of_shuffles(
    repeats: Repeats[GangOptions], anchors: Array | None, head_start: bool
) -> tuple[list[float], float]:
    """Return the objective of each shuffled copy's best gang, highest first, and a ceiling.

    No gang is tested at more than the ceiling. With the `head_start` of --since, that is the best
    objective that the real graph gets from the same search as the copies.
    """
    if not (repeats.options.shuffles and repeats.job.graph.counts["negative"]):
        return [], math.inf
    score = partial(_best_objective, anchors)
    ceiling = repeats.fresh_score(score) if head_start else math.inf
    return sorted(repeats.shuffled_scores(score), reverse=True), ceiling


def with_stability(repeats: Repeats[GangOptions], anchors: Array | None, tables: Tables) -> Tables:
    """Return the tables with `stability` in `groups`, if the options ask for it."""
    if not repeats.options.resamples:
        return tables
    members, groups = collect_table(tables["members"]), collect_table(tables["groups"])
    names = repeats.job.graph.names
    label = np.full(len(names), -1, np.int32)
    label[indices_of(names, members["vertex"].combine_chunks())] = members["group"].to_numpy()
    stability = repeats.stability(label, len(groups), partial(_labels, anchors))
    groups = groups.append_column("stability", pa.array(stability))
    return {**tables, "members": members, "groups": groups}


def _best_objective(anchors: Array | None, graph: SignedGraph, options: GangOptions) -> float:
    return float(choose_search(graph, options).best_gangs(anchors, 1).objective.max(initial=0))


def _labels(anchors: Array | None, graph: SignedGraph, options: GangOptions) -> Array:
    gangs = choose_search(graph, options).best_gangs(anchors, None)
    label = np.full(graph.shards.vertices, -1, np.int32)
    label[gangs.vertex] = gangs.group
    return label
