"""A lower bound from a fractional packing of cycles, by the proximal method of multipliers."""

import time
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.proof import cycles
from factions.algorithms.cluster.proof.cycles import Market, Pool, Roads, Scout
from factions.core.hashing import rehash
from factions.core.matrix import Entries
from factions.core.native import Array, concat_ranges, offsets
from factions.core.progress import report_progress

# By how much an edge's price rises when its load grows by its weight.
RATE = 0.5
# Between two searches for cycles, prices are anchored anew this often, after this many trades each.
ANCHORINGS, TRADES = 12, 3
# A cycle must be this much too cheap, and a search looks at this many edges from each end.
MARGIN, BUDGET, MOST_BUDGET = 0.1, 3_000, 100_000
# They look harder after a round that closes less than this share of the gap.
CLOSING = 0.15
# Rounds without this share of gain.
PATIENCE, GAIN = 8, 1e-5
# The clock is read after searches that look at about this many edges.
STRIDE = 2_000_000


class Packing(NamedTuple):
    bound: float
    cycles: sp.csr_array  # a row for each, and a column for each edge


def _roads(edges: Entries, vertices: int, two: bool) -> Roads:
    """The positive edges; or for two clusters all, in two layers that negative edges cross."""
    number = np.flatnonzero((edges.weight > 0) | two).astype(np.int32)
    src, dst, weight = edges.take(number)
    if two:
        cross = vertices * (weight < 0)
        src, dst = np.append(src, src + vertices), np.append(dst + cross, dst + vertices - cross)
        number, vertices = np.tile(number, 2), 2 * vertices
    ends = np.append(src, dst), np.append(dst, src)
    graph = sp.csr_array((np.tile(number, 2) + 1, ends), (vertices, vertices))
    return Roads(graph.indptr.astype(np.int64), graph.indices.astype(np.int32), graph.data - 1)


def _tidied(pool: Pool, room: int) -> Pool:
    """Without idle cycles, with copies merged, and with room for more."""
    count = int(pool.used[0])
    starts, amounts = pool.starts[: count + 1], pool.amounts[:count]
    hashes = np.diff(np.append(0, np.cumsum(rehash(pool.edges[: starts[-1]], 0)))[starts])
    _, first, which = np.unique(hashes, return_index=True, return_inverse=True)
    amounts = np.bincount(first[which], amounts, count)
    kept = np.flatnonzero(amounts > 0)
    lengths = np.diff(starts)[kept]
    return Pool(
        np.pad(offsets(lengths), (0, room)),
        np.pad(
            pool.edges[concat_ranges(starts[kept], lengths)], (0, 8 * room + 2 * cycles.LONGEST)
        ),
        np.pad(amounts[kept].astype(float), (0, room)),
        np.array([len(kept)]),
    )


def _bound(pool: Pool, size: Array) -> float:
    """Valid whatever the amounts: a division pays for an overloaded edge once at most."""
    pool = pool._replace(amounts=cycles.packed(pool, size - cycles.loads(pool, len(size))))
    return float(pool.amounts.sum() - (cycles.loads(pool, len(size)) - size).clip(0).sum())


def pack(
    edges: Entries, vertices: int, two: bool, frustrated: Array, enough: float, deadline: float
) -> Packing:
    """Until the deadline, a bound of `enough`, or a standstill. Prices start from a division."""
    size, roads, rng = np.abs(edges.weight), _roads(edges, vertices, two), np.random.default_rng(0)
    foes = np.column_stack([edges.src, edges.dst, np.arange(len(size))])[edges.weight < 0]
    places, queue = 2 * len(roads.indptr), 2 * min(MOST_BUDGET, 40 * len(size)) + 2
    seen, parent, via, hops = np.zeros((4, places), np.int64)
    scout = Scout(seen, np.zeros(places), parent, via, hops, *np.zeros((2, queue), np.int64))
    pool = Pool(np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0), np.zeros(1, np.int64))
    market = Market(frustrated - RATE, RATE / size)
    bounds, mark, margin, budget, started = [0.0], 1, MARGIN, BUDGET, time.monotonic()
    while time.monotonic() < deadline and max(bounds) < enough:
        pool, budget = _tidied(pool, len(foes)), min(budget, queue // 2 - 1)
        foes = rng.permutation(foes)
        for part in np.array_split(foes, 1 + len(foes) * budget // STRIDE):
            if time.monotonic() < deadline:
                cycles.seek(roads, market, scout, pool, part, mark, margin, budget)
                mark += len(part)
        for step in range(1, ANCHORINGS * TRADES + 1):
            if time.monotonic() < deadline:
                cycles.trade(pool, market)
                if step % TRADES == 0:
                    excess = market.rate * (cycles.loads(pool, len(size)) - size)
                    market.price[:] = market.price.clip(0) + excess
        bounds.append(_bound(pool, size))
        if bounds[-1] - bounds[-2] < CLOSING * (enough - bounds[-2]):
            margin, budget = margin * 0.7, budget * 3 // 2
        report_progress("prove", (time.monotonic() - started) / (deadline - started))
        if len(bounds) > PATIENCE and max(bounds) <= max(bounds[:-PATIENCE]) * (1 + GAIN):
            break
    count = pool.used[0]
    members = pool.edges[: pool.starts[count]]
    rows = np.ones(len(members)), members, pool.starts[: count + 1]
    found = sp.csr_array(rows, (count, len(size)))[pool.amounts[:count] > 0]
    found.sum_duplicates()  # a way through two layers can use an edge twice
    return Packing(max(bounds), found)
