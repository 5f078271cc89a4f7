"""Ways for a block to choose regions for its vertices, from nothing but their own rows."""

from typing import NamedTuple

import numpy as np

from factions.core.lookup import locate
from factions.core.matrix import Block
from factions.core.native import Array, int64, kernel, offsets, uniform


@kernel
def min_hash_neighbours(block: Block, eligible: Array, salt: int) -> Array:
    """Return, for each eligible row, the eligible vertex of least hash among it and its neighbours.

    Two vertices get the same one with a probability that is the Jaccard index of their
    neighbourhoods (Broder 1997), so the members of a gang tend to stay together.
    """
    chosen = np.empty(len(block.indptr) - 1, np.int32)
    for row in range(len(chosen)):
        best = block.first + row
        least = uniform(salt, best)
        for i in range(block.indptr[row], block.indptr[row + 1] if eligible[best] else 0):
            value = uniform(salt, int64(block.indices[i]))
            if value < least and eligible[block.indices[i]]:
                best, least = block.indices[i], value
        chosen[row] = best
    return chosen


@kernel
def count_free_neighbours(block: Block, free: Array) -> tuple[Array, Array]:
    """Return each free row's number of free neighbours, and of free foes. Other rows get 0."""
    rows = len(block.indptr) - 1
    degree, foes = np.zeros(rows, np.int32), np.zeros(rows, np.int32)
    for row in range(rows):
        neighbours = negative = 0
        for i in range(block.indptr[row], block.indptr[row + 1] if free[block.first + row] else 0):
            is_free = free[np.uint32(block.indices[i])]
            neighbours += is_free
            negative += is_free & (block.weights[i] < 0)
        degree[row], foes[row] = neighbours, negative
    return degree, foes


def fill_in_turn(block: Block, rank: Array, limit: float) -> Array:
    """Return a region for each row, by falling `rank`. Each region gets about `limit` entries."""
    order, region = np.argsort(-rank, kind="stable"), np.empty(len(rank), np.int64)
    region[order] = offsets(np.diff(block.indptr)[order])[:-1] / 2 // limit
    return region


class SeedSets(NamedTuple):
    """Disjoint sets of vertices, each with a value.

    For each of the sorted vertices, `seed` has its set, or -1. It is tied to no seed whose value is
    below its `floor`.
    """

    vertex: Array
    seed: Array
    floor: Array
    value: Array


def strongest_ties(block: Block, seeds: SeedSets, count: int) -> tuple[Array, ...]:
    """Return rows, the `count` seeds that each is most tied to, and the strengths of those ties.

    A tie is the share of a seed that is adjacent to the row, times the seed's value. A member has
    the full value.
    """
    seed_of = np.append(seeds.seed, np.int32(-1))
    rows = locate(seeds.vertex, np.arange(block.vertices.start, block.vertices.stop))
    own, floor = seed_of[rows], np.append(seeds.floor, 0)[rows]
    unit = seeds.value / (1 + np.bincount(seeds.seed[seeds.seed >= 0]))
    adjacent = seed_of[locate(seeds.vertex, block.indices)]
    seed, strength = _top_ties(block.indptr, adjacent, own, seeds.value, unit, floor, count)
    row, column = np.nonzero(strength)
    return row, seed[row, column], strength[row, column]


@kernel
def _top_ties(
    indptr: Array, adjacent: Array, own: Array, value: Array, unit: Array, floor: Array, count: int
) -> tuple[Array, Array]:
    seed, strength = np.zeros((len(own), count), np.int32), np.zeros((len(own), count))
    total = np.zeros(len(value) + 1)  # the last is for neighbours in no seed
    for row in range(len(own)):
        if own[row] >= 0 and value[own[row]] >= floor[row]:
            seed[row, 0], strength[row, 0] = own[row], value[own[row]]
        for i in range(indptr[row], indptr[row + 1]):
            total[adjacent[i]] += 1
        for i in range(indptr[row], indptr[row + 1]):
            s, at = adjacent[i], count - 1
            tie = total[s] * unit[s] if s >= 0 and s != own[row] else 0.0
            total[s] = 0
            if tie > strength[row, at] and value[s] >= floor[row]:
                while at and tie > strength[row, at - 1]:
                    seed[row, at], strength[row, at] = seed[row, at - 1], strength[row, at - 1]
                    at -= 1
                seed[row, at], strength[row, at] = s, tie
    return seed, strength
