"""What --shuffles and --resamples add to a job: p-values, and the stability of its groups."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from factions.algorithms.chance.copies import Null, Resampling
from factions.algorithms.chance.degrees import fit_factors
from factions.algorithms.chance.significance import (
    CORRELATION_WARNING,
    looks_like_correlations,
    p_values,
    strength_warning,
)
from factions.algorithms.chance.stability import has_match
from factions.core.defaults import REGION_EDGES
from factions.core.hashing import vertex_hashes
from factions.core.native import Array
from factions.core.progress import log, nested_job, stage, timed_run
from factions.core.search_options import SearchOptions
from factions.core.words import pluralize
from factions.graph.shards import Shards, map_copies
from factions.graph.signed import SignedGraph
from factions.pipeline.copies import search_copies
from factions.pipeline.job import Job
from factions.runtime.protocol import TO_DRIVER


def hash_vertices(graph: SignedGraph, seed: int) -> Array:
    """Return the hash of each vertex's id. The ids themselves stay where they are."""
    parts = graph.shards.names.map(lambda key, ids: [(TO_DRIVER, key, vertex_hashes(ids, seed))])
    return np.concatenate([np.empty(0, np.int64), *parts.collect()])


def fit_null(
    graph: SignedGraph, name: str, vertex_hash: Array, region_edges: int = REGION_EDGES
) -> Null:
    """Return the null model "signs" or "degrees" of a graph."""
    null = Null(vertex_hash, graph.counts["edges"], graph.counts["negative"])
    if name == "signs" or not null.negative:
        return null
    with stage("fit"):
        if graph.whole is not None or null.edges > region_edges:
            return null._replace(factor=fit_factors(graph.shards))
        # One task is quicker than a job of Spark's for each sweep.
        (factor,) = map_copies(graph.shards, 1, lambda _, matrix: fit_factors(Shards.of(matrix)))
        return null._replace(factor=factor)


def shuffle_warning(graph: SignedGraph, weighted: bool = True) -> str | None:
    """Return a warning if the weights make the test against shuffled copies unfair.

    `weighted` says whether the job's score depends on strengths, and not only on signs.
    """
    if looks_like_correlations(graph.shards):
        return CORRELATION_WARNING
    return strength_warning(graph.shards) if weighted else None


@dataclass(frozen=True)
class Shuffles:
    """The copies of --shuffles, which are searched when a score is first asked for.

    `score` searches a graph from scratch. It may run in a task, so it must not hold the job.
    """

    job: Job
    options: SearchOptions
    score: Callable[[SignedGraph], float]
    has_head_start: bool

    @cached_property
    def scores(self) -> list[float]:
        """The score of each copy, highest first."""
        graph, options, score = self.job.graph, self.options, self.score
        log.info("Shuffling the signs %s.", pluralize(options.shuffles, "time"))
        null = fit_null(
            graph, options.null, hash_vertices(graph, options.seed), options.region_edges
        )
        with stage("shuffle"):
            found = search_copies(
                graph,
                null,
                options.shuffles,
                lambda _, copy: score(copy),
                what="shuffle",
                region_edges=options.region_edges,
                cores=self.job.engine.cores(),
            )
            return sorted(found, reverse=True)

    @cached_property
    def ceiling(self) -> float:
        """The most that the real graph may claim.

        A search with --since has a head start that no copy has. It is therefore held to the score
        that the real graph gets from the same search as its copies.
        """
        if not self.has_head_start:
            return math.inf
        with stage("shuffle"), nested_job(), timed_run():
            return self.score(self.job.graph)

    def p_value(self, score: float) -> float:
        """Return the p-value of the real graph's score."""
        return float(p_values(np.array([min(score, self.ceiling)]), np.array(self.scores))[0])


def stability(
    job: Job,
    options: SearchOptions,
    label: Array,
    groups: int,
    find: Callable[[SignedGraph, int], Array],
) -> Array:
    """Return the share of the copies of --resamples in which each of the groups has a match.

    `label` has the group of each of the graph's vertices, or -1. `find` returns the same for a copy
    and a seed. It may run in a task, so it must not hold the job.
    """
    if not groups:
        return np.zeros(0)
    log.info("Resampling the edges %s.", pluralize(options.resamples, "time"))

    def search(copy: int, graph: SignedGraph) -> Array:
        return has_match(label, find(graph, (options.seed + 1 + copy) % 2**63), groups)

    with stage("resample"):
        matches = search_copies(
            job.graph,
            Resampling(hash_vertices(job.graph, options.seed)),
            options.resamples,
            search,
            what="resample",
            region_edges=options.region_edges,
            cores=job.engine.cores(),
        )
        return np.asarray(sum(matches, np.zeros(groups)) / options.resamples)
