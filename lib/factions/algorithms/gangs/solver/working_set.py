"""The solver's working set, and FOCG's locate phase on it (Chu et al. 2016, section 4.2).

An entry of the working set is one vertex on one side. With x the entries' weights, the objective is
F = xᵀ payoff x, and reward = payoff x is the R of Theorem 2. This departs from the paper:

- The locate phase moves weight from a side's worst member to its best one with an exact line
  search, as SMO does. Unlike replicator dynamics, that reaches exact zeros and accepts negative
  payoffs.
- All sides are located together.
- An edge of the wrong sign, which the paper ignores, counts against a gang `dissent` times.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.solver.adjacency import SplitAdjacency, edge_strength
from factions.core.native import Array, inlined, int64, kernel, no_alloc

# Both are relative to a side's reward. Members whose rewards differ by less than the tolerance have
# converged, and an outsider must lead by the margin to be admitted. The margin exceeds the
# tolerance and single precision, or the two phases would cycle.
KKT_TOLERANCE, ADMISSION_MARGIN = 2e-6, 1e-5
# A weight below this is a zero that the line search has only approached.
ZERO_WEIGHT = 1e-5
MAX_MOVES_PER_ENTRY = 2_000
# An anchor's least weight: enough to pull a gang towards it, while leaving room for allies.
ANCHOR_WEIGHT = 0.25


class ObjectiveParams(NamedTuple):
    """The constants of F, in the graph's unit of weight, and the constraints on a solution.

    No member weighs more than `max_weight`. The vertex `anchor`, unless that is -1, weighs at least
    ANCHOR_WEIGHT on the first side. With `require_opposition`, a solve fails if a side has no
    opponent, or if the gang is inconsistent (see consistency.py).
    """

    alpha: float
    beta: float
    dissent: float
    max_weight: float
    anchor: int
    require_opposition: bool


class WorkingSet(NamedTuple):
    """The members of a gang and the outsiders just admitted, of which a prefix is in use.

    The payoff matrix is filled lazily: row s is valid up to column filled[s], and is computed only
    once entry s has weight.
    """

    vertex: Array
    side: Array
    weight: Array
    reward: Array
    filled: Array
    payoff: Array


@kernel
def new_working_set(capacity: int) -> WorkingSet:
    vertex = np.empty(capacity, np.int64)
    side = np.empty(capacity, np.int64)
    filled = np.empty(capacity, np.int64)
    return WorkingSet(
        vertex, side, np.empty(capacity), np.empty(capacity), filled, np.empty((capacity, capacity))
    )


@kernel
def reserve(work: WorkingSet, count: int, needed: int) -> WorkingSet:
    """Return `work`, or a larger copy of its first `count` entries if it cannot hold `needed`."""
    if needed <= len(work.vertex):
        return work
    wider = new_working_set(needed + needed // 2)
    for s in range(count):
        set_entry(wider, s, work.vertex[s], work.side[s], work.weight[s])
        wider.reward[s] = work.reward[s]
    return wider


@inlined
def set_entry(work: WorkingSet, s: int, vertex: int, side: int, weight: float) -> None:
    work.vertex[s], work.side[s], work.weight[s], work.filled[s] = vertex, side, weight, 0


@inlined
def min_weight(params: ObjectiveParams, work: WorkingSet, s: int) -> float:
    """Return the least weight that entry s may have, which is 0 unless it is the anchor."""
    return (
        min(ANCHOR_WEIGHT, params.max_weight)
        if work.vertex[s] == params.anchor and work.side[s] == 0
        else 0.0
    )


@no_alloc
def fill_payoff_row(
    graph: SplitAdjacency, params: ObjectiveParams, work: WorkingSet, s: int, count: int
) -> None:
    """Compute the missing payoffs of entry s against the first `count` entries."""
    v = work.vertex[s]
    for t in range(work.filled[s], count):
        across = work.side[t] != work.side[s]
        if work.filled[t] > s:
            value = work.payoff[t, s]
        elif work.vertex[t] == v:
            value = -params.beta if across else 0.0
        else:
            value = edge_strength(graph, 2 * v + across, work.vertex[t])
            if value == 0 and params.dissent > 0:
                value = -params.dissent * edge_strength(graph, 2 * v + 1 - across, work.vertex[t])
            value *= params.alpha if across else 1.0
        work.payoff[s, t] = value
    work.filled[s] = count


@kernel
def locate(
    graph: SplitAdjacency, params: ObjectiveParams, work: WorkingSet, count: int, sides: int
) -> bool:
    """Move weight within each side until the working set is at a KKT point (Equation 13).

    Return False if that takes too many moves.
    """
    side, weight, reward, payoff = work.side, work.weight, work.reward, work.payoff
    for t in range(count):
        reward[t] = 0.0
    for s in range(count):
        if weight[s] > 0:
            fill_payoff_row(graph, params, work, s, count)
            for t in range(count):
                reward[t] += weight[s] * payoff[s, t]
    order, bounds = _sort_by_side(side, count, sides)
    converged_sides, anchor_entry, anchor_minimum = 0, -1, 0.0
    for s in range(count if params.anchor >= 0 else 0):
        if min_weight(params, work, s):
            anchor_entry, anchor_minimum = s, min_weight(params, work, s)
    for move in range(MAX_MOVES_PER_ENTRY * count):
        j = move % sides
        best, worst, high, low = -1, -1, -np.inf, np.inf
        for i in range(bounds[j], bounds[j + 1]):
            s = order[i]
            if weight[s] < params.max_weight and reward[s] > high:
                best, high = s, reward[s]
            if weight[s] > (anchor_minimum if s == anchor_entry else 0.0) and reward[s] < low:
                worst, low = s, reward[s]
        if best < 0 or worst < 0 or high - low <= KKT_TOLERANCE * abs(high):
            converged_sides += 1
            if converged_sides == sides:
                return True
            continue
        converged_sides = 0
        if work.filled[best] < count:
            fill_payoff_row(graph, params, work, int64(best), count)
        # F changes by 2 step (high - low) - 2 step² payoff[best, worst].
        lower_bound = anchor_minimum if worst == anchor_entry else 0.0
        room, spare = params.max_weight - weight[best], weight[worst] - lower_bound
        step = min(spare, room)
        if 2 * step * payoff[best, worst] > high - low:
            step = (high - low) / (2 * payoff[best, worst])
        weight[best] = params.max_weight if step == room else weight[best] + step
        weight[worst] = lower_bound if step == spare else weight[worst] - step
        for t in range(count):
            reward[t] += step * (payoff[best, t] - payoff[worst, t])
    return False


@inlined
def _sort_by_side(side: Array, count: int, sides: int) -> tuple[Array, Array]:
    """Counting-sort the entries: those of side j are order[bounds[j]:bounds[j + 1]]."""
    order, bounds = np.empty(count, np.uint32), np.zeros(sides + 2, np.int64)
    for s in range(count):
        bounds[side[s] + 2] += 1
    for j in range(sides):
        bounds[j + 2] += bounds[j + 1]
    for s in range(count):
        order[bounds[side[s] + 1]] = s
        bounds[side[s] + 1] += 1
    return order, bounds


@no_alloc
def drop_zero_weights(work: WorkingSet, count: int) -> int:
    """Shrink the working set to the entries that have weight, and return their number."""
    kept = 0
    for s in range(count):
        if work.weight[s] > ZERO_WEIGHT:
            column = 0
            for t in range(work.filled[s]):
                work.payoff[kept, column] = work.payoff[s, t]
                column += work.weight[t] > ZERO_WEIGHT
            work.filled[kept] = column
            kept += 1
    kept = 0
    for s in range(count):
        if work.weight[s] > ZERO_WEIGHT:
            work.vertex[kept], work.side[kept] = work.vertex[s], work.side[s]
            work.weight[kept], work.reward[kept] = work.weight[s], work.reward[s]
            kept += 1
    return kept
