"""Build a start for the solver from each vertex, and estimate the objective that it will reach.

As in IOCG (Chu et al. 2016, Algorithm 3), a vertex draws foes in proportion to their enmity. Unlike
there, it draws several, grows a balanced clique on each edge, and keeps the best. Sides that the
clique lacks go to the vertices that are most opposed to it.

Foes are drawn by weighted reservoir sampling, with keys that are hashed from their ids. So a draw
changes only if the drawn foe leaves or one with a lower key arrives, and a small change to the
graph moves few starts.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.peeling import cliques
from factions.algorithms.gangs.peeling.cliques import (
    FOE,
    FOE_OF_FIRST,
    FRIEND,
    Clique,
    intersect,
    toggle_marks,
)
from factions.algorithms.gangs.peeling.estimate import CliqueSizes, EdgeFeatures, estimate_objective
from factions.algorithms.gangs.peeling.hubs import HUB_DEGREE
from factions.algorithms.gangs.solver.adjacency import SolverContext, SplitAdjacency, prefetch_rows
from factions.algorithms.gangs.solver.consistency import MAX_SIDES_ALL_OPPOSED
from factions.algorithms.gangs.solver.update import ENMITY
from factions.algorithms.gangs.solver.working_set import ObjectiveParams
from factions.core.kernels.intrinsics import prefetch
from factions.core.native import Array, inlined, int64, kernel, no_alloc, uniform

# A vertex with this many foes makes all the draws that it may, and one with fewer in
# proportion to the square root of their number.
MANY_FOES = 600
# It stops once it has seen this many triangles for each draw that it may make. Where triangles
# abound, edges are much alike.
TRIANGLES_PER_DRAW = 4
# Opposition is scaled by up to this much more at random, so that starts differ in their last sides.
JITTER = 0.5
# Each attempt of a vertex has this many independent hashes.
SALTS = 4


class Seeds(NamedTuple):
    """One start for each of several vertices, as padded rows. A size of 0 means that it has none.

    `estimate` is the F that the start is expected to reach. `short_cycles` counts the triangles and
    4-cycles through its first edge, and so the vertices that would make much the same start. `salt`
    is the base of the hashes of this attempt.
    """

    vertex: Array
    side: Array
    size: Array
    estimate: Array
    short_cycles: Array
    salt: Array

    def take(self, which: Array) -> "Seeds":
        return Seeds(*(column[which] for column in self))


def draw_seeds(
    context: SolverContext,
    params: ObjectiveParams,
    k: int,
    vertices: Array,
    attempts: Array,
    draws: int,
) -> Seeds:
    """Return each vertex's best clique, with an estimate of the F that k sides around it reach.

    A vertex tries up to `draws` foes. Another attempt of the same vertex draws anew.
    """
    count = len(vertices)
    vertex, side = np.empty((2, count, cliques.MAX_MEMBERS + k), np.int32)
    size, short_cycles = np.zeros((2, count), np.int64)
    salt = context.graph.vertex_hash[vertices] + SALTS * attempts.astype(np.int64)
    seeds = Seeds(vertex, side, size, np.zeros(count), short_cycles, salt)
    vertex[:, 0] = vertices
    _draw_all(context, params, k, seeds, draws)
    return seeds


def complete_starts(context: SolverContext, k: int, seeds: Seeds) -> Gangs:
    """Return the seeds as starts with k sides. One that runs out of foes has no members."""
    _add_missing_sides(context, k, seeds)
    used = np.arange(seeds.vertex.shape[1]) < seeds.size[:, None]
    ones = np.ones(seeds.size.sum())
    return Gangs.of(seeds.size, seeds.vertex[used], seeds.side[used], ones, ones, seeds.estimate)


def refill_sides(context: SolverContext, k: int, gangs: Gangs) -> Gangs:
    """Return the gangs without their dead members, and with new sides if fewer than k are left.

    The order may change. One that runs out of foes has no members.
    """
    gangs = gangs.with_members(context.alive[gangs.vertex])
    gangs = gangs.take(gangs.sizes > 0).canonical()
    is_short = gangs.side_counts < k
    short = gangs.take(is_short)
    vertex, side = np.zeros((2, short.n_gangs, short.sizes.max(initial=0) + k), np.int32)
    used = np.arange(vertex.shape[1]) < short.sizes[:, None]
    vertex[used], side[used] = short.vertex, short.side
    salt = context.graph.vertex_hash[vertex[:, 0]]
    seeds = Seeds(vertex, side, short.sizes, short.objective, 0 * salt, salt)
    return Gangs.concat([gangs.take(~is_short), complete_starts(context, k, seeds)])


class _Reservoir(NamedTuple):
    """The edges to the foes that a vertex has drawn, and their sampling keys, lowest first."""

    edges: Array
    keys: Array


@kernel
def _draw_all(
    context: SolverContext, params: ObjectiveParams, k: int, seeds: Seeds, draws: int
) -> None:
    reservoir = _Reservoir(np.empty(draws, np.int64), np.empty(draws))
    _draw_each(context, params, k, seeds, reservoir, cliques.new_clique())


@no_alloc
def _draw_each(
    context: SolverContext,
    params: ObjectiveParams,
    k: int,
    seeds: Seeds,
    reservoir: _Reservoir,
    clique: Clique,
) -> None:
    """Fill in each row of `seeds`, whose first column already has the vertex that draws."""
    graph = context.graph
    # A gang that needs more than two members can do without triangles, so 4-cycles count too.
    large = k * round(1 / params.max_weight) > 2
    for row in range(len(seeds.size)):
        _prefetch_ahead(graph, seeds, row)
        v = int64(seeds.vertex[row, 0])
        edges = reservoir.edges[
            : _sample_foes(context, v, seeds.salt[row], reservoir, 2 if large else 1)
        ]
        if not len(edges):
            continue
        for edge in edges:
            prefetch_rows(graph, int64(graph.indices[edge]))
        first, friendship = int64(graph.indices[edges[0]]), _mean_friendship(context, v)
        is_hub = graph.indptr[2 * first + 2] - graph.indptr[2 * first + 1] > HUB_DEGREE
        with_cycles = large and len(edges) > 1 and not is_hub  # each draw would walk its row
        _toggle_all_marks(context, v, first, with_cycles)
        triangles = 0
        for edge in edges:
            u, enmity = int64(graph.indices[edge]), np.float64(graph.strength[edge])
            cycles = _count_cycles(context, k, first, u) if with_cycles and u != first else 0
            upper = cliques.count_common_neighbours(context, k, v, u)
            clique.vertex[0], clique.vertex[1] = v, u
            features = EdgeFeatures(enmity, friendship if friendship else enmity, upper, 1 + cycles)
            if _try_edge(context, params, k, features, clique, seeds, row):
                seeds.short_cycles[row] = _count_triangles(upper) + cycles
                if seeds.size[row] == 2 and cycles:
                    seeds.vertex[row, 2], seeds.side[row, 2] = first, min(2, k - 1)
                    seeds.size[row] = 3
            triangles += _count_triangles(upper)
            if triangles > TRIANGLES_PER_DRAW * len(reservoir.edges):
                break
        _toggle_all_marks(context, v, first, with_cycles)


@inlined
def _try_edge(
    context: SolverContext,
    params: ObjectiveParams,
    k: int,
    features: EdgeFeatures,
    clique: Clique,
    seeds: Seeds,
    row: int,
) -> bool:
    """Grow a clique on an edge, and make it the row's seed if it is the best so far."""
    unit, open_sides = context.graph.unit, features.upper.sides < k and features.shared_foes == 1
    if open_sides and k <= MAX_SIDES_ALL_OPPOSED and params.dissent > 0:
        return False  # two sides would have no edge between them, which is inconsistent
    if unit * estimate_objective(params, k, features, features.upper) <= seeds.estimate[row]:
        return False
    size, counts = cliques.grow(context, clique, features.upper, k, seeds.salt[row] + 1)
    estimate = unit * estimate_objective(params, k, features, counts)
    if estimate <= seeds.estimate[row]:
        return False
    for s in range(size):
        seeds.vertex[row, s], seeds.side[row, s] = clique.vertex[s], clique.side[s]
    seeds.size[row], seeds.estimate[row] = size, estimate
    return True


