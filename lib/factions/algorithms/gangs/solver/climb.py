"""FOCG (Chu et al. 2016, Algorithm 2): climb from one start to a KKT point of F."""

import numpy as np

from factions.algorithms.gangs.solver import working_set
from factions.algorithms.gangs.solver.adjacency import SolverContext
from factions.algorithms.gangs.solver.update import ADMITTED_PER_SIDE, admit
from factions.algorithms.gangs.solver.working_set import ObjectiveParams, WorkingSet
from factions.core.native import Array, inlined, kernel, no_alloc

# Each update raises F, so this only stops a climb that cycles because of rounding.
MAX_UPDATES = 1_000
# An overlap penalty that no reward can outweigh, so that no vertex joins two sides.
PROHIBITIVE_BETA = 1e30
# The start weights of a side fall by this factor from one member to the next. Equal weights on two
# identical cliques would be a saddle point.
WEIGHT_DECAY = 0.99


@inlined
def climb(
    context: SolverContext, params: ObjectiveParams, work: WorkingSet, count: int, sides: int
) -> tuple[WorkingSet, int]:
    """Climb to a KKT point with disjoint sides, from the first `count` entries of `work`.

    Return the working set, with all payoffs filled in, and its number of entries, which is 0 if the
    climb failed. This is inlined because numba optimises a kernel again at each level of calls
    above it.
    """
    for attempt in range(2):
        work, count = _reach_min_size(context, params, work, count, sides)
        work, count = _locate_and_update(context, params, work, count, sides)
        if attempt or not _drop_overlap(work, count):
            break
        # beta was too small to keep the sides apart, so climb again with a prohibitive one.
        count = working_set.drop_zero_weights(work, count)
        params = _forbid_overlap(params)
        for s in range(count):
            work.filled[s] = 0
    return work, count


@no_alloc
def _forbid_overlap(params: ObjectiveParams) -> ObjectiveParams:
    return ObjectiveParams(
        params.alpha,
        PROHIBITIVE_BETA,
        params.dissent,
        params.max_weight,
        params.anchor,
        params.require_opposition,
    )


@kernel
def _locate_and_update(
    context: SolverContext, params: ObjectiveParams, work: WorkingSet, count: int, sides: int
) -> tuple[WorkingSet, int]:
    """Alternate the two phases until no outsider can improve a side (the paper's Ω is empty)."""
    graph, thresholds = context.graph, np.empty(sides, np.float32)
    for _ in range(MAX_UPDATES if count else 0):
        _normalise(work, count, sides, params.max_weight)
        if not working_set.locate(graph, params, work, count, sides):
            break
        members = working_set.drop_zero_weights(work, count)
        work = working_set.reserve(work, members, members + sides * ADMITTED_PER_SIDE)
        _set_thresholds(params, work, members, thresholds)
        count = admit(context, params, work, members, thresholds)
        if count == members:
            _normalise(work, count, sides, params.max_weight)
            for s in range(count):
                working_set.fill_payoff_row(graph, params, work, s, count)
            return work, count
    return work, 0


@no_alloc
def _set_thresholds(
    params: ObjectiveParams, work: WorkingSet, members: int, thresholds: Array
) -> None:
    """Set the reward that an outsider must exceed to enter each side.

    That is the lowest reward among the side's members who have weight to give up.
    """
    for side in range(len(thresholds)):
        thresholds[side] = np.inf
    for s in range(members):
        if work.weight[s] > working_set.min_weight(params, work, s):
            threshold = np.float32(max(work.reward[s] * (1 + working_set.ADMISSION_MARGIN), 0.0))
            thresholds[work.side[s]] = min(thresholds[work.side[s]], threshold)


@inlined
def _reach_min_size(
    context: SolverContext, params: ObjectiveParams, work: WorkingSet, count: int, sides: int
) -> tuple[WorkingSet, int]:
    """Extend each side to the minimum size. The returned count is 0 if that is impossible."""
    while True:
        (side, size), before = _smallest_side(work, count, sides), count
        if size >= round(1 / params.max_weight):
            return work, count
        if size:
            work, count = _extend_side(context, params, work, count, side)
        if count == before:
            return work, 0


@no_alloc
def _smallest_side(work: WorkingSet, count: int, sides: int) -> tuple[int, int]:
    """Return the side with the fewest entries, and their number."""
    smallest, least = 0, count
    for side in range(sides):
        size = 0
        for s in range(count):
            size += work.side[s] == side
        if size < least:
            smallest, least = side, size
    return smallest, least


@kernel
def _extend_side(
    context: SolverContext, params: ObjectiveParams, work: WorkingSet, count: int, side: int
) -> tuple[WorkingSet, int]:
    """Admit the best outsiders to a side, and spread its weight almost evenly over its entries."""
    work = working_set.reserve(work, count, count + ADMITTED_PER_SIDE)
    thresholds = np.empty(side + 1, np.float32)
    for other in range(side + 1):
        thresholds[other] = 0.0 if other == side else np.inf
    count = admit(context, _forbid_overlap(params), work, count, thresholds)
    size = 0
    for s in range(count):
        size += work.side[s] == side
    share = (1 - WEIGHT_DECAY) / (1 - _power(WEIGHT_DECAY, size))
    for s in range(count):
        if work.side[s] == side:
            work.weight[s], share = share, share * WEIGHT_DECAY
    return work, count


@no_alloc
def _power(base: float, exponent: int) -> float:
    """Return base ** exponent by repeated squaring, which rounds alike compiled and interpreted."""
    product = 1.0
    while exponent:
        product *= base if exponent & 1 else 1.0
        base, exponent = base * base, exponent >> 1
    return product


@no_alloc
def _normalise(work: WorkingSet, count: int, sides: int, max_weight: float) -> None:
    """Make each side's weights sum to 1, and spread any excess over `max_weight` within it."""
    for side in range(sides):
        total = excess = room = 0.0
        for s in range(count):
            total += work.weight[s] if work.side[s] == side else 0.0
        for s in range(count):
            if work.side[s] == side:
                weight = work.weight[s] / total
                work.weight[s] = min(weight, max_weight)
                excess = excess + (weight - work.weight[s])
                room = room + (max_weight - work.weight[s])
        for s in range(count if room > 0 and excess > 1e-12 else 0):
            if work.side[s] == side:
                work.weight[s] += min(1.0, excess / room) * (max_weight - work.weight[s])


@no_alloc
def _drop_overlap(work: WorkingSet, count: int) -> bool:
    """Zero the lighter entry of each vertex that is on two sides. Return whether there was one."""
    found = False
    for s in range(count):
        for t in range(s):
            if work.vertex[s] == work.vertex[t]:
                work.weight[s if work.weight[s] <= work.weight[t] else t] = 0.0
                found = True
    return found


@kernel
def side_pair_sums(work: WorkingSet, count: int, sides: int, min_payoff: float) -> Array:
    """Return the terms of F as a matrix with a row and a column for each side.

    The diagonal has each side's cohesion, and the other cells have alpha times the opposition. A
    payoff counts as at least `min_payoff`: 0 gives the paper's terms, and -inf those with dissent.
    """
    sums = np.zeros((sides, sides))
    for s in range(count):
        for t in range(count):
            pair = work.weight[s] * work.weight[t] * max(work.payoff[s, t], min_payoff)
            sums[work.side[s], work.side[t]] += pair
    return sums
