"""A lower bound from a fractional packing of cycles, by the proximal method of multipliers."""

import time
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.proof import cycles
from factions.algorithms.cluster.proof.cycles import CyclePool, EdgePrices, PathGraph, SearchBuffers
from factions.core.hashing import rehash
from factions.core.matrix import Entries
from factions.core.native import Array, concat_ranges, offsets
from factions.core.progress import report_progress

# By how much an edge's price rises when its load grows by its weight.
RATE = 0.5
# Between two searches for cycles, the multipliers are updated this often, each time after this many
# sweeps over the cycles.
MULTIPLIER_UPDATES, SWEEPS_PER_UPDATE = 12, 3
# A new cycle's price must be this far below 1, and a search reads this many edges from each end.
MARGIN, BUDGET, MAX_BUDGET = 0.1, 3_000, 100_000
# The margin shrinks and the budget grows after a round that closes less than this share of the gap.
MIN_GAP_CLOSED = 0.15
# Packing stops after this many rounds in which the bound gains less than this share.
PATIENCE, MIN_GAIN = 8, 1e-5
# The clock is read after searches that look at about this many edges.
EDGES_PER_CLOCK_CHECK = 2_000_000


class Packing(NamedTuple):
    bound: float
    cycles: sp.csr_array  # a row for each, and a column for each edge


def _path_graph(edges: Entries, vertices: int, two_clusters: bool) -> PathGraph:
    """Return the graph in which to search for paths that close a cycle.

    It has the positive edges. For two clusters it has all edges, in two layers that negative edges
    cross.
    """
    number = np.flatnonzero((edges.weight > 0) | two_clusters).astype(np.int32)
    src, dst, weight = edges.take(number)
    if two_clusters:
        cross = vertices * (weight < 0)
        src, dst = np.append(src, src + vertices), np.append(dst + cross, dst + vertices - cross)
        number, vertices = np.tile(number, 2), 2 * vertices
    ends = np.append(src, dst), np.append(dst, src)
    matrix = sp.csr_array((np.tile(number, 2) + 1, ends), (vertices, vertices))
    return PathGraph(
        matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data - 1
    )


def _compact_pool(pool: CyclePool, room: int) -> CyclePool:
    """Drop the cycles without an amount, merge duplicates, and make room for more."""
    count = int(pool.used[0])
    starts, amounts = pool.starts[: count + 1], pool.amounts[:count]
    hashes = np.diff(np.append(0, np.cumsum(rehash(pool.edges[: starts[-1]], 0)))[starts])
    _, first, which = np.unique(hashes, return_index=True, return_inverse=True)
    amounts = np.bincount(first[which], amounts, count)
    kept = np.flatnonzero(amounts > 0)
    lengths = np.diff(starts)[kept]
    return CyclePool(
        np.pad(offsets(lengths), (0, room)),
        np.pad(
            pool.edges[concat_ranges(starts[kept], lengths)], (0, 8 * room + 2 * cycles.MAX_HOPS)
        ),
        np.pad(amounts[kept].astype(float), (0, room)),
        np.array([len(kept)]),
    )


def _bound(pool: CyclePool, capacity: Array) -> float:
    """Return a lower bound on frustration.

    Any overload is subtracted, so it holds for any amounts.
    """
    pool = pool._replace(
        amounts=cycles.feasible_amounts(pool, capacity - cycles.edge_loads(pool, len(capacity)))
    )
    return float(
        pool.amounts.sum() - (cycles.edge_loads(pool, len(capacity)) - capacity).clip(0).sum()
    )


def pack_cycles(
    edges: Entries,
    vertices: int,
    two_clusters: bool,
    frustrated: Array,
    enough: float,
    deadline: float,
) -> Packing:
    """Pack cycles until the deadline, a bound of `enough`, or no more progress.

    The prices start from the edges that a known partition leaves `frustrated`.
    """
    capacity = np.abs(edges.weight)
    graph = _path_graph(edges, vertices, two_clusters)
    rng = np.random.default_rng(0)
    foes = np.column_stack([edges.src, edges.dst, np.arange(len(capacity))])[edges.weight < 0]
    nodes, queue = 2 * len(graph.indptr), 2 * min(MAX_BUDGET, 40 * len(capacity)) + 2
    seen, parent, via, hops = np.zeros((4, nodes), np.int64)
    buffers = SearchBuffers(
        seen, np.zeros(nodes), parent, via, hops, *np.zeros((2, queue), np.int64)
    )
    pool = CyclePool(
        np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0), np.zeros(1, np.int64)
    )
    prices = EdgePrices(frustrated - RATE, RATE / capacity)
    bounds, mark, margin, budget, started = [0.0], 1, MARGIN, BUDGET, time.monotonic()
    while time.monotonic() < deadline and max(bounds) < enough:
        pool, budget = _compact_pool(pool, len(foes)), min(budget, queue // 2 - 1)
        foes = rng.permutation(foes)
        for part in np.array_split(foes, 1 + len(foes) * budget // EDGES_PER_CLOCK_CHECK):
            if time.monotonic() < deadline:
                cycles.add_cycles(graph, prices, buffers, pool, part, mark, margin, budget)
                mark += len(part)
        for step in range(1, MULTIPLIER_UPDATES * SWEEPS_PER_UPDATE + 1):
            if time.monotonic() < deadline:
                cycles.update_amounts(pool, prices)
                if step % SWEEPS_PER_UPDATE == 0:
                    excess = prices.rate * (cycles.edge_loads(pool, len(capacity)) - capacity)
                    prices.price[:] = prices.price.clip(0) + excess
        bounds.append(_bound(pool, capacity))
        if bounds[-1] - bounds[-2] < MIN_GAP_CLOSED * (enough - bounds[-2]):
            margin, budget = margin * 0.7, budget * 3 // 2
        report_progress("prove", (time.monotonic() - started) / (deadline - started))
        if len(bounds) > PATIENCE and max(bounds) <= max(bounds[:-PATIENCE]) * (1 + MIN_GAIN):
            break
    count = pool.used[0]
    members = pool.edges[: pool.starts[count]]
    rows = np.ones(len(members)), members, pool.starts[: count + 1]
    found = sp.csr_array(rows, (count, len(capacity)))[pool.amounts[:count] > 0]
    found.sum_duplicates()  # a way through two layers can use an edge twice
    return Packing(max(bounds), found)
