"""Solve batches of starts, on all threads."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.solver import working_set
from factions.algorithms.gangs.solver.adjacency import SolverContext, SplitAdjacency, prefetch_rows
from factions.algorithms.gangs.solver.climb import PROHIBITIVE_BETA, climb, side_pair_sums
from factions.algorithms.gangs.solver.consistency import is_consistent
from factions.algorithms.gangs.solver.sides import add_sides
from factions.algorithms.gangs.solver.working_set import ObjectiveParams, WorkingSet
from factions.core.native import Array, ensure_capacity, int64, kernel, thread_count, thread_map

# A batch holds up to this many starts of two vertices, and far fewer larger ones. So it ends in a
# fraction of a second, and Ctrl-C never waits long.
MAX_BATCH_STARTS = 2048
# For fewer starts of two vertices, another thread costs more than it gains.
MIN_BATCH_STARTS = 32


class Solver:
    """Solves starts on one graph. The result does not depend on the threads or the batches.

    Without `require_opposition`, any KKT point is returned, as the published baselines do.
    """

    def __init__(
        self, graph: SplitAdjacency, options: GangOptions, require_opposition: bool = True
    ) -> None:
        self.graph, self.auto = graph, options.k == "auto" or None
        beta = min(options.beta / graph.unit, PROHIBITIVE_BETA)
        alpha, dissent = float(options.alpha), float(options.dissent)
        self.params = ObjectiveParams(
            alpha, beta, dissent, 1 / options.min_size, -1, require_opposition
        )
        # The cost of a start, relative to one of two vertices.
        self._cost = (options.initial_sides * options.min_size / 2) ** 1.5
        self._scratch_arrays: SimpleQueue[tuple[Array, Array, Array]] = SimpleQueue()

    @contextmanager
    def thread_context(self, alive: Array) -> Iterator[SolverContext]:
        """Lend a thread its scratch arrays, which are too large to allocate for each batch."""
        try:
            arrays = self._scratch_arrays.get_nowait()
        except Empty:
            size = self.graph.vertices + 1
            marks = np.zeros((3, size // 32 + 1), np.uint32)
            arrays = np.zeros((size, 2), np.float32), marks, np.empty(2 * size, np.uint32)
        yield SolverContext(self.graph, alive, *arrays)
        self._scratch_arrays.put(arrays)

    def batches(self, count: int, max_size: int | None = None) -> list[slice]:
        """Split a number of starts into at least one batch, and into several for each thread."""
        even = max(count / (4 * thread_count() - 3), MIN_BATCH_STARTS / self._cost)
        size = math.ceil(min(even, max_size or MAX_BATCH_STARTS / self._cost))
        return [slice(first, first + size) for first in range(0, max(count, 1), size)]

    def solve(
        self, starts: Gangs, alive: Array, anchor: int = -1, keep_dead: bool = False
    ) -> Gangs:
        """Solve the starts on all threads, as `solve_on` does on one."""

        def solve_batch(batch: slice) -> Gangs:
            part = starts._replace(indptr=starts.indptr[batch.start : batch.stop + 1])
            with self.thread_context(alive) as context:
                return self.solve_on(context, part, anchor, keep_dead)

        return Gangs.concat(thread_map(solve_batch, self.batches(starts.n_gangs)))

    def solve_on(
        self, context: SolverContext, starts: Gangs, anchor: int = -1, keep_dead: bool = False
    ) -> Gangs:
        """Climb from each start to a KKT point among the alive vertices, on this thread.

        A start loses its dead members, unless `keep_dead` is true. The vertex `anchor` keeps some
        weight on the first side. A failed solve leaves a gang without members. The `objective` of
        the result is the paper's F, without dissent; with -k auto, it is the score that ranks.
        """
        params = self.params._replace(anchor=int(anchor))
        return solve_all(context, params, starts, keep_dead, self.auto)


@kernel
def solve_all(
    context: SolverContext,
    params: ObjectiveParams,
    starts: Gangs,
    keep_dead: bool,
    auto: bool | None,
) -> Gangs:
    """Solve each start in turn. This is the kernel behind `Solver.solve_on`.

    `auto` is None rather than False, so that numba does not compile the branch that is not run.
    """
    indptr, objective = np.zeros(len(starts.indptr), np.int64), np.zeros(len(starts.indptr) - 1)
    vertex, side = np.empty(64, np.int32), np.empty(64, np.int32)
    weight, reward = np.empty(64), np.empty(64)
    work, out, unit = working_set.new_working_set(int64(64)), int64(0), context.graph.unit
    for g in range(len(objective)):
        work = working_set.reserve(work, int64(0), starts.indptr[g + 1] - starts.indptr[g])
        count, sides = int64(0), int64(0)
        for i in range(starts.indptr[g], starts.indptr[g + 1]):
            sides = max(sides, starts.side[i] + 1)
            if keep_dead or context.alive[starts.vertex[i]]:
                working_set.set_entry(
                    work, count, starts.vertex[i], starts.side[i], starts.weight[i]
                )
                prefetch_rows(context.graph, work.vertex[count])
                count += 1
        work, count = climb(context, params, work, count, sides)
        if auto is not None:
            work, count, sides = add_sides(context, params, work, count, sides)
        value = _ranking_objective(work, count, sides, params.require_opposition, auto is not None)
        if value and not (
            params.require_opposition
            and params.dissent > 0
            and _is_inconsistent(params, work, count, sides)
        ):
            vertex, side = ensure_capacity(vertex, out + count), ensure_capacity(side, out + count)
            weight = ensure_capacity(weight, out + count)
            reward = ensure_capacity(reward, out + count)
            for s in range(count):
                vertex[out], side[out] = work.vertex[s], work.side[s]
                weight[out], reward[out] = work.weight[s], work.reward[s] * unit
                out += 1
            objective[g] = value * unit
        indptr[g + 1] = out
    return Gangs(indptr, vertex[:out], side[:out], weight[:out], reward[:out], objective)


@kernel
def _is_inconsistent(params: ObjectiveParams, work: WorkingSet, count: int, sides: int) -> bool:
    """Recover the members' signed edges from the payoffs, and check them with `is_consistent`."""
    weights = np.empty((count, count))
    for s in range(count):
        for t in range(count):
            payoff = work.payoff[s, t] / (1.0 if work.side[s] == work.side[t] else -params.alpha)
            weights[s, t] = payoff if work.payoff[s, t] > 0 else payoff / params.dissent
    return not is_consistent(weights, work.side, sides)


@kernel
def _ranking_objective(
    work: WorkingSet, count: int, sides: int, require_opposition: bool, auto: bool
) -> float:
    """Return the value that ranks a KKT point, or 0 if the point does not count as a gang."""
    for s in range(count):
        # This member contributes nothing, and only pads its side to the minimum size.
        if work.reward[s] <= 0:
            return 0.0
    sums, cohesion, opposition = side_pair_sums(work, count, sides, 0.0), 0.0, 0.0
    for one in range(sides):
        opponents = 0
        for other in range(sides):
            opponents += other != one and sums[one, other] > 0
            opposition += sums[one, other] * (other != one)
        cohesion += sums[one, one]
        if require_opposition and opponents < (sides - 1 if auto else 1):
            return 0.0
    if auto:
        return 2 * (cohesion + opposition / (sides - 1)) / sides
    return cohesion + opposition
