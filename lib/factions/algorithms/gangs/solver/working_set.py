"""FOCG's locate phase (Chu et al. 2016, section 4.2), on a small working set.

How this departs from the paper:

- The locate phase moves weight from a side's worst member to its best one with an exact line
  search. Unlike replicator dynamics, that reaches exact zeros and accepts negative payoffs.
- All sides are located together.
- An edge of the wrong sign, which the paper ignores, counts against a gang `dissent` times.

A slot is one vertex on one side. Over the slots, F = xᵀ payoff x, and reward = payoff x is the R
of Theorem 2.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.solver.adjacency import SplitAdjacency, strength_in
from factions.core.native import Array, inlined, int64, kernel, lean

# Relative to a side's reward: the spread at which members count as level, and the lead that gets
# an outsider in. The second is above the first and above single precision, or they would cycle.
LEVEL, LEAD = 2e-6, 1e-5
# A weight this small is a zero that the line search has only approached.
DUST = 1e-5
MOST_MOVES_PER_SLOT = 2_000
# Enough to draw a gang about its anchor, and to leave room for allies.
HELD = 0.25


class Terms(NamedTuple):
    """The constants of F, in the network's units. No member weighs more than `cap`.

    The vertex `anchor`, unless that is -1, weighs at least HELD on the first side. With `at_war`, a
    point that is refuted, or where a side has no opponent, is a failed solve.
    """

    alpha: float
    beta: float
    dissent: float
    cap: float
    anchor: int
    at_war: bool


class Slots(NamedTuple):
    """The working set. Row s of `payoff` is filled up to known[s], and only once s has weight."""

    vertex: Array
    side: Array
    weight: Array
    reward: Array
    known: Array
    payoff: Array


@kernel
def new_slots(room: int) -> Slots:
    vertex, side, known = (
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.empty(room, np.int64),
    )
    return Slots(vertex, side, np.empty(room), np.empty(room), known, np.empty((room, room)))


@kernel
def with_room(slots: Slots, count: int, needed: int) -> Slots:
    if needed <= len(slots.vertex):
        return slots
    wider = new_slots(needed + needed // 2)
    for s in range(count):
        put(wider, s, slots.vertex[s], slots.side[s], slots.weight[s])
        wider.reward[s] = slots.reward[s]
    return wider


@inlined
def put(slots: Slots, s: int, vertex: int, side: int, weight: float) -> None:
    slots.vertex[s], slots.side[s], slots.weight[s], slots.known[s] = vertex, side, weight, 0


@inlined
def floor(terms: Terms, slots: Slots, s: int) -> float:
    return min(HELD, terms.cap) if slots.vertex[s] == terms.anchor and slots.side[s] == 0 else 0.0


@lean
def fill_row(network: SplitAdjacency, terms: Terms, slots: Slots, s: int, count: int) -> None:
    v = slots.vertex[s]
    for t in range(slots.known[s], count):
        across = slots.side[t] != slots.side[s]
        if slots.known[t] > s:
            value = slots.payoff[t, s]
        elif slots.vertex[t] == v:
            value = -terms.beta if across else 0.0
        else:
            value = strength_in(network, 2 * v + across, slots.vertex[t])
            if value == 0 and terms.dissent > 0:
                value = -terms.dissent * strength_in(network, 2 * v + 1 - across, slots.vertex[t])
            value *= terms.alpha if across else 1.0
        slots.payoff[s, t] = value
    slots.known[s] = count


@kernel
def locate(network: SplitAdjacency, terms: Terms, slots: Slots, count: int, sides: int) -> bool:
    """Move weight within each side until the working set is at a KKT point (Equation 13)."""
    side, weight, reward, payoff = slots.side, slots.weight, slots.reward, slots.payoff
    for t in range(count):
        reward[t] = 0.0
    for s in range(count):
        if weight[s] > 0:
            fill_row(network, terms, slots, s, count)
            for t in range(count):
                reward[t] += weight[s] * payoff[s, t]
    order, bounds = _by_side(side, count, sides)
    level, held, least = 0, -1, 0.0
    for s in range(count if terms.anchor >= 0 else 0):
        if floor(terms, slots, s):
            held, least = s, floor(terms, slots, s)
    for move in range(MOST_MOVES_PER_SLOT * count):
        j = move % sides
        best, worst, high, low = -1, -1, -np.inf, np.inf
        for i in range(bounds[j], bounds[j + 1]):
            s = order[i]
            if weight[s] < terms.cap and reward[s] > high:
                best, high = s, reward[s]
            if weight[s] > (least if s == held else 0.0) and reward[s] < low:
                worst, low = s, reward[s]
        if best < 0 or worst < 0 or high - low <= LEVEL * abs(high):
            level += 1
            if level == sides:
                return True
            continue
        level = 0
        if slots.known[best] < count:
            fill_row(network, terms, slots, int64(best), count)
        # F changes by 2 step (high - low) - 2 step² payoff[best, worst].
        bottom = least if worst == held else 0.0
        room, spare = terms.cap - weight[best], weight[worst] - bottom
        step = min(spare, room)
        if 2 * step * payoff[best, worst] > high - low:
            step = (high - low) / (2 * payoff[best, worst])
        weight[best] = terms.cap if step == room else weight[best] + step
        weight[worst] = bottom if step == spare else weight[worst] - step
        for t in range(count):
            reward[t] += step * (payoff[best, t] - payoff[worst, t])
    return False


@inlined
def _by_side(side: Array, count: int, sides: int) -> tuple[Array, Array]:
    order, bounds = np.empty(count, np.uint32), np.zeros(sides + 2, np.int64)
    for s in range(count):
        bounds[side[s] + 2] += 1
    for j in range(sides):
        bounds[j + 2] += bounds[j + 1]
    for s in range(count):
        order[bounds[side[s] + 1]] = s
        bounds[side[s] + 1] += 1
    return order, bounds


@lean
def keep_members(slots: Slots, count: int) -> int:
    """Shrink the working set to the slots that have weight, and return their number."""
    kept = 0
    for s in range(count):
        if slots.weight[s] > DUST:
            column = 0
            for t in range(slots.known[s]):
                slots.payoff[kept, column] = slots.payoff[s, t]
                column += slots.weight[t] > DUST
            slots.known[kept] = column
            kept += 1
    kept = 0
    for s in range(count):
        if slots.weight[s] > DUST:
            slots.vertex[kept], slots.side[kept] = slots.vertex[s], slots.side[s]
            slots.weight[kept], slots.reward[kept] = slots.weight[s], slots.reward[s]
            kept += 1
    return kept
