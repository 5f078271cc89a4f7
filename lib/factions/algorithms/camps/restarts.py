"""One chain's series of annealing runs: fresh starts at first, then variations of its best."""

from dataclasses import replace

import numpy as np

from factions.algorithms.camps import starts
from factions.algorithms.camps.annealing import Annealer, Solution

# A run starts at a temperature between the minimum and the scale divided by ln(vertices). Any
# hotter, and random moves fill the camps.
MIN_START_TEMPERATURE, MAX_START_SCALE = 0.03, 2.3


def best_of_runs(
    annealer: Annealer, runs: int, rng: np.random.Generator, spectral_start: bool
) -> Solution:
    """Anneal `runs` times, and return the best solution.

    Where most edges are positive, the penalties grow too slowly to part the camps. There every
    other run is strict, which forbids moves that make two camps friends. With `spectral_start`, the
    first run starts from the spectral method's camps.
    """
    k, strength = annealer.k, abs(annealer.matrix).sum(axis=1) / annealer.params.unit
    best = Solution.unscored(np.full(len(strength), -1, np.int32), k)
    hot = MAX_START_SCALE / np.log(len(strength) + 2)
    strict_annealer = replace(annealer, params=annealer.params._replace(strict=True))
    had_friendly_camps = False
    for run in range(runs):
        strict = run % 2 and (had_friendly_camps or not best.polarity)
        from_best = best.polarity and run % 4 == 3
        if strict and from_best:
            start = Solution.unscored(best.label, k)
        elif strict:
            start = starts.from_single_vertices(annealer, strength, rng)
        elif spectral_start and not run:
            start = Solution.unscored(starts.spectral(annealer.matrix, k), k)
        elif run < runs / 3 or not best.polarity:
            start = starts.from_neighbourhood(annealer, strength, rng)
        else:
            start = best if from_best else starts.replace_one_camp(annealer, best, strength, rng)
        temperature = MIN_START_TEMPERATURE * (hot / MIN_START_TEMPERATURE) ** rng.random()
        found = (strict_annealer if strict else annealer).anneal(start, temperature, rng)
        had_friendly_camps = had_friendly_camps or (
            not strict and bool(found.pair_multipliers.any())
        )
        best = found if found.polarity > best.polarity else best
    return best
