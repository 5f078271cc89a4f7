"""FOCG (Chu et al. 2016, Algorithm 2): climb from one start to a KKT point of F."""

import numpy as np

from factions.algorithms.gangs.solver import working_set
from factions.algorithms.gangs.solver.working_set import Slots, Terms
from factions.algorithms.gangs.solver.adjacency import Ground
from factions.algorithms.gangs.solver.update import ADMITTED, admit
from factions.core.native import Array, inlined, kernel, lean

# Each update raises F, so this only stops a climb that rounding has sent in circles.
MOST_UPDATES = 1_000
# A penalty that no reward can pay: the sides stay apart.
APART = 1e30
# Each member's start weight over the last one's. Even weights on like cliques are a saddle point.
TILT = 0.99


@inlined
def climb(ground: Ground, terms: Terms, slots: Slots, count: int, sides: int) -> tuple[Slots, int]:
    """A KKT point with disjoint sides, and its payoffs all filled in. No slots if there is none.

    Inlined, since numba optimises a kernel again at each level of calls above it.
    """
    for attempt in range(2):
        slots, count = _fill_up(ground, terms, slots, count, sides)
        slots, count = _ascend(ground, terms, slots, count, sides)
        if attempt or not _drop_overlap(slots, count):
            break
        count, terms = working_set.keep_members(slots, count), _apart(terms)  # beta was too small
        for s in range(count):
            slots.known[s] = 0
    return slots, count


@lean
def _apart(terms: Terms) -> Terms:
    return Terms(terms.alpha, APART, terms.dissent, terms.cap, terms.anchor, terms.at_war)


@kernel
def _ascend(
    ground: Ground, terms: Terms, slots: Slots, count: int, sides: int
) -> tuple[Slots, int]:
    """Locate and update until Ω is empty on every side."""
    network, bars = ground.network, np.empty(sides, np.float32)
    for _ in range(MOST_UPDATES if count else 0):
        _normalise(slots, count, sides, terms.cap)
        if not working_set.locate(network, terms, slots, count, sides):
            break
        members = working_set.keep_members(slots, count)
        slots = working_set.with_room(slots, members, members + sides * ADMITTED)
        _set_bars(terms, slots, members, bars)
        count = admit(ground, terms, slots, members, bars)
        if count == members:
            _normalise(slots, count, sides, terms.cap)
            for s in range(count):
                working_set.fill_row(network, terms, slots, s, count)
            return slots, count
    return slots, 0


@lean
def _set_bars(terms: Terms, slots: Slots, members: int, bars: Array) -> None:
    """To get in, an outsider must beat the side's worst member who has weight to give up."""
    for side in range(len(bars)):
        bars[side] = np.inf
    for s in range(members):
        if slots.weight[s] > working_set.floor(terms, slots, s):
            bar = np.float32(max(slots.reward[s] * (1 + working_set.LEAD), 0.0))
            bars[slots.side[s]] = min(bars[slots.side[s]], bar)


@inlined
def _fill_up(
    ground: Ground, terms: Terms, slots: Slots, count: int, sides: int
) -> tuple[Slots, int]:
    """Give each side enough members to stay under the cap. No slots if one cannot have them."""
    while True:
        (side, size), before = _smallest_side(slots, count, sides), count
        if size >= round(1 / terms.cap):
            return slots, count
        if size:
            slots, count = _widen(ground, terms, slots, count, side)
        if count == before:
            return slots, 0


@lean
def _smallest_side(slots: Slots, count: int, sides: int) -> tuple[int, int]:
    smallest, least = 0, count
    for side in range(sides):
        size = 0
        for s in range(count):
            size += slots.side[s] == side
        if size < least:
            smallest, least = side, size
    return smallest, least


@kernel
def _widen(ground: Ground, terms: Terms, slots: Slots, count: int, side: int) -> tuple[Slots, int]:
    """Admit the best outsiders to a side, and share its weight out anew."""
    slots = working_set.with_room(slots, count, count + ADMITTED)
    bars = np.empty(side + 1, np.float32)
    for other in range(side + 1):
        bars[other] = 0.0 if other == side else np.inf
    count = admit(ground, _apart(terms), slots, count, bars)
    size = 0
    for s in range(count):
        size += slots.side[s] == side
    share = (1 - TILT) / (1 - _power(TILT, size))
    for s in range(count):
        if slots.side[s] == side:
            slots.weight[s], share = share, share * TILT
    return slots, count


@lean
def _power(base: float, exponent: int) -> float:
    """By squaring, which rounds alike whether compiled or not."""
    product = 1.0
    while exponent:
        product *= base if exponent & 1 else 1.0
        base, exponent = base * base, exponent >> 1
    return product


@lean
def _normalise(slots: Slots, count: int, sides: int, cap: float) -> None:
    """Make each side's weights sum to 1. What is over the cap goes to those who have room."""
    for side in range(sides):
        total = excess = room = 0.0
        for s in range(count):
            total += slots.weight[s] if slots.side[s] == side else 0.0
        for s in range(count):
            if slots.side[s] == side:
                weight = slots.weight[s] / total
                slots.weight[s] = min(weight, cap)
                excess, room = excess + (weight - slots.weight[s]), room + (cap - slots.weight[s])
        for s in range(count if room > 0 and excess > 1e-12 else 0):
            if slots.side[s] == side:
                slots.weight[s] += min(1.0, excess / room) * (cap - slots.weight[s])


@lean
def _drop_overlap(slots: Slots, count: int) -> bool:
    """Leave a vertex that is on two sides on the one where it weighs more."""
    found = False
    for s in range(count):
        for t in range(s):
            if slots.vertex[s] == slots.vertex[t]:
                slots.weight[s if slots.weight[s] <= slots.weight[t] else t] = 0.0
                found = True
    return found


@kernel
def between_sides(slots: Slots, count: int, sides: int, least: float) -> Array:
    """The terms of F: each side's cohesion on the diagonal, and alpha times opposition off it.

    A payoff counts as at least `least`: 0 gives the paper's terms, and -inf those with dissent.
    """
    terms = np.zeros((sides, sides))
    for s in range(count):
        for t in range(count):
            pair = slots.weight[s] * slots.weight[t] * max(slots.payoff[s, t], least)
            terms[slots.side[s], slots.side[t]] += pair
    return terms
