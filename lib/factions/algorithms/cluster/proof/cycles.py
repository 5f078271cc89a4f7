"""The kernels of cycle packing.

No division fits all edges of a cycle with exactly one negative edge; with two clusters, of one
with an odd number. So if such cycles get amounts that overload no edge's weight, the amounts sum to
a lower bound on frustration. An edge's price rises with its load, a cycle's amount grows while its
prices sum to less than 1, and new cycles are sought where they do.
"""

from typing import NamedTuple

import numpy as np

from factions.core.native import Array, inlined, int64, kernel

# The search orders vertices by price in these steps, plus one for each edge, so short cycles win.
STEPS, LONGEST, DETOUR = 32, 64, 10
BUCKETS = STEPS + LONGEST + 2


class Pool(NamedTuple):
    """Cycle i has edges[starts[i]:starts[i + 1]]. The arrays have room for more than used[0]."""

    starts: Array
    edges: Array
    amounts: Array
    used: Array


class Market(NamedTuple):
    price: Array  # below 0 it counts as 0
    rate: Array  # how much a unit of load raises it


class Roads(NamedTuple):
    """A graph in which every path between the ends of a negative edge closes such a cycle."""

    indptr: Array
    indices: Array
    edge: Array


class Scout(NamedTuple):
    """Room for a search from both ends: vertex v has the place 2 v + end."""

    seen: Array
    distance: Array
    parent: Array
    via: Array
    hops: Array
    queued: Array
    link: Array


@inlined
def _adjust(pool: Pool, market: Market, cycle: int) -> None:
    gap, stiffness = 1.0, 0.0
    for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
        gap -= max(0.0, market.price[pool.edges[i]])
        stiffness += market.rate[pool.edges[i]]
    step = max(gap / stiffness, -pool.amounts[cycle])
    if step != 0:
        pool.amounts[cycle] += step
        for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
            market.price[pool.edges[i]] += step * market.rate[pool.edges[i]]


@kernel
def trade(pool: Pool, market: Market) -> None:
    """Move every cycle's amount towards that at which its prices sum to 1."""
    for cycle in range(pool.used[0]):
        _adjust(pool, market, cycle)


@kernel
def loads(pool: Pool, edges: int) -> Array:
    load = np.zeros(edges)
    for cycle in range(pool.used[0]):
        for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
            load[pool.edges[i]] += pool.amounts[cycle]
    return load


@kernel
def packed(pool: Pool, room: Array) -> Array:
    """Amounts that overload nothing: first each gives way, then each takes the room left."""
    amounts = pool.amounts.copy()
    for taking in range(2):
        for cycle in range(pool.used[0]):
            step = np.inf if taking else 0.0
            for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
                step = min(step, room[pool.edges[i]])
            step = max(step, -amounts[cycle])
            amounts[cycle] += step
            for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
                room[pool.edges[i]] -= step
    return amounts


@kernel
def _meet(
    roads: Roads, price: Array, scout: Scout, ends: Array, mark: int, limit: float, budget: int
) -> int:
    """The place of a vertex that both ends reach, at less than `limit` together; or -1."""
    heads, top, work = np.full((2, BUCKETS), -1), np.zeros(2, np.int64), np.zeros(2, np.int64)
    for end in range(2):
        place = 2 * np.int64(ends[end]) + end
        scout.seen[place], scout.distance[place], scout.hops[place] = mark, 0.0, 0
        scout.queued[end], scout.link[end], heads[end, 0] = place, -1, end
    used = 2
    while True:
        end, least = 0, np.int64(budget)
        for side in range(2):
            while top[side] < BUCKETS and heads[side, top[side]] < 0:
                top[side] += 1
            if top[side] == BUCKETS:
                return -1
            v = scout.queued[heads[side, top[side]]] >> 1
            if work[side] + roads.indptr[v + 1] - roads.indptr[v] < least:
                end, least = side, work[side] + roads.indptr[v + 1] - roads.indptr[v]
        if least == budget or top[0] + top[1] > limit * STEPS + DETOUR + budget // 1000:
            return -1
        place, work[end] = scout.queued[heads[end, top[end]]], least
        heads[end, top[end]] = scout.link[heads[end, top[end]]]
        if scout.hops[place] >= LONGEST:
            continue
        best, met, here = limit, int64(-1), scout.distance[place]
        for i in range(roads.indptr[place >> 1], roads.indptr[(place >> 1) + 1]):
            far, to = here + max(0.0, price[roads.edge[i]]), 2 * int64(roads.indices[i]) + end
            if far >= limit or (scout.seen[to] == mark and scout.distance[to] <= far + 1 / STEPS):
                continue
            scout.seen[to], scout.distance[to] = mark, far
            scout.parent[to], scout.via[to] = place, roads.edge[i]
            scout.hops[to] = scout.hops[place] + 1
            if scout.seen[to ^ 1] == mark and far + scout.distance[to ^ 1] < best:
                best, met = far + scout.distance[to ^ 1], to
            bucket = max(int(far * STEPS) + scout.hops[to], top[end])
            scout.queued[used], scout.link[used], heads[end, bucket] = to, heads[end, bucket], used
            used += 1
        if met >= 0:
            return met


@kernel
def seek(
    roads: Roads,
    market: Market,
    scout: Scout,
    pool: Pool,
    foes: Array,
    mark: int,
    margin: float,
    budget: int,
) -> None:
    """Add a cheap cycle through each negative edge that has one, while the pool has room.

    A row of `foes` is an edge's two ends and its number. Each search gets a new mark.
    """
    for at in range(len(foes)):
        cycle, limit = pool.used[0], 1 - margin - max(0.0, market.price[foes[at, 2]])
        if limit <= 0 or cycle == len(pool.amounts):
            continue
        met = _meet(roads, market.price, scout, foes[at], mark + at, limit, budget)
        out = pool.starts[cycle]
        if met < 0 or out >= len(pool.edges):
            continue
        pool.edges[out], out, whole = foes[at, 2], out + 1, True
        for place in (met, met ^ 1):
            while scout.hops[place] > 0 and out < len(pool.edges):
                pool.edges[out], out, place = scout.via[place], out + 1, scout.parent[place]
            whole = whole and scout.hops[place] == 0
        if whole:
            pool.starts[cycle + 1], pool.amounts[cycle], pool.used[0] = out, 0.0, cycle + 1
            _adjust(pool, market, cycle)
