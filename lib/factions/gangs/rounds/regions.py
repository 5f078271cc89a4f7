"""Seed regions: overlapping sets of vertices, each under an edge budget, that hold whole gangs.

Disjoint parts would cut most gangs in two. A region instead takes its seeds, then the vertices
most drawn to them, until its budget is full.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from factions.gangs.options import GangOptions
from factions.gangs.seeding import FRIENDLESS
from factions.matrix import Block
from factions.native import Array, draw_seed, grown, inlined, kernel, uniform
from factions.shards import Shards, fit_regions, per_vertex

# The pull of a seed on a mere neighbour, beside 1 on a vertex that sides with it against its foe.
NEIGHBOUR = 0.05


class Survey(NamedTuple):
    """Per vertex, among those alive: its degree, its friends' weight, and one foe (or -1)."""

    degree: Array
    friendship: Array
    foe: Array


def survey(shards: Shards, alive: Array, rng: np.random.Generator) -> Survey:
    key = draw_seed(rng)
    return Survey(*per_vertex(shards, lambda block: _survey(block, alive, key)))


@kernel
def _survey(block: Block, alive: Array, key: int) -> tuple[Array, Array, Array]:
    rows = len(block.indptr) - 1
    degree, friendship = np.zeros(rows, np.int32), np.zeros(rows)
    foe = np.full(rows, -1, np.int32)
    for row in range(rows):
        if not alive[block.first + row]:
            continue
        opposition = 0.0
        for i in range(block.indptr[row], block.indptr[row + 1]):
            v, weight = block.indices[i], block.weights[i]
            if alive[v]:
                degree[row] += 1
                if weight > 0:
                    friendship[row] += weight
                else:  # IOCG's second wheel, spun in one pass
                    opposition -= weight
                    if uniform(key + block.first + row, v) * opposition <= -weight:
                        foe[row] = v
    return degree, friendship, foe


def rank_seeds(
    shards: Shards, alive: Array, view: Survey, hopeful: Array, rng: np.random.Generator
) -> Array:
    """First seeds, those in most balanced triangles with their foe first, then in IOCG's order."""
    foe = np.where(hopeful, view.foe, -1).astype(np.int32)

    def visit(block: Block) -> tuple[Array, Array]:
        counts = _triangles(block, alive, foe)
        return np.flatnonzero(counts).astype(np.int32), counts[counts > 0]

    triangles = np.zeros(len(alive), np.int64)
    for seeds, counts in shards.scan(visit):
        triangles[seeds] += counts
    firsts = np.flatnonzero(foe >= 0)
    firsts = firsts[
        np.argsort(rng.exponential(size=len(firsts)) / (view.friendship[firsts] + FRIENDLESS))
    ]
    return firsts[np.argsort(-triangles[firsts], kind="stable")]


@inlined
def _mark(block: Block, row: int, sign: Array, scale: int) -> None:
    for i in range(np.uint64(block.indptr[row]), np.uint64(block.indptr[row + 1])):
        sign[np.uint32(block.indices[i])] = scale if block.weights[i] > 0 else -scale


@kernel
def _triangles(block: Block, alive: Array, foe: Array) -> Array:
    counts, sign = np.zeros(len(alive), np.int32), np.zeros(len(alive) + 1, np.int8)
    foes = np.empty(64, np.int32)
    for row in range(len(block.indptr) - 1):
        around = block.indices[block.indptr[row] : block.indptr[row + 1]]
        if len(around) > 1 and alive[block.first + row]:
            _mark(block, row, sign, 1)
            foes = grown(foes, len(around))
            for i in range(len(around)):  # apart from the loop below, its cache misses overlap
                foes[i] = foe[np.uint32(around[i])]
            for i in range(len(around)):
                if sign[foes[i]] * sign[np.uint32(around[i])] < 0:  # no foe is the last sign: 0
                    counts[around[i]] += 1
            _mark(block, row, sign, 0)
    return counts


def grow_regions(
    shards: Shards,
    alive: Array,
    view: Survey,
    seeds: list[Array],
    pinned: list[Array],
    options: GangOptions,
) -> list[Array]:
    """A region, in vertex order, for each list of first seeds and of vertices that it must hold."""
    home, foe = np.full((2, len(alive)), -1, np.int32)
    for number, firsts in enumerate(seeds):
        home[view.foe[firsts]] = number
    for number, firsts in enumerate(seeds):
        home[firsts], foe[firsts] = number, view.foe[firsts]
    count, budget, many = len(seeds), options.region_edges, options.k != 2
    parts = shards.scan(lambda block: _affinity(block, alive, home, foe, count, many))
    vertex, region, pull = map(np.concatenate, zip(*parts, strict=True))
    wishes = []
    for number, firsts in enumerate(seeds):
        near = vertex[region == number]
        # A vertex costs edges in proportion to its degree, but hubs are often members too.
        worth = pull[region == number] / np.sqrt(view.degree[near])
        pairs = np.column_stack([firsts, view.foe[firsts]]).ravel()
        wish = np.concatenate([pinned[number], pairs, near[np.argsort(-worth, kind="stable")]])
        wishes.append(pd.unique(wish.astype(np.int32))[:budget])
    return fit_regions(shards, wishes, budget)


@kernel
def _affinity(
    block: Block, alive: Array, home: Array, foe: Array, regions: int, many_sides: bool
) -> tuple[Array, Array, Array]:
    vertex, region, pull = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64, np.float32)
    sign, totals, out = np.zeros(len(alive), np.int8), np.zeros(regions), 0
    touched, is_seed = np.empty(regions, np.int32), home >= 0
    for row in range(len(block.indptr) - 1):
        if not alive[block.first + row]:
            continue
        count, marked = 0, False
        for i in range(block.indptr[row], block.indptr[row + 1]):
            seed = block.indices[i]
            if is_seed[np.uint32(seed)]:
                if foe[seed] >= 0 and not marked:
                    _mark(block, row, sign, 1)
                    marked = True
                if totals[home[seed]] == 0:
                    touched[count] = home[seed]
                    count += 1
                # With more than two sides, a foe of both belongs to a third.
                balanced = foe[seed] >= 0 and sign[foe[seed]] != 0
                both = sign[seed] + sign[foe[seed]] if balanced else 0
                balanced = balanced and (both == 0 or (many_sides and both < 0))
                totals[home[seed]] += 1.0 if balanced else NEIGHBOUR
        if marked:
            _mark(block, row, sign, 0)
        if out + count > len(vertex):
            vertex, region = grown(vertex, out + count), grown(region, out + count)
            pull = grown(pull, out + count)
        for r in touched[:count]:
            vertex[out], region[out], pull[out] = block.first + row, r, totals[r]
            totals[r] = 0
            out += 1
    return vertex[:out], region[:out], pull[:out]
