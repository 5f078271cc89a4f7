"""Seed regions: overlapping sets of vertices that hold whole gangs.

Disjoint parts would cut most gangs in two. A region instead takes its seeds, then the vertices
most drawn to them. Each block fills its own share of every region, so nobody lists a whole one.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.rounds.survey import Proposals
from factions.core.hashing import hash_uniform
from factions.core.matrix import Block
from factions.core.native import Array, binary_search, ensure_capacity, int64, kernel, offsets
from factions.runtime.routes import locate

# The pull of a seed on a mere neighbour, beside 1 on a vertex that sides with it against its foe.
NEIGHBOUR = 0.05
# Far above any pull.
SEED_WORTH = 1e12
# A hub has few of its edges in a region, so it counts as at most this share of a block's part.
HUB_SHARE = 1 / 16


class Plan(NamedTuple):
    """The seeds of a round, best first, each with its foe and its region."""

    seed: Array
    foe: Array
    region: Array
    regions: int
    entries: int  # the sum of degrees that one block may add to one region
    least: float  # the F down to which regions are peeled

    @classmethod
    def of(cls, seeds: Proposals, regions: int, entries: int, least: float) -> "Plan":
        return cls(
            seeds.vertex,
            seeds.foe,
            (seeds.vertex_hash % regions).astype(np.int32),
            regions,
            entries,
            least,
        )


class Wishes(NamedTuple):
    """A block's rows in each region. The worthiest stay if a region has too many edges."""

    row: Array
    region: Array
    worth: Array


def wishes(block: Block, vertex_hash: Array, plan: Plan, many_sides: bool) -> Wishes:
    ends, regions = np.concatenate([plan.seed, plan.foe]), np.tile(plan.region, 2)
    # A foe draws its neighbours too, to the region of its best seed, unless it is a seed itself.
    pulling, first = np.unique(ends, return_index=True)
    foe = np.append(plan.foe, np.full(len(plan.foe), -1, np.int32))[first]
    place = locate(pulling, block.indices)
    row, region, pull = _affinity(block, place, regions[first], foe, plan.regions, many_sides)

    # A vertex costs edges in proportion to its degree, but hubs are often members too.
    degree = np.diff(block.indptr)
    worth = pull * ((1 + hash_uniform(vertex_hash, 0) / 100) / np.sqrt(np.maximum(degree, 1)))[row]
    falling = (~worth.astype(np.float32).view(np.uint32) >> 7).astype(np.int64) & 0xFFFFFF
    order = np.sort(region.astype(np.int64) << 54 | falling << 30 | np.arange(len(row))) & 2**30 - 1
    cost = offsets(np.minimum(degree, 1 + int(HUB_SHARE * plan.entries))[row[order]])
    starts = offsets(np.bincount(region, minlength=plan.regions))
    kept = order[cost[:-1] - cost[starts[region[order]]] < plan.entries]

    own = np.flatnonzero((block.vertices.start <= ends) & (ends < block.vertices.stop))
    own = own[np.argsort(own % len(plan.seed), kind="stable")]
    forced = ends[own] - block.first, regions[own], SEED_WORTH - own % len(plan.seed)
    both = Wishes(*map(np.append, forced, (row[kept], region[kept], worth[kept])))
    once = np.unique(both.row.astype(np.int64) * plan.regions + both.region, return_index=True)[1]
    return Wishes(*(column[once] for column in both))


@kernel
def _affinity(
    block: Block, place: Array, home: Array, foe: Array, regions: int, many_sides: bool
) -> tuple[Array, Array, Array]:
    rows, region, pull = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64, np.float32)
    totals, touched, out = np.zeros(regions), np.empty(regions, np.int32), 0
    for row in range(len(block.indptr) - 1):
        start, stop, count = block.indptr[row], block.indptr[row + 1], 0
        for i in range(start, stop):
            seed = place[i]
            if seed < 0:
                continue
            if totals[home[seed]] == 0:
                touched[count] = home[seed]
                count += 1
            at = (
                -1 if foe[seed] < 0 else binary_search(block.indices, start, stop, int64(foe[seed]))
            )
            foes = 0 if at < 0 else int(block.weights[at] < 0) + int(block.weights[i] < 0)
            # With more than two sides, a foe of both belongs to a third.
            totals[home[seed]] += 1.0 if foes == 1 or (many_sides and foes == 2) else NEIGHBOUR
        if out + count > len(rows):
            rows, region = ensure_capacity(rows, out + count), ensure_capacity(region, out + count)
            pull = ensure_capacity(pull, out + count)
        for j in range(count):
            rows[out], region[out], pull[out] = row, touched[j], totals[touched[j]]
            totals[touched[j]] = 0
            out += 1
    return rows[:out], region[:out], pull[:out]
