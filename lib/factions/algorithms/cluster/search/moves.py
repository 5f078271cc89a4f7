"""Local moves: each vertex goes to the cluster where it gains most, at first with some noise."""

from typing import NamedTuple

import numpy as np

from factions.algorithms.cluster.search.potts import Potts, Tally, gather, toll_between
from factions.core.matrix import Block
from factions.core.native import Array, inlined, int64, no_alloc, uniform

# Gains within this many units are equal but for rounding.
ROUNDING = 1e-9
# A lead of this many times the heat is as good as never overturned, so the vertex is passed over.
REACH = 5.0
# With k fixed, a vertex also tries this many clusters that it may have no edge to.
STRANGERS = 8
# Cold sweeps only gain, and nearly all of that early. Late ones can creep along a chain for ever.
MOST_COLD_SWEEPS = 50
RUN = 16


class Census(NamedTuple):
    """Per vertex, its cluster and a bound on its lead over the next best. Per cluster, the rest."""

    label: Array
    lead: Array
    size: Array
    totals: Array
    empty: Array  # a stack of unused clusters, whose height is its last entry


def shuffled_rows(rows: int, rng: np.random.Generator) -> Array:
    """A random order that keeps short runs together, since those lie together in memory."""
    run = min(RUN, 1 + rows // 4_096)
    order = (rng.permutation(-(-rows // run))[:, None] * run + rng.permutation(run)).ravel()
    return order[order < rows].astype(np.int32)


def move_vertices(
    block: Block, potts: Potts, label: Array, rows: Array, heats: Array, k: int, key: int
) -> int:
    """Sweep the rows once at each heat, and then cold until nothing moves. Returns the moves.

    Labels are below len(label). With k > 0, vertices end in clusters 0 to k - 1, and none of those
    is emptied.
    """
    count = len(label)
    size = np.bincount(label, minlength=count)
    unused = np.flatnonzero(size == 0)[::-1]
    empty = np.concatenate([unused, np.full(count + 2 - len(unused), len(unused))])
    lead = np.full(count, -1.0, np.float32)
    census = Census(label, lead, size, potts.merged(label, count).mass, empty)
    tally, moves = Tally.of(block, count), 0
    for sweep, heat in enumerate([*heats, *[0.0] * MOST_COLD_SWEEPS]):
        moves += (moved := _sweep(block, potts, census, tally, rows, heat, k, key + sweep * count))
        if heat == 0 and not moved:
            break
    return moves


@no_alloc
def _sweep(
    block: Block,
    potts: Potts,
    census: Census,
    tally: Tally,
    rows: Array,
    heat: float,
    k: int,
    key: int,
) -> int:
    label, lead, size, _, empty = census
    moves = 0
    for row in rows:
        v = block.first + row
        own = int64(label[v])
        if lead[v] >= REACH * heat or (own < k and size[own] == 1):
            continue
        inside, count = gather(block, row, label, tally)
        _enter(potts, census, v, own, -1)
        first = int(uniform(key + v, -1) * k) if k > STRANGERS else 0
        for extra in range(min(k, STRANGERS)):
            tally.touched[count] = (first + extra) % k
            count += 1
        if k == 0 and size[own] > 0:
            tally.touched[count] = empty[empty[-1] - 1]
            count += 1
        best = _choose(potts, census, tally, count, v, inside, heat * potts.unit, k, key + v)
        for i in range(count):
            tally.pull[tally.touched[i]] = 0
        if best != own:
            if k == 0:
                empty[-1] -= size[best] == 0
                empty[empty[-1]] = own
                empty[-1] += size[own] == 0
            label[v] = best
            moves += 1
            for i in range(np.uint64(block.indptr[row]), np.uint64(block.indptr[row + 1])):
                lead[np.uint32(block.indices[i])] -= 2 * abs(block.weights[i]) / potts.unit
        _enter(potts, census, v, best, 1)
    return moves


@inlined
def _choose(
    potts: Potts,
    census: Census,
    tally: Tally,
    count: int,
    v: int,
    inside: float,
    heat: float,
    k: int,
    draw: int,
) -> int:
    own, tiny = int64(census.label[v]), ROUNDING * potts.unit
    tolled = potts.toll[0] != 0 or potts.toll[1] != 0
    best, gain, rival = own, -np.inf, -np.inf
    if own < k or k == 0:
        gain = inside - (toll_between(potts, v, census.totals, own) if tolled else 0.0)
    noisy = np.nan  # drawn only once there is a rival within reach
    for i in range(count):
        c = int64(tally.touched[i])
        if c == own or c == best or 0 < k <= c:  # noqa: SIM109, `in` is slower here
            continue
        offer = tally.pull[c] - (toll_between(potts, v, census.totals, c) if tolled else 0.0)
        wins = offer > gain + tiny
        if heat > 0 and offer > gain - REACH * heat:
            if np.isnan(noisy):
                noisy = gain + heat * _gumbel(draw, best)
            bid = offer + heat * _gumbel(draw, c)
            wins, noisy = bid > noisy, max(bid, noisy)
        rival = max(rival, gain if wins else offer)
        if wins:
            best, gain = c, offer
    census.lead[v] = (gain - rival + tiny) / potts.unit
    return best


@inlined
def _enter(potts: Potts, census: Census, v: int, c: int, sign: int) -> None:
    census.size[c] += sign
    census.totals[c, 0] += sign * potts.mass[v, 0]
    census.totals[c, 1] += sign * potts.mass[v, 1]


@inlined
def _gumbel(draw: int, c: int) -> float:
    """The largest of gains with this noise is a draw from their Boltzmann distribution."""
    return -np.log(-np.log(uniform(draw, c)))
