"""Build the start that a vertex offers the solver, and estimate what it is worth.

As in IOCG (Chu et al. 2016, Algorithm 3), a vertex draws foes in proportion to their enmity. Unlike
there, it draws several, grows a balanced clique on each edge, and keeps the best. Sides that the
clique lacks go to the vertices that are most opposed to it.

A draw is a race, with times that are hashed from the ids. So its winner changes only if that vertex
leaves or a faster one comes, and a small change to the graph moves few starts.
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
from factions.algorithms.gangs.peeling.estimate import Counts, Evidence, estimate_objective
from factions.algorithms.gangs.solver.working_set import Terms
from factions.algorithms.gangs.solver.adjacency import Ground, SplitAdjacency, prefetch_rows
from factions.algorithms.gangs.solver.consistency import MOST_ALL_OPPOSED
from factions.algorithms.gangs.solver.update import ENMITY
from factions.core.kernels.intrinsics import prefetch
from factions.core.native import Array, inlined, int64, kernel, lean, uniform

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
    """A start for each of several vertices, as padded rows. A size of 0 means that it has none.

    `crowd` counts the triangles and 4-cycles through the start's first edge, and so the vertices
    that would offer much the same start. `salt` is the base of the hashes of this attempt.
    """

    vertex: Array
    side: Array
    size: Array
    estimate: Array
    crowd: Array
    salt: Array

    def take(self, which: Array) -> "Seeds":
        return Seeds(*(column[which] for column in self))


def draw_seeds(
    ground: Ground, terms: Terms, k: int, vertices: Array, attempts: Array, draws: int
) -> Seeds:
    """Return each vertex's best clique, with an estimate of the F that k sides around it reach.

    A vertex tries up to `draws` foes. Another attempt of the same vertex draws anew.
    """
    count = len(vertices)
    vertex, side = np.empty((2, count, cliques.MOST_MEMBERS + k), np.int32)
    size, crowd = np.zeros((2, count), np.int64)
    salt = ground.network.vertex_hash[vertices] + SALTS * attempts.astype(np.int64)
    seeds = Seeds(vertex, side, size, np.zeros(count), crowd, salt)
    vertex[:, 0] = vertices
    _draw_all(ground, terms, k, seeds, draws)
    return seeds


def complete_starts(ground: Ground, k: int, seeds: Seeds) -> Gangs:
    """Return the seeds as starts with k sides. One that runs out of foes has no members."""
    _add_sides(ground, k, seeds)
    used = np.arange(seeds.vertex.shape[1]) < seeds.size[:, None]
    ones = np.ones(seeds.size.sum())
    return Gangs.of(seeds.size, seeds.vertex[used], seeds.side[used], ones, ones, seeds.estimate)


class _Race(NamedTuple):
    """The edges to the foes that a vertex has drawn, and their times, fastest first."""

    edges: Array
    times: Array


@kernel
def _draw_all(ground: Ground, terms: Terms, k: int, seeds: Seeds, draws: int) -> None:
    race = _Race(np.empty(draws, np.int64), np.empty(draws))
    _draw_each(ground, terms, k, seeds, race, cliques.new_clique())


@lean
def _draw_each(
    ground: Ground, terms: Terms, k: int, seeds: Seeds, race: _Race, clique: Clique
) -> None:
    network = ground.network
    # A gang that needs more than two members can do without triangles, so 4-cycles count too.
    large = k * round(1 / terms.cap) > 2
    for row in range(len(seeds.size)):
        _prefetch_ahead(network, seeds, row)
        v = int64(seeds.vertex[row, 0])
        edges = race.edges[: _race_foes(ground, v, seeds.salt[row], race, 2 if large else 1)]
        if not len(edges):
            continue
        for edge in edges:
            prefetch_rows(network, int64(network.indices[edge]))
        first, friendship = int64(network.indices[edges[0]]), _mean_friendship(ground, v)
        _toggle_all_marks(ground, v, first, large and len(edges) > 1)
        triangles = 0
        for edge in edges:
            u, enmity = int64(network.indices[edge]), np.float64(network.strength[edge])
            cycles = _count_cycles(ground, k, first, u) if large and u != first else 0
            most = cliques.count_common_neighbours(ground, k, v, u)
            clique.vertex[0], clique.vertex[1] = v, u
            evidence = Evidence(enmity, friendship if friendship else enmity, most, 1 + cycles)
            if _try_edge(ground, terms, k, evidence, clique, seeds, row):
                seeds.crowd[row] = _count_triangles(most) + cycles
                if seeds.size[row] == 2 and cycles:
                    seeds.vertex[row, 2], seeds.side[row, 2] = first, min(2, k - 1)
                    seeds.size[row] = 3
            triangles += _count_triangles(most)
            if triangles > TRIANGLES_PER_DRAW * len(race.edges):
                break
        _toggle_all_marks(ground, v, first, large and len(edges) > 1)


@inlined
def _try_edge(
    ground: Ground, terms: Terms, k: int, evidence: Evidence, clique: Clique, seeds: Seeds, row: int
) -> bool:
    """Grow a clique on an edge, and make it the row's seed if it is the best so far."""
    unit, open_sides = ground.network.unit, evidence.most.sides < k and evidence.shared_foes == 1
    if open_sides and k <= MOST_ALL_OPPOSED and terms.dissent > 0:
        return False  # two sides would have no edge between them, which refutes the gang
    if unit * estimate_objective(terms, k, evidence, evidence.most) <= seeds.estimate[row]:
        return False
    size, counts = cliques.grow(ground, clique, evidence.most, k, seeds.salt[row] + 1)
    estimate = unit * estimate_objective(terms, k, evidence, counts)
    if estimate <= seeds.estimate[row]:
        return False
    for s in range(size):
        seeds.vertex[row, s], seeds.side[row, s] = clique.vertex[s], clique.side[s]
    seeds.size[row], seeds.estimate[row] = size, estimate
    return True


