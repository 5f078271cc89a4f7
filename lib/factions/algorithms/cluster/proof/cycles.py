"""The kernels of cycle packing.

Every partition frustrates an edge of a cycle with exactly one negative edge. With two clusters, the
same holds for any odd number. So if such cycles get amounts that load no edge beyond its weight,
the amounts sum to a lower bound on frustration. An edge's price is its dual variable, which rises
with its load. A cycle's amount grows while its prices sum to less than 1, and column generation
adds the cycles for which they do.
"""

from typing import NamedTuple

import numpy as np

from factions.core.native import Array, inlined, int64, kernel

# The search for a path keeps a bucket queue. A vertex's bucket is its distance in steps of 1 /
# PRICE_STEPS, plus its number of edges, so that short cycles win.
PRICE_STEPS, MAX_HOPS, MAX_DETOUR = 32, 64, 10
BUCKETS = PRICE_STEPS + MAX_HOPS + 2


class CyclePool(NamedTuple):
    """The first used[0] cycles and their amounts. Cycle i has edges[starts[i]:starts[i + 1]]."""

    starts: Array
    edges: Array
    amounts: Array
    used: Array


class EdgePrices(NamedTuple):
    price: Array  # below 0 it counts as 0
    rate: Array  # how much a unit of load raises it


class PathGraph(NamedTuple):
    """A graph in which every path between the ends of a negative edge closes a cycle to pack."""

    indptr: Array
    indices: Array
    edge: Array


class SearchBuffers(NamedTuple):
    """The arrays of a bidirectional search. Vertex v, reached from end 0 or 1, is node 2v + end."""

    seen: Array
    distance: Array
    parent: Array
    via: Array
    hops: Array
    queued: Array
    link: Array


@inlined
def _update_amount(pool: CyclePool, prices: EdgePrices, cycle: int) -> None:
    gap, total_rate = 1.0, 0.0
    for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
        gap -= max(0.0, prices.price[pool.edges[i]])
        total_rate += prices.rate[pool.edges[i]]
    step = max(gap / total_rate, -pool.amounts[cycle])
    if step != 0:
        pool.amounts[cycle] += step
        for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
            prices.price[pool.edges[i]] += step * prices.rate[pool.edges[i]]


@kernel
def update_amounts(pool: CyclePool, prices: EdgePrices) -> None:
    """Move every cycle's amount towards that at which its prices sum to 1."""
    for cycle in range(pool.used[0]):
        _update_amount(pool, prices, cycle)


@kernel
def edge_loads(pool: CyclePool, edges: int) -> Array:
    """Return, for each edge, the total amount of the cycles through it."""
    load = np.zeros(edges)
    for cycle in range(pool.used[0]):
        for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
            load[pool.edges[i]] += pool.amounts[cycle]
    return load


@kernel
def feasible_amounts(pool: CyclePool, residual: Array) -> Array:
    """Return amounts that overload no edge, given each edge's `residual` capacity.

    A first pass lowers the cycles through overloaded edges, and a second fills the capacity left.
    """
    amounts = pool.amounts.copy()
    for filling in range(2):
        for cycle in range(pool.used[0]):
            step = np.inf if filling else 0.0
            for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
                step = min(step, residual[pool.edges[i]])
            step = max(step, -amounts[cycle])
            amounts[cycle] += step
            for i in range(pool.starts[cycle], pool.starts[cycle + 1]):
                residual[pool.edges[i]] -= step
    return amounts


@kernel
def _bidirectional_search(
    graph: PathGraph,
    price: Array,
    buffers: SearchBuffers,
    ends: Array,
    mark: int,
    limit: float,
    budget: int,
) -> int:
    """Return a node where paths from both ends meet at a total price below `limit`, or -1."""
    heads, top, work = np.full((2, BUCKETS), -1), np.zeros(2, np.int64), np.zeros(2, np.int64)
    for end in range(2):
        node = 2 * np.int64(ends[end]) + end
        buffers.seen[node], buffers.distance[node], buffers.hops[node] = mark, 0.0, 0
        buffers.queued[end], buffers.link[end], heads[end, 0] = node, -1, end
    used = 2
    while True:
        end, least = 0, np.int64(budget)
        for side in range(2):
            while top[side] < BUCKETS and heads[side, top[side]] < 0:
                top[side] += 1
            if top[side] == BUCKETS:
                return -1
            v = buffers.queued[heads[side, top[side]]] >> 1
            if work[side] + graph.indptr[v + 1] - graph.indptr[v] < least:
                end, least = side, work[side] + graph.indptr[v + 1] - graph.indptr[v]
        if least == budget or top[0] + top[1] > limit * PRICE_STEPS + MAX_DETOUR + budget // 1000:
            return -1
        node, work[end] = buffers.queued[heads[end, top[end]]], least
        heads[end, top[end]] = buffers.link[heads[end, top[end]]]
        if buffers.hops[node] >= MAX_HOPS:
            continue
        best, met, here = limit, int64(-1), buffers.distance[node]
        for i in range(graph.indptr[node >> 1], graph.indptr[(node >> 1) + 1]):
            far, to = here + max(0.0, price[graph.edge[i]]), 2 * int64(graph.indices[i]) + end
            if far >= limit or (
                buffers.seen[to] == mark and buffers.distance[to] <= far + 1 / PRICE_STEPS
            ):
                continue
            buffers.seen[to], buffers.distance[to] = mark, far
            buffers.parent[to], buffers.via[to] = node, graph.edge[i]
            buffers.hops[to] = buffers.hops[node] + 1
            if buffers.seen[to ^ 1] == mark and far + buffers.distance[to ^ 1] < best:
                best, met = far + buffers.distance[to ^ 1], to
            bucket = max(int(far * PRICE_STEPS) + buffers.hops[to], top[end])
            buffers.queued[used] = to
            buffers.link[used] = heads[end, bucket]
            heads[end, bucket] = used
            used += 1
        if met >= 0:
            return met


@kernel
def add_cycles(
    graph: PathGraph,
    prices: EdgePrices,
    buffers: SearchBuffers,
    pool: CyclePool,
    foes: Array,
    mark: int,
    margin: float,
    budget: int,
) -> None:
    """Add a cheap cycle through each negative edge that has one, while the pool has room.

    A row of `foes` is an edge's two ends and its index. Each search uses a new mark, from `mark`
    on.
    """
    for at in range(len(foes)):
        cycle, limit = pool.used[0], 1 - margin - max(0.0, prices.price[foes[at, 2]])
        if limit <= 0 or cycle == len(pool.amounts):
            continue
        met = _bidirectional_search(
            graph, prices.price, buffers, foes[at], mark + at, limit, budget
        )
        out = pool.starts[cycle]
        if met < 0 or out >= len(pool.edges):
            continue
        pool.edges[out], out, whole = foes[at, 2], out + 1, True
        for node in (met, met ^ 1):
            while buffers.hops[node] > 0 and out < len(pool.edges):
                pool.edges[out], out, node = buffers.via[node], out + 1, buffers.parent[node]
            whole = whole and buffers.hops[node] == 0
        if whole:
            pool.starts[cycle + 1], pool.amounts[cycle], pool.used[0] = out, 0.0, cycle + 1
            _update_amount(pool, prices, cycle)
