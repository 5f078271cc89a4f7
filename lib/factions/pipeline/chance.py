"""What --shuffles and --resamples add to a job: p-values, and the stability of its groups."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from factions.algorithms.camps.options import CampOptions
from factions.algorithms.chance.copies import Null, Resampling
from factions.algorithms.chance.degrees import fit_factors
from factions.algorithms.chance.significance import (
    CORRELATION_WARNING,
    looks_like_correlations,
    p_values,
    strength_warning,
)
from factions.algorithms.chance.stability import has_match
from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.gangs.options import GangOptions
from factions.core.defaults import REGION_EDGES
from factions.core.hashing import vertex_hashes
from factions.core.native import Array
from factions.core.progress import log, nested_job, stage, timed_run
from factions.core.words import pluralize
from factions.graph.shards import Shards, map_copies
from factions.graph.signed import SignedGraph
from factions.pipeline.copies import Alterations, search_copies
from factions.pipeline.job import Job
from factions.runtime.protocol import TO_DRIVER

R = TypeVar("R")
Options = TypeVar("Options", GangOptions, CampOptions, ClusterOptions)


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


def shuffle_warnings(graph: SignedGraph, shuffles: int, weighted: bool = True) -> list[str]:
    """Log and return a warning if the weights make the test against shuffled copies unfair.

    `weighted` says whether the job's score depends on strengths, and not only on signs.
    """
    if not shuffles:
        return []
    if looks_like_correlations(graph.shards):
        warning: str | None = CORRELATION_WARNING
    else:
        warning = strength_warning(graph.shards) if weighted else None
    if warning is None:
        return []
    log.warning("%s", warning)
    return [warning]


@dataclass(frozen=True)
class Repeats(Generic[Options]):
    """Repeats a job's search on the copies that its options ask for.

    The methods take the search as a function of a graph and options. It starts from scratch, and
    may run in a task, so it must not hold the job or its graph.
    """

    job: Job
    options: Options

    def shuffled_scores(self, score: Callable[[SignedGraph, Options], float]) -> list[float]:
        """Return the score of each shuffled copy."""
        graph, options = self.job.graph, self.options
        log.info("Shuffling the signs %s.", pluralize(options.shuffles, "time"))
        vertex_hash = hash_vertices(graph, options.seed)
        null = fit_null(graph, options.null, vertex_hash, options.region_edges)
        with stage("shuffle"):
            found = self._search(null, options.shuffles, lambda _, g: score(g, options), "shuffle")
            return list(found)

    def fresh_score(self, score: Callable[[SignedGraph, Options], float]) -> float:
        """Return the score that the real graph gets from the same search as its copies.

        A search with --since has a head start that no copy has, so it must claim no more than this.
        """
        with stage("shuffle"), nested_job(), timed_run():
            return score(self.job.graph, self.options)

    def p_value(
        self, found: float, score: Callable[[SignedGraph, Options], float], head_start: bool
    ) -> float:
        """Return the p-value of the score `found`. `head_start` says whether --since helped it."""
        if head_start:
            found = min(found, self.fresh_score(score))
        return float(p_values(np.array([found]), np.array(self.shuffled_scores(score)))[0])

    def stability(
        self, label: Array, groups: int, find: Callable[[SignedGraph, Options], Array]
    ) -> Array:
        """Return the share of the resampled copies in which each of the groups has a match.

        `label` has the group of each of the graph's vertices, or -1, and so has what `find` gives.
        """
        options, matches = self.options, np.zeros(groups)
        if not groups:
            return matches
        log.info("Resampling the edges %s.", pluralize(options.resamples, "time"))

        def search(copy: int, graph: SignedGraph) -> Array:
            reseeded = replace(options, seed=(options.seed + 1 + copy) % 2**63)
            return has_match(label, find(graph, reseeded), groups)

        with stage("resample"):
            resampling = Resampling(hash_vertices(self.job.graph, options.seed))
            for matched in self._search(resampling, options.resamples, search, "resample"):
                matches += matched
        return matches / options.resamples

    def _search(
        self,
        alterations: Alterations,
        copies: int,
        search: Callable[[int, SignedGraph], R],
        what: str,
    ) -> Iterator[R]:
        return search_copies(
            self.job.graph,
            alterations,
            copies,
            search,
            what=what,
            region_edges=self.options.region_edges,
            cores=self.job.engine.cores(),
        )
