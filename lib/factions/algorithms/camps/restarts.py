"""One team's search in a graph in memory: fresh starts at first, then variations of its best."""

from dataclasses import replace

import numpy as np

from factions.algorithms.camps import starts
from factions.algorithms.camps.annealing import Arena, Camps

# A run starts at a heat from COOL to HOT / ln(vertices); hotter, and chance fills the camps.
COOL, HOT = 0.03, 2.3


def best_of_runs(arena: Arena, runs: int, rng: np.random.Generator, leading: bool) -> Camps:
    """Among many friendships, prices are too slow to part the camps. So there every other run is
    strict. The `leading` team starts from the spectral method."""
    k, strength = arena.k, abs(arena.matrix).sum(axis=1) / arena.terms.unit
    best, hot = (
        Camps.unscored(np.full(len(strength), -1, np.int32), k),
        HOT / np.log(len(strength) + 2),
    )
    strict_arena, crowded = replace(arena, terms=arena.terms._replace(strict=True)), False
    for run in range(runs):
        strict, again = run % 2 and (crowded or not best.polarity), best.polarity and run % 4 == 3
        if strict and again:
            start = Camps.unscored(best.label, k)
        elif strict:
            start = starts.strangers(arena, strength, rng)
        elif leading and not run:
            start = Camps.unscored(starts.spectral(arena.matrix, k), k)
        elif run < runs / 3 or not best.polarity:
            start = starts.around_a_vertex(arena, strength, rng)
        else:
            start = best if again else starts.with_one_camp_anew(arena, best, strength, rng)
        heat = COOL * (hot / COOL) ** rng.random()
        found = (strict_arena if strict else arena).anneal(start, heat, rng)
        crowded = crowded or (not strict and bool(found.tolls.any()))
        best = found if found.polarity > best.polarity else best
    return best