@inlined
def _count_triangles(most: Counts) -> int:
    return (most.first - 1) + (most.second - 1) + (most.sides - 2)


@inlined
def _prefetch_ahead(network: SplitAdjacency, seeds: Seeds, row: int) -> None:
    """Start to load what the next vertices need: each step reads what an earlier one asked for."""
    indptr, last = network.indptr, len(seeds.size) - 1
    prefetch(indptr, 2 * int64(seeds.vertex[min(row + 3, last), 0]))
    prefetch_rows(network, int64(seeds.vertex[min(row + 2, last), 0]))
    foes = 2 * int64(seeds.vertex[min(row + 1, last), 0]) + 1
    for u in network.indices[indptr[foes] : indptr[foes + 1]]:
        prefetch(network.vertex_hash, int64(u))
        prefetch(indptr, 2 * int64(u))


@inlined
def _race_foes(ground: Ground, v: int, salt: int, race: _Race, fewest: int) -> int:
    """Fill the race with v's alive foes, and return the number of them that it draws."""
    edges, times = race
    indptr, indices, strength, _, vertex_hash = ground.network
    foes = 0
    for i in range(indptr[2 * v + 1], indptr[2 * v + 2]):
        if ground.alive[indices[i]]:
            spin, at = uniform(salt, vertex_hash[indices[i]]), min(foes, len(edges) - 1)
            foes += 1
            slowest = np.inf if foes <= len(edges) else times[at]
            if 1 - spin < slowest * strength[i]:  # which spares most logarithms
                time = -np.log(spin) / strength[i]
                if time < slowest:
                    while at and time < times[at - 1]:
                        edges[at], times[at] = edges[at - 1], times[at - 1]
                        at -= 1
                    edges[at], times[at] = i, time
    return min(foes, max(fewest, int(len(edges) * np.sqrt(foes / MANY_FOES))), len(edges))


@inlined
def _mean_friendship(ground: Ground, v: int) -> float:
    network, total, friends = ground.network, 0.0, 0
    for i in range(np.uint64(network.indptr[2 * v]), np.uint64(network.indptr[2 * v + 1])):
        total += network.strength[i] * ground.alive[network.indices[i]]
        friends += ground.alive[network.indices[i]]
    return total / max(friends, 1)


@inlined
def _toggle_all_marks(ground: Ground, v: int, first: int, with_first: bool) -> None:
    toggle_marks(ground, 2 * v, FRIEND)
    toggle_marks(ground, 2 * v + 1, FOE)
    if with_first:
        toggle_marks(ground, 2 * first + 1, FOE_OF_FIRST)


@inlined
def _count_cycles(ground: Ground, k: int, first: int, u: int) -> int:
    """Count the vertices that close a 4-cycle with two foes of one vertex.

    That is a foe of both. With three sides it has no place, so it is a foe of the first who is a
    friend of u instead.
    """
    closing = intersect(ground, 2 * first + 1, FOE_OF_FIRST, 2 * u + (k != 3), cliques.COUNTING)
    return closing - (k != 3)  # less the vertex itself


@lean
def _add_sides(ground: Ground, k: int, seeds: Seeds) -> None:
    """Give each missing side to the vertex with the most enmity towards the sides so far."""
    indptr, indices, strength, _, vertex_hash = ground.network
    enmity, listed = ground.sums[:, ENMITY], ground.listed
    for row in range(len(seeds.size)):
        vertex, side, size = seeds.vertex[row], seeds.side[row], seeds.size[row]
        sides = spread = count = 0
        for s in range(size):
            sides, enmity[vertex[s]] = max(sides, side[s] + 1), -np.inf
        while sides < k:
            for s in range(spread, size):
                side_size = 0
                for t in range(size):
                    side_size += side[t] == side[s]
                share, foes = np.float32(1 / side_size), 2 * int64(vertex[s]) + 1
                for i in range(np.uint64(indptr[foes]), np.uint64(indptr[foes + 1])):
                    listed[count] = indices[i]
                    count += enmity[indices[i]] == 0
                    enmity[indices[i]] += share * strength[i]
            spread, pick, best = size, -1, 0.0
            for u in listed[:count]:
                if enmity[u] * (1 + JITTER) > best and ground.alive[u]:
                    key = enmity[u] * (1 + JITTER * uniform(seeds.salt[row] + 3, vertex_hash[u]))
                    if key > best:
                        pick, best = int64(u), key
            if pick < 0:
                break
            vertex[size], side[size], enmity[pick] = pick, sides, -np.inf
            size, sides = size + 1, sides + 1
        for u in listed[:count]:
            enmity[u] = 0
        for u in vertex[:size]:
            enmity[u] = 0
        seeds.size[row] = size if sides == k else 0