@inlined
def _count_triangles(upper: CliqueSizes) -> int:
    return (upper.first - 1) + (upper.second - 1) + (upper.sides - 2)


@inlined
def _prefetch_ahead(graph: SplitAdjacency, seeds: Seeds, row: int) -> None:
    """Start to load what the next vertices need: each step reads what an earlier one asked for."""
    indptr, last = graph.indptr, len(seeds.size) - 1
    prefetch(indptr, 2 * int64(seeds.vertex[min(row + 3, last), 0]))
    prefetch_rows(graph, int64(seeds.vertex[min(row + 2, last), 0]))
    foes = 2 * int64(seeds.vertex[min(row + 1, last), 0]) + 1
    for u in graph.indices[indptr[foes] : indptr[foes + 1]]:
        prefetch(graph.vertex_hash, int64(u))
        prefetch(indptr, 2 * int64(u))


@inlined
def _sample_foes(
    context: SolverContext, v: int, salt: int, reservoir: _Reservoir, fewest: int
) -> int:
    """Fill the reservoir with a weighted sample of v's alive foes. Return how many to try."""
    edges, keys = reservoir
    indptr, indices, strength, _, vertex_hash = context.graph
    foes = 0
    for i in range(indptr[2 * v + 1], indptr[2 * v + 2]):
        if context.alive[indices[i]]:
            variate, at = uniform(salt, vertex_hash[indices[i]]), min(foes, len(edges) - 1)
            foes += 1
            largest = np.inf if foes <= len(edges) else keys[at]
            # 1 - x <= -log(x), so this spares most logarithms
            if 1 - variate < largest * strength[i]:
                key = -np.log(variate) / strength[i]
                if key < largest:
                    while at and key < keys[at - 1]:
                        edges[at], keys[at] = edges[at - 1], keys[at - 1]
                        at -= 1
                    edges[at], keys[at] = i, key
    return min(foes, max(fewest, int(len(edges) * np.sqrt(foes / MANY_FOES))), len(edges))


