"""Find the gangs of a graph that is in memory, with the solver that the options name."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from factions.algorithms.gangs.baselines import plain, proximal
from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.around import search_around
from factions.algorithms.gangs.peeling.peel import peel
from factions.algorithms.gangs.peeling.since import PreviousGangs, update_gangs
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency, split_by_sign
from factions.algorithms.gangs.solver.consistency import is_consistent
from factions.core.native import Array
from factions.core.progress import report_progress

BASELINES = {"plain": plain.focg, "proximal": proximal.proximal_gradient}
# A baseline stops starting from a vertex once this many of its starts have failed.
MAX_FAILURES = 2


class PreparedGraph:
    """A matrix with its vertex hashes and the solver's view of it, for searches to share."""

    def __init__(self, adjacency: sp.csr_array, vertex_hash: Array) -> None:
        self.adjacency, self.vertex_hash = adjacency, vertex_hash

    @cached_property
    def graph(self) -> SplitAdjacency:
        return split_by_sign(self.adjacency, self.vertex_hash)

    def search(
        self,
        options: GangOptions,
        anchors: Array | None = None,
        previous: PreviousGangs | None = None,
    ) -> Gangs:
        """Search around the `anchors`, or from `previous` gangs, or else the whole graph."""
        if anchors is not None:
            return search_around(self.graph, options, anchors)
        if previous is None:
            return search(self.adjacency, self.vertex_hash, options)
        fresh = None if previous.unchanged else search(self.adjacency, self.vertex_hash, options)
        return update_gangs(self.graph, options, previous, fresh)


def search(adjacency: sp.csr_array, vertex_hash: Array, options: GangOptions) -> Gangs:
    """Return disjoint gangs, best first. The search stops at `options.top` gangs."""
    if options.solver in BASELINES:
        return _peel_baseline(adjacency, vertex_hash, options)
    # Keep no reference to the split graph, so that `peel` can free it as it shrinks.
    return peel(split_by_sign(adjacency, vertex_hash), options)


def _peel_baseline(adjacency: sp.csr_array, vertex_hash: Array, options: GangOptions) -> Gangs:
    """Peel as in section 4.3 of the paper: solve one start, remove its gang, and repeat."""
    remaining = np.flatnonzero(np.diff(adjacency.indptr))
    friends, foes = (part.maximum(0)[remaining][:, remaining] for part in (adjacency, -adjacency))
    failures = np.zeros(adjacency.shape[0], np.int64)
    found: list[Gangs] = []
    initially_eligible = np.count_nonzero(np.diff(foes.indptr))
    while len(found) < (options.top or np.inf):
        eligible = (np.diff(foes.indptr) > 0) & (failures[remaining] < MAX_FAILURES)
        if not eligible.any():
            break
        report_progress("mine", 1 - eligible.sum() / initially_eligible)
        seeds = plain.iocg(
            friends,
            foes,
            options.initial_sides,
            vertex_hash[remaining],
            failures[remaining],
            eligible,
        )
        gang = (
            _solve_baseline(friends, foes, seeds, options)
            if len(seeds) == options.initial_sides
            else None
        )
        if gang is None:
            failures[remaining[seeds[0]]] += 1
            continue
        found.append(gang.relabel(remaining))
        kept = np.setdiff1d(np.arange(len(remaining)), gang.vertex, assume_unique=True)
        remaining, friends, foes = remaining[kept], friends[kept][:, kept], foes[kept][:, kept]
    return Gangs.concat(found).ranked(vertex_hash)


def _solve_baseline(
    friends: sp.csr_array, foes: sp.csr_array, seeds: list[int], options: GangOptions
) -> Gangs | None:
    """Return the gang that a baseline solver reaches from the seeds.

    Return None if its sides overlap, a side has no opponent, or the gang is inconsistent.
    """
    start: Array = np.zeros((friends.shape[0], options.initial_sides))
    start[seeds, np.arange(options.initial_sides)] = 1
    within, across = friends - options.dissent * foes, foes - options.dissent * friends
    x = BASELINES[options.solver](within, across, start, options.alpha, options.beta)
    vertex, side = np.nonzero(x)
    between = x.T @ (foes @ x) * (1 - np.eye(options.initial_sides))
    if len(set(vertex)) < len(vertex) or not between.any(axis=1).all():
        return None
    weights = (friends[vertex][:, vertex] - foes[vertex][:, vertex]).toarray()
    if options.dissent and not is_consistent(weights, side.copy(), options.initial_sides):
        return None
    reward = proximal.rewards(within, across, x, options.alpha, options.beta)[vertex, side]
    objective = np.vdot(x, proximal.rewards(friends, foes, x, options.alpha, options.beta))
    sizes = np.array([len(vertex)])
    return Gangs.of(sizes, vertex, side, x[vertex, side], reward, np.array([objective]))
