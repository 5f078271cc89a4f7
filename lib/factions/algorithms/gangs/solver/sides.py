"""`-k auto`: add sides to a gang for as long as they all stay opposed to each other.

The outsider that is most opposed to all sides starts another one, and the gang climbs again. The
side stays if every two sides are then at least half as opposed as the most opposed two.
"""

import numpy as np

from factions.algorithms.gangs.solver import working_set
from factions.algorithms.gangs.solver.adjacency import SolverContext
from factions.algorithms.gangs.solver.climb import climb, side_pair_sums
from factions.algorithms.gangs.solver.update import ENMITY, beats
from factions.algorithms.gangs.solver.working_set import ObjectiveParams, WorkingSet
from factions.core.native import Array, binary_search, int64, kernel

MIN_OPPOSITION_RATIO = 0.5
# The most opposed outsider may have no allies to form a side with, so a few are tried.
SEEDS_PER_NEW_SIDE = 3


@kernel
def add_sides(
    context: SolverContext, params: ObjectiveParams, work: WorkingSet, count: int, sides: int
) -> tuple[WorkingSet, int, int]:
    """Add sides to a solved gang, and return its working set, entry count and number of sides."""
    added = opposition_range(work, count, sides)[0] > 0
    while added:
        added, reference = False, opposition_range(work, count, sides)[1]
        for v in _new_side_seeds(
            context, work, count, sides, MIN_OPPOSITION_RATIO * reference / params.alpha
        ):
            trial = working_set.new_working_set(count + 32)
            for s in range(count):
                working_set.set_entry(trial, s, work.vertex[s], work.side[s], work.weight[s])
            working_set.set_entry(trial, count, v, sides, 1.0)
            trial, members = climb(context, params, trial, count + 1, sides + 1)
            weakest, strongest = opposition_range(trial, members, sides + 1)
            if weakest >= MIN_OPPOSITION_RATIO * strongest > 0:
                work, count, sides, added = trial, members, sides + 1, True
                break
    return work, count, sides


@kernel
def opposition_range(work: WorkingSet, count: int, sides: int) -> tuple[float, float]:
    """Return the weakest and the strongest opposition between two sides, net of dissent."""
    sums, weakest, strongest = side_pair_sums(work, count, sides, -np.inf), np.inf, 0.0
    for one in range(sides):
        for other in range(one):
            weakest, strongest = min(weakest, sums[one, other]), max(strongest, sums[one, other])
    return weakest, strongest


@kernel
def _new_side_seeds(
    context: SolverContext, work: WorkingSet, count: int, sides: int, threshold: float
) -> Array:
    """Return the most opposed alive outsiders whose enmity to every side reaches `threshold`."""
    graph, alive, scratch = context.graph, context.alive, context.sums[:, ENMITY]
    indptr, indices, strength, _, vertex_hash = graph
    for s in range(count):
        for i in range(indptr[2 * work.vertex[s] + 1], indptr[2 * work.vertex[s] + 2]):
            scratch[indices[i]] += work.weight[s] * strength[i]
    for s in range(count):
        scratch[work.vertex[s]] = 0
    best = np.full(SEEDS_PER_NEW_SIDE, -1)
    best_enmity = np.zeros(SEEDS_PER_NEW_SIDE)
    side_enmity = np.zeros(sides)
    for s in range(count):
        for i in range(indptr[2 * work.vertex[s] + 1], indptr[2 * work.vertex[s] + 2]):
            v = indices[i]
            total, scratch[v] = scratch[v], 0
            if total < sides * threshold or total < best_enmity[-1] or not alive[v]:
                continue
            side_enmity[:] = 0
            for t in range(count):
                at = binary_search(indices, indptr[2 * v + 1], indptr[2 * v + 2], work.vertex[t])
                side_enmity[work.side[t]] += 0.0 if at < 0 else work.weight[t] * strength[at]
            if side_enmity.min() >= threshold:
                new = int64(v)
                for at in range(SEEDS_PER_NEW_SIDE):
                    if beats(total, best_enmity[at], vertex_hash, new, vertex_hash[best[at]]):
                        best[at], new, best_enmity[at], total = (
                            new,
                            best[at],
                            total,
                            best_enmity[at],
                        )
    return best[: (best >= 0).sum()]
