"""Find the gangs of a graph that is in memory, with the solver that the options name."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.around import around
from factions.algorithms.gangs.peeling.peel import peel
from factions.algorithms.gangs.peeling.since import Before, carry_on
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency, split_by_sign
from factions.algorithms.gangs.solver.consistency import is_borne_out
from factions.algorithms.gangs.baselines import plain, proximal
from factions.core.native import Array
from factions.core.progress import advance

YARDSTICKS = {"plain": plain.focg, "proximal": proximal.proximal_gradient}
# A yardstick makes no more starts from a vertex once this many have come to nothing.
MOST_FAILURES = 2


class Prepared:
    """A graph with its vertex hashes, and as the solver walks it. Many searches can share it."""

    def __init__(self, adjacency: sp.csr_array, vertex_hash: Array) -> None:
        self.adjacency, self.vertex_hash = adjacency, vertex_hash

    @cached_property
    def network(self) -> SplitAdjacency:
        return split_by_sign(self.adjacency, self.vertex_hash)

    def search(
        self, options: GangOptions, anchors: Array | None = None, before: Before | None = None
    ) -> Gangs:
        if anchors is not None:
            return around(self.network, options, anchors)
        if before is None:
            return search(self.adjacency, self.vertex_hash, options)
        fresh = None if before.unchanged else search(self.adjacency, self.vertex_hash, options)
        return carry_on(self.network, options, before.gangs, fresh)


def search(
    adjacency: sp.csr_array, vertex_hash: Array, options: GangOptions, least: float = 0
) -> Gangs:
    """Disjoint gangs, best first. `options.top` stops the search at that many."""
    if options.solver in YARDSTICKS:
        return _peel_as_printed(adjacency, vertex_hash, options)
    return peel(
        split_by_sign(adjacency, vertex_hash), options, least
    )  # which lets go of it as it shrinks


def _peel_as_printed(adjacency: sp.csr_array, vertex_hash: Array, options: GangOptions) -> Gangs:
    """Section 4.3: one start per gang, on a fresh copy of what is left of the graph."""
    left = np.flatnonzero(np.diff(adjacency.indptr))
    friends, foes = (part.maximum(0)[left][:, left] for part in (adjacency, -adjacency))
    failures = np.zeros(adjacency.shape[0], np.int64)
    found: list[Gangs] = []
    at_first = np.count_nonzero(np.diff(foes.indptr))
    while len(found) < (options.top or np.inf):
        hopeful = (np.diff(foes.indptr) > 0) & (failures[left] < MOST_FAILURES)
        if not hopeful.any():
            break
        advance("mine", 1 - hopeful.sum() / at_first)
        seeds = plain.iocg(
            friends, foes, options.first_sides, vertex_hash[left], failures[left], hopeful
        )
        gang = _solve(friends, foes, seeds, options) if len(seeds) == options.first_sides else None
        if gang is None:
            failures[left[seeds[0]]] += 1
            continue
        found.append(gang.renamed(left))
        kept = np.setdiff1d(np.arange(len(left)), gang.vertex, assume_unique=True)
        left, friends, foes = left[kept], friends[kept][:, kept], foes[kept][:, kept]
    return Gangs.join(found).ranked(vertex_hash)


def _solve(
    friends: sp.csr_array, foes: sp.csr_array, seeds: list[int], options: GangOptions
) -> Gangs | None:
    """The gang that the seeds lead to, unless sides overlap, lack opponents or are refuted."""
    start: Array = np.zeros((friends.shape[0], options.first_sides))
    start[seeds, np.arange(options.first_sides)] = 1
    within, across = friends - options.dissent * foes, foes - options.dissent * friends
    x = YARDSTICKS[options.solver](within, across, start, options.alpha, options.beta)
    vertex, side = np.nonzero(x)
    between = x.T @ (foes @ x) * (1 - np.eye(options.first_sides))
    if len(set(vertex)) < len(vertex) or not between.any(axis=1).all():
        return None
    weights = (friends[vertex][:, vertex] - foes[vertex][:, vertex]).toarray()
    if options.dissent and not is_borne_out(weights, side.copy(), options.first_sides):
        return None
    reward = proximal.rewards(within, across, x, options.alpha, options.beta)[vertex, side]
    objective = np.vdot(x, proximal.rewards(friends, foes, x, options.alpha, options.beta))
    sizes = np.array([len(vertex)])
    return Gangs.of(sizes, vertex, side, x[vertex, side], reward, np.array([objective]))
