"""`-k auto`: add sides to a gang for as long as they all stay opposed to each other.

The free vertex that is most opposed to all sides starts another one, and the gang climbs again.
The side stays if every two sides are then at least half as opposed as the most opposed two.
"""

import numpy as np

from factions.algorithms.gangs.solver import working_set
from factions.algorithms.gangs.solver.climb import between_sides, climb
from factions.algorithms.gangs.solver.working_set import Slots, Terms
from factions.algorithms.gangs.solver.adjacency import Ground
from factions.algorithms.gangs.solver.update import ENMITY, beats
from factions.core.native import Array, find, int64, kernel

OPPOSED = 0.5
# A lone troublemaker can be the best challenger and yet start no side, so a few get a try.
CHALLENGERS = 3


@kernel
def add_sides(
    ground: Ground, terms: Terms, slots: Slots, count: int, sides: int
) -> tuple[Slots, int, int]:
    grown = opposition_range(slots, count, sides)[0] > 0
    while grown:
        grown, most = False, opposition_range(slots, count, sides)[1]
        for v in _challengers(ground, slots, count, sides, OPPOSED * most / terms.alpha):
            trial = working_set.new_slots(count + 32)
            for s in range(count):
                working_set.put(trial, s, slots.vertex[s], slots.side[s], slots.weight[s])
            working_set.put(trial, count, v, sides, 1.0)
            trial, members = climb(ground, terms, trial, count + 1, sides + 1)
            weakest, strongest = opposition_range(trial, members, sides + 1)
            if weakest >= OPPOSED * strongest > 0:
                slots, count, sides, grown = trial, members, sides + 1, True
                break
    return slots, count, sides


@kernel
def opposition_range(slots: Slots, count: int, sides: int) -> tuple[float, float]:
    terms, least, most = between_sides(slots, count, sides, -np.inf), np.inf, 0.0
    for one in range(sides):
        for other in range(one):
            least, most = min(least, terms[one, other]), max(most, terms[one, other])
    return least, most


@kernel
def _challengers(ground: Ground, slots: Slots, count: int, sides: int, bar: float) -> Array:
    """The best few free vertices whose opposition to every side is at least the bar."""
    network, alive, scratch = ground.network, ground.alive, ground.sums[:, ENMITY]
    indptr, indices, strength, _, vertex_hash = network
    for s in range(count):
        for i in range(indptr[2 * slots.vertex[s] + 1], indptr[2 * slots.vertex[s] + 2]):
            scratch[indices[i]] += slots.weight[s] * strength[i]
    for s in range(count):
        scratch[slots.vertex[s]] = 0
    best, worth, against = np.full(CHALLENGERS, -1), np.zeros(CHALLENGERS), np.zeros(sides)
    for s in range(count):
        for i in range(indptr[2 * slots.vertex[s] + 1], indptr[2 * slots.vertex[s] + 2]):
            v = indices[i]
            total, scratch[v] = scratch[v], 0
            if total < sides * bar or total < worth[-1] or not alive[v]:
                continue
            against[:] = 0
            for t in range(count):
                at = find(indices, indptr[2 * v + 1], indptr[2 * v + 2], slots.vertex[t])
                against[slots.side[t]] += 0.0 if at < 0 else slots.weight[t] * strength[at]
            if against.min() >= bar:
                new = int64(v)
                for at in range(CHALLENGERS):
                    if beats(total, worth[at], vertex_hash, new, vertex_hash[best[at]]):
                        best[at], new, worth[at], total = new, best[at], total, worth[at]
    return best[: (best >= 0).sum()]
