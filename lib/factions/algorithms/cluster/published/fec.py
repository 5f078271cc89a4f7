"""FEC (Yang, Cheung and Liu 2007): find a community by a random walk, extract it by a signed cut.

The paper leaves some choices open, which are made as follows.

- Components are clustered separately.
- A cut never falls between vertices that the walk cannot tell apart, and never parts friends if all
  the vertices of one side are indifferent to it.
- Of several signed cuts, the one with the least weight across it for its sides' sizes is taken.
- A part without a signed cut is still split into the pieces that no positive arc joins.
- With -k, the splitting takes the largest part first, and stops at k clusters.
"""

import heapq
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition, number_by_size
from factions.core.matrix import Block, scale_to_unit_mean
from factions.core.native import Array, kernel, offsets

STEPS = 10  # l, section 2.3
ROUNDING = 1e-9


class FecState(NamedTuple):
    """The arcs by source and by target, each vertex's part, and two scratch values for each."""

    out: Block
    into: Block
    part: Array
    scratch: Array


def exact(arcs: sp.csr_array, options: ClusterOptions) -> Partition:
    """`fec`: split where every vertex leans to its own side (Equation 2.20)."""
    return _split_recursively(arcs, options.k, approximately=False)


def approximate(arcs: sp.csr_array, options: ClusterOptions) -> Partition:
    """`fec-approx`: split where most do, as long as the error falls (Equations 3.3 and 3.4)."""
    return _split_recursively(arcs, options.k, approximately=True)


def _split_recursively(arcs: sp.csr_array, k: int | None, approximately: bool) -> Partition:
    arcs = scale_to_unit_mean(arcs)
    count, part = connected_components(arcs, directed=False)
    state = FecState(Block.of(arcs), Block.of(arcs.T.tocsr()), part, np.zeros((2, len(part))))
    components = np.split(np.argsort(part, kind="stable"), offsets(np.bincount(part))[1:-1])
    waiting = [(-len(members), members[0], members) for members in components]
    heapq.heapify(waiting)
    while waiting and count < (k or len(part)):
        members = heapq.heappop(waiting)[2]
        reach = _walk(state, members).round(12)
        order = np.argsort(-reach, kind="stable")
        fit, across, clear = _evaluate_cuts(state, members[order])
        position = _best_cut(fit, across, clear & (np.diff(reach[order]) < 0), approximately)
        if position:
            sides = [np.sort(side) for side in np.split(members[order], [position])]
        else:
            sides = (
                [members]
                if reach.all()
                else _positive_components(arcs, members, (k or np.inf) - count)
            )
        for side in sides[1:]:
            part[side], count = count, count + 1
        for side in sides:
            if 1 < len(side) < len(members):
                heapq.heappush(waiting, (-len(side), side[0], side))
    return Partition(part)


def _positive_components(arcs: sp.csr_array, members: Array, cuts: float) -> list[Array]:
    """Split the members into the parts that no positive arc joins, by at most `cuts` cuts."""
    rows = arcs[members].tocoo()
    index = np.minimum(members.searchsorted(rows.col), len(members) - 1)
    kept = (members[index] == rows.col) & (rows.data > 0)
    friends = sp.csr_array((rows.data[kept], (rows.row[kept], index[kept])), (len(members),) * 2)
    label = np.minimum(
        number_by_size(connected_components(friends, directed=False)[1]), cuts
    ).astype(int)
    return np.split(members[np.argsort(label, kind="stable")], offsets(np.bincount(label))[1:-1])


def _best_cut(fit: Array, across: Array, allowed: Array, approximately: bool) -> int:
    """Return the size of the sink's side of the best allowed cut, or 0 if there is none."""
    sizes = np.arange(1, len(fit) + 1)
    best = fit[allowed].max(initial=0) if approximately else 2
    density = np.where(allowed & (fit >= best - ROUNDING), across / (sizes * sizes[::-1]), np.inf)
    # The error falls just when the weight across the cut is negative.
    found = density.min(initial=np.inf) < (-ROUNDING / len(fit) ** 2 if approximately else np.inf)
    return int(density.argmin()) + 1 if found else 0


@kernel
def _walk(state: FecState, members: Array) -> Array:
    """Return ψ of Equation 2.11: each member's probability of walking to the first member."""
    arcs, probability, own = state.out, state.scratch[0], state.part[members[0]]
    reach = np.zeros(len(members))
    reach[0] = 1
    for _ in range(STEPS):
        for at in range(len(members)):
            probability[members[at]] = reach[at]
        for at in range(1, len(members)):
            total = strength = 0.0
            for i in range(arcs.indptr[members[at]], arcs.indptr[members[at] + 1]):
                if arcs.weights[i] > 0 and state.part[arcs.indices[i]] == own:
                    total += arcs.weights[i] * probability[arcs.indices[i]]
                    strength += arcs.weights[i]
            reach[at] = total / strength if strength else 0.0
    return reach


@kernel
def _evaluate_cuts(state: FecState, order: Array) -> tuple[Array, Array, Array]:
    """Evaluate the cut after each position of `order`.

    Return S of Equation 2.23, the weight across the cut, and whether that is negative or both sides
    prefer themselves.
    """
    # A vertex's weight to the left less that to the right, and its side: 1 is left, -1 right.
    preference, side, own = state.scratch[0], state.scratch[1], state.part[order[0]]
    out, into, sums = state.out, state.into, np.zeros((2, 2))
    for v in order:
        preference[v], side[v] = 0.0, -1.0
        for i in range(out.indptr[v], out.indptr[v + 1]):
            preference[v] -= out.weights[i] * (state.part[out.indices[i]] == own)
        _count(sums, preference[v], side[v], 1)
    cuts, crossing = len(order) - 1, 0.0
    fit, across, clear = np.empty(cuts), np.empty(cuts), np.empty(cuts, np.bool_)
    for at in range(cuts):
        v = order[at]
        _count(sums, preference[v], -1.0, -1)
        _count(sums, preference[v], 1.0, 1)
        side[v], crossing = 1.0, crossing - preference[v]
        for i in range(into.indptr[v], into.indptr[v + 1]):
            u = into.indices[i]
            if state.part[u] == own:
                _count(sums, preference[u], side[u], -1)
                preference[u] += 2 * into.weights[i]
                _count(sums, preference[u], side[u], 1)
                crossing -= side[u] * into.weights[i]
        fit[at] = sums[1, 0] / (at + 1) + sums[0, 0] / (cuts - at)
        across[at], clear[at] = crossing, crossing < 0 or min(sums[0, 1], sums[1, 1]) > ROUNDING
    return fit, across, clear


@kernel
def _count(sums: Array, preference: float, side: float, sign: int) -> None:
    """Add a vertex to its side's sums, or take it out if `sign` is -1.

    The sums are the number of vertices that prefer the side (λ of Equations 2.21 and 2.22), and
    their total preference.
    """
    sums[int(side > 0), 0] += sign * (preference * side >= -ROUNDING)
    sums[int(side > 0), 1] += sign * preference * side
