"""Local moves: each vertex goes to the cluster where it gains most, at first with thermal noise."""

from typing import NamedTuple

import numpy as np

from factions.algorithms.cluster.search.potts import (
    NeighbourWeights,
    Potts,
    pair_penalty,
    sum_by_cluster,
)
from factions.core.matrix import Block
from factions.core.native import Array, inlined, int64, no_alloc, uniform

# Gains within this many units are equal but for rounding.
ROUNDING = 1e-9
# A lead of this many times the temperature is almost never overturned, so the vertex is skipped.
SAFE_LEAD = 5.0
# With k fixed, a vertex also tries this many clusters that it may have no edge to.
EXTRA_CLUSTERS = 8
# Sweeps at temperature 0 make nearly all their gain early. Late ones can creep along a long path.
MAX_GREEDY_SWEEPS = 50
RUN_LENGTH = 16


class ClusterState(NamedTuple):
    """The clusters during a sweep.

    Each vertex has its `label` and a lower bound on its `lead`: how much better its cluster is for
    it than the next best. Each cluster has its `size` and the `totals` of its members' masses.
    """

    label: Array
    lead: Array
    size: Array
    totals: Array
    empty: Array  # a stack of unused clusters, whose height is its last entry


def shuffled_rows(rows: int, rng: np.random.Generator) -> Array:
    """Return the rows in a random order that keeps short runs together, for the cache's sake."""
    run = min(RUN_LENGTH, 1 + rows // 4_096)
    order = (rng.permutation(-(-rows // run))[:, None] * run + rng.permutation(run)).ravel()
    return order[order < rows].astype(np.int32)


def move_vertices(
    block: Block, potts: Potts, label: Array, rows: Array, temperatures: Array, k: int, key: int
) -> int:
    """Sweep the rows once at each temperature, and then greedily until nothing moves.

    `label` is changed in place, and its values are below its length. With k > 0, vertices end in
    clusters 0 to k - 1, and none of those is emptied. Return the number of moves.
    """
    count = len(label)
    size = np.bincount(label, minlength=count)
    unused = np.flatnonzero(size == 0)[::-1]
    empty = np.concatenate([unused, np.full(count + 2 - len(unused), len(unused))])
    lead = np.full(count, -1.0, np.float32)
    state = ClusterState(label, lead, size, potts.contracted_by(label, count).mass, empty)
    scratch, moves = NeighbourWeights.of(block, count), 0
    for sweep, temperature in enumerate([*temperatures, *[0.0] * MAX_GREEDY_SWEEPS]):
        moves += (
            moved := _sweep(block, potts, state, scratch, rows, temperature, k, key + sweep * count)
        )
        if temperature == 0 and not moved:
            break
    return moves


@no_alloc
def _sweep(
    block: Block,
    potts: Potts,
    state: ClusterState,
    scratch: NeighbourWeights,
    rows: Array,
    temperature: float,
    k: int,
    key: int,
) -> int:
    """Move each row to the cluster that it chooses, and return the number of moves."""
    label, lead, size, _, empty = state
    moves = 0
    for row in rows:
        v = block.first + row
        own = int64(label[v])
        if lead[v] >= SAFE_LEAD * temperature or (own < k and size[own] == 1):
            continue
        inside, count = sum_by_cluster(block, row, label, scratch)
        _update_totals(potts, state, v, own, -1)
        first = int(uniform(key + v, -1) * k) if k > EXTRA_CLUSTERS else 0
        for extra in range(min(k, EXTRA_CLUSTERS)):
            scratch.touched[count] = (first + extra) % k
            count += 1
        if k == 0 and size[own] > 0:
            scratch.touched[count] = empty[empty[-1] - 1]
            count += 1
        best = _choose_cluster(
            potts, state, scratch, count, v, inside, temperature * potts.unit, k, key + v
        )
        for i in range(count):
            scratch.weight_to[scratch.touched[i]] = 0
        if best != own:
            if k == 0:
                empty[-1] -= size[best] == 0
                empty[empty[-1]] = own
                empty[-1] += size[own] == 0
            label[v] = best
            moves += 1
            for i in range(np.uint64(block.indptr[row]), np.uint64(block.indptr[row + 1])):
                lead[np.uint32(block.indices[i])] -= 2 * abs(block.weights[i]) / potts.unit
        _update_totals(potts, state, v, best, 1)
    return moves


@inlined
def _choose_cluster(
    potts: Potts,
    state: ClusterState,
    scratch: NeighbourWeights,
    count: int,
    v: int,
    inside: float,
    temperature: float,
    k: int,
    draw: int,
) -> int:
    """Return v's best cluster, under noise, among its own and the first `count` touched ones."""
    own, tiny = int64(state.label[v]), ROUNDING * potts.unit
    penalised = potts.penalty[0] != 0 or potts.penalty[1] != 0
    best, gain, runner_up = own, -np.inf, -np.inf
    if own < k or k == 0:
        gain = inside - (pair_penalty(potts, v, state.totals, own) if penalised else 0.0)
    noisy = np.nan  # drawn only once there is a rival within reach
    for i in range(count):
        c = int64(scratch.touched[i])
        if c == own or c == best or 0 < k <= c:  # noqa: SIM109, `in` is slower here
            continue
        candidate_gain = scratch.weight_to[c] - (
            pair_penalty(potts, v, state.totals, c) if penalised else 0.0
        )
        wins = candidate_gain > gain + tiny
        if temperature > 0 and candidate_gain > gain - SAFE_LEAD * temperature:
            if np.isnan(noisy):
                noisy = gain + temperature * _gumbel(draw, best)
            noisy_candidate = candidate_gain + temperature * _gumbel(draw, c)
            wins, noisy = noisy_candidate > noisy, max(noisy_candidate, noisy)
        runner_up = max(runner_up, gain if wins else candidate_gain)
        if wins:
            best, gain = c, candidate_gain
    state.lead[v] = (gain - runner_up + tiny) / potts.unit
    return best


@inlined
def _update_totals(potts: Potts, state: ClusterState, v: int, c: int, sign: int) -> None:
    """Add v to the size and mass of cluster c, or take it out if `sign` is -1."""
    state.size[c] += sign
    state.totals[c, 0] += sign * potts.mass[v, 0]
    state.totals[c, 1] += sign * potts.mass[v, 1]


@inlined
def _gumbel(draw: int, c: int) -> float:
    """Return Gumbel noise.

    Taking the largest noisy gain samples from the Boltzmann distribution.
    """
    return -np.log(-np.log(uniform(draw, c)))