@inlined
def _mean_friendship(context: SolverContext, v: int) -> float:
    """Return the mean strength of v's edges to its alive friends, or 0 if it has none."""
    graph, total, friends = context.graph, 0.0, 0
    for i in range(np.uint64(graph.indptr[2 * v]), np.uint64(graph.indptr[2 * v + 1])):
        total += graph.strength[i] * context.alive[graph.indices[i]]
        friends += context.alive[graph.indices[i]]
    return total / max(friends, 1)


@inlined
def _toggle_all_marks(context: SolverContext, v: int, first: int, with_first: bool) -> None:
    toggle_marks(context, 2 * v, FRIEND)
    toggle_marks(context, 2 * v + 1, FOE)
    if with_first:
        toggle_marks(context, 2 * first + 1, FOE_OF_FIRST)


@inlined
def _count_cycles(context: SolverContext, k: int, first: int, u: int) -> int:
    """Count the vertices that close a 4-cycle with two foes of one vertex.

    Such a vertex is a foe of both. With three sides it would fit none of them, so a foe of `first`
    who is a friend of u is counted instead.
    """
    closing = intersect(context, 2 * first + 1, FOE_OF_FIRST, 2 * u + (k != 3), cliques.COUNTING)
    return closing - (k != 3)  # less the vertex itself


@no_alloc
def _add_missing_sides(context: SolverContext, k: int, seeds: Seeds) -> None:
    """Give each missing side to the vertex with the most enmity towards the sides so far."""
    indptr, indices, strength, _, vertex_hash = context.graph
    enmity, buffer = context.sums[:, ENMITY], context.buffer
    for row in range(len(seeds.size)):
        vertex, side, size = seeds.vertex[row], seeds.side[row], seeds.size[row]
        sides = summed = count = 0
        for s in range(size):
            sides, enmity[vertex[s]] = max(sides, side[s] + 1), -np.inf
        while sides < k:
            for s in range(summed, size):
                side_size = 0
                for t in range(size):
                    side_size += side[t] == side[s]
                share, foes = np.float32(1 / side_size), 2 * int64(vertex[s]) + 1
                for i in range(np.uint64(indptr[foes]), np.uint64(indptr[foes + 1])):
                    buffer[count] = indices[i]
                    count += enmity[indices[i]] == 0
                    enmity[indices[i]] += share * strength[i]
            summed, pick, best = size, -1, 0.0
            for u in buffer[:count]:
                if enmity[u] * (1 + JITTER) > best and context.alive[u]:
                    key = enmity[u] * (1 + JITTER * uniform(seeds.salt[row] + 3, vertex_hash[u]))
                    if key > best:
                        pick, best = int64(u), key
            if pick < 0:
                break
            vertex[size], side[size], enmity[pick] = pick, sides, -np.inf
            size, sides = size + 1, sides + 1
        for u in buffer[:count]:
            enmity[u] = 0
        for u in vertex[:size]:
            enmity[u] = 0
        seeds.size[row] = size if sides == k else 0
