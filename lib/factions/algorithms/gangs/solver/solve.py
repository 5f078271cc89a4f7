"""Solve batches of starts, on all threads."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.solver import working_set
from factions.algorithms.gangs.solver.climb import APART, between_sides, climb
from factions.algorithms.gangs.solver.working_set import Slots, Terms
from factions.algorithms.gangs.solver.adjacency import Ground, SplitAdjacency, prefetch_rows
from factions.algorithms.gangs.solver.consistency import is_borne_out
from factions.algorithms.gangs.solver.sides import add_sides
from factions.core.native import Array, grown, int64, kernel, thread_count, thread_map

# A batch holds up to this many starts of two vertices, and far fewer of larger ones. So it ends in
# a fraction of a second, and Ctrl-C is answered.
MOST_STARTS = 2048
# For fewer starts of two vertices, another thread costs more than it gains.
FEWEST_STARTS = 32


class Solver:
    """Solves starts on one graph. The threads and the batches change nothing in the result.

    Without `at_war`, any KKT point will do, as it does for the published baselines.
    """

    def __init__(self, network: SplitAdjacency, options: GangOptions, at_war: bool = True) -> None:
        self.network, self.auto = network, options.k == "auto" or None
        beta = min(options.beta / network.unit, APART)
        alpha, dissent = float(options.alpha), float(options.dissent)
        self.terms = Terms(alpha, beta, dissent, 1 / options.min_size, -1, at_war)
        # The cost of a start, beside one of two vertices.
        self._cost = (options.first_sides * options.min_size / 2) ** 1.5
        self._workspaces: SimpleQueue[tuple[Array, Array, Array]] = SimpleQueue()

    @contextmanager
    def ground(self, alive: Array) -> Iterator[Ground]:
        """Lend a thread its working arrays, which are too large to allocate for each batch."""
        try:
            arrays = self._workspaces.get_nowait()
        except Empty:
            size = self.network.vertices + 1
            marks = np.zeros((3, size // 32 + 1), np.uint32)
            arrays = np.zeros((size, 2), np.float32), marks, np.empty(2 * size, np.uint32)
        yield Ground(self.network, alive, *arrays)
        self._workspaces.put(arrays)

    def batches(self, count: int, most: int | None = None) -> list[slice]:
        """Split a number of starts into at least one batch, and into several for each thread."""
        even = max(count / (4 * thread_count()), FEWEST_STARTS / self._cost)
        size = math.ceil(min(even, most or MOST_STARTS / self._cost))
        return [slice(first, first + size) for first in range(0, max(count, 1), size)]

    def solve(self, starts: Gangs, alive: Array, anchor: int = -1, own: bool = False) -> Gangs:
        """Solve the starts on all threads, as `solve_on` does on one."""

        def solve_batch(batch: slice) -> Gangs:
            share = starts._replace(indptr=starts.indptr[batch.start : batch.stop + 1])
            with self.ground(alive) as ground:
                return self.solve_on(ground, share, anchor, own)

        return Gangs.join(thread_map(solve_batch, self.batches(starts.total)))

    def solve_on(self, ground: Ground, starts: Gangs, anchor: int = -1, own: bool = False) -> Gangs:
        """Climb from each start to a KKT point among the alive vertices.

        A start loses its dead members, unless `own` is true. An anchor keeps some weight on the
        first side. A failed solve leaves a gang without members. `objective` is the paper's F,
        without dissent; with -k auto, it is the score that ranks.
        """
        terms = self.terms._replace(anchor=int(anchor))
        return solve_all(ground, terms, starts, own, self.auto)


@kernel
def solve_all(ground: Ground, terms: Terms, starts: Gangs, own: bool, auto: bool | None) -> Gangs:
    """`auto` is None rather than false, so that numba does not compile what it would not run."""
    indptr, objective = np.zeros(len(starts.indptr), np.int64), np.zeros(len(starts.indptr) - 1)
    vertex, side = np.empty(64, np.int32), np.empty(64, np.int32)
    weight, reward = np.empty(64), np.empty(64)
    slots, out, unit = working_set.new_slots(int64(64)), int64(0), ground.network.unit
    for g in range(len(objective)):
        slots = working_set.with_room(slots, int64(0), starts.indptr[g + 1] - starts.indptr[g])
        count, sides = int64(0), int64(0)
        for i in range(starts.indptr[g], starts.indptr[g + 1]):
            sides = max(sides, starts.side[i] + 1)
            if own or ground.alive[starts.vertex[i]]:
                working_set.put(slots, count, starts.vertex[i], starts.side[i], starts.weight[i])
                prefetch_rows(ground.network, slots.vertex[count])
                count += 1
        slots, count = climb(ground, terms, slots, count, sides)
        if auto is not None:
            slots, count, sides = add_sides(ground, terms, slots, count, sides)
        value = _value(slots, count, sides, terms.at_war, auto is not None)
        if value and not (
            terms.at_war and terms.dissent > 0 and _is_refuted(terms, slots, count, sides)
        ):
            vertex, side = grown(vertex, out + count), grown(side, out + count)
            weight, reward = grown(weight, out + count), grown(reward, out + count)
            for s in range(count):
                vertex[out], side[out] = slots.vertex[s], slots.side[s]
                weight[out], reward[out] = slots.weight[s], slots.reward[s] * unit
                out += 1
            objective[g] = value * unit
        indptr[g + 1] = out
    return Gangs(indptr, vertex[:out], side[:out], weight[:out], reward[:out], objective)


@kernel
def _is_refuted(terms: Terms, slots: Slots, count: int, sides: int) -> bool:
    weights = np.empty((count, count))
    for s in range(count):
        for t in range(count):
            payoff = slots.payoff[s, t] / (1.0 if slots.side[s] == slots.side[t] else -terms.alpha)
            weights[s, t] = payoff if slots.payoff[s, t] > 0 else payoff / terms.dissent
    return not is_borne_out(weights, slots.side, sides)


@kernel
def _value(slots: Slots, count: int, sides: int, at_war: bool, auto: bool) -> float:
    """What ranks a gang, or 0 if it is none."""
    for s in range(count):
        if slots.reward[s] <= 0:  # a stranger, there only to make up the size
            return 0.0
    terms, cohesion, opposition = between_sides(slots, count, sides, 0.0), 0.0, 0.0
    for one in range(sides):
        opponents = 0
        for other in range(sides):
            opponents += other != one and terms[one, other] > 0
            opposition += terms[one, other] * (other != one)
        cohesion += terms[one, one]
        if at_war and opponents < (sides - 1 if auto else 1):
            return 0.0
    if auto:
        return 2 * (cohesion + opposition / (sides - 1)) / sides
    return cohesion + opposition
