"""Find k camps of the highest polarity. This code runs on the driver, and never sees an edge.

Teams search side by side in the core of the graph. If that is not all of it, the best camps then
meet the vertices that are nearest to joining them, round after round.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from factions.algorithms.camps import cutting, exhaustive
from factions.algorithms.camps.annealing import Arena, Camps, Rest
from factions.algorithms.camps.moves import Terms
from factions.algorithms.camps.options import CampOptions
from factions.algorithms.camps.scores import Tally
from factions.algorithms.camps.teams import COOL, best_of_runs
from factions.core.native import Array
from factions.core.progress import report_progress, stage
from factions.graph.shards import Shards, map_copies

# At effort 1. The teams are as many on any machine, so that the result is the same.
TEAMS, RUNS, MOST_TEAMS = 4, 12, 32
# Below this many edges runs cost little, and chance matters more, so there are more of them.
FEW_EDGES, MORE_RUNS = 5_000, 3
POLISHING_STAGES = 8
# Rounds go on while they raise polarity by this share.
GAINING, MOST_ROUNDS = 1e-3, 40
# With --since: what a vertex's earlier place is worth, and by how much fresh camps must be better.
LOYALTY, CLEARLY = 0.02, 0.01


def find(shards: Shards, edges: int, options: CampOptions, earlier: Array | None = None) -> Array:
    """Each vertex's camp, numbered from the largest, or -1. Every vertex must have an edge."""
    k, label = options.k, np.full(shards.vertices, -1, np.int32)
    if shards.vertices < k:
        return label
    search = _Search(shards, edges, options)
    if exhaustive.is_tiny(shards.vertices, k):
        (label,) = map_copies(shards, 1, lambda _, m: exhaustive.best_of_all(m, k, options.share))
        fresh = Tally.of(shards, label, k).metrics()["polarity"]
    else:
        fresh, label, *_ = search.afresh()
    if earlier is not None:
        carried = search.polished(Camps.unscored(earlier, k), earlier)
        label = carried.label if carried.polarity * (1 + CLEARLY) > fresh else label
    return _by_size(label, k)


def _by_size(label: Array, k: int) -> Array:
    camps, first, sizes = np.unique(label[label >= 0], return_index=True, return_counts=True)
    number = np.full(k + 1, -1, np.int32)
    number[camps[np.lexsort((first, -sizes))]] = np.arange(len(camps))
    return np.asarray(number[label])


@dataclass
class _Search:
    shards: Shards
    edges: int
    options: CampOptions

    @cached_property
    def terms(self) -> Terms:
        weight = sum(self.shards.scan(lambda block: float(np.abs(block.weights).sum())))
        unit = weight / (2 * self.edges)
        return Terms(float(self.options.share), unit, np.empty(0, np.int32), LOYALTY)

    @property
    def fits(self) -> bool:
        return self.edges <= self.options.region_edges

    def afresh(self) -> Camps:
        options, label = self.options, np.full(self.shards.vertices, -1, np.int32)
        teams = int(np.clip(round(TEAMS * np.sqrt(options.effort)), 1, MOST_TEAMS))
        runs = max(2, round(options.effort * TEAMS * RUNS / teams))
        runs *= MORE_RUNS if self.edges < FEW_EDGES else 1
        with stage("prune"):
            chosen = label < 0 if self.fits else cutting.core(self.shards, options.region_edges)
        terms = self.terms._replace(home=np.full(chosen.sum(), -2, np.int32))

        def work(team: int, matrix: sp.csr_array, _: Array) -> Camps:
            rng = np.random.default_rng([options.seed, team])
            return best_of_runs(Arena(matrix, options.k, terms), runs, rng, leading=not team)

        with stage("search"):
            if chosen.any():
                found = cutting.in_copies(self.shards, chosen, label, options.k, teams, work)
                best = max(found, key=lambda camps: camps.polarity)
                label[chosen] = best.label
            else:
                best = Camps.unscored(label, options.k)
        best = best._replace(label=label)
        return best if self.fits else self.polished(best)

    def polished(self, camps: Camps, home: Array | None = None) -> Camps:
        with stage("polish"):
            for number in range(MOST_ROUNDS):
                report_progress(f"round {number + 1}", None)
                # The core's prices reflect what was scarce there, so the first round has none.
                start = camps if number else Camps.unscored(camps.label, self.options.k)
                before, found = camps.polarity, self._round(start, home, number)
                camps = found if found.polarity > before else camps
                if self.fits or (number and found.polarity <= before * (1 + GAINING)):
                    break
        return camps if camps.polarity else camps._replace(label=np.full_like(camps.label, -1))

    def _round(self, camps: Camps, home: Array | None, number: int) -> Camps:
        shards, options, k, label = self.shards, self.options, self.options.k, camps.label
        chosen = np.ones(len(label), np.bool_)
        if not self.fits:
            chosen = cutting.restless(shards, label, k, options.region_edges)
        outside, start = np.where(chosen, -1, label), camps._replace(label=label[chosen])
        if (outside >= 0).any():
            rest = Tally.of(shards, outside, k)
            sizes, totals = rest.sizes, rest.totals
        else:
            sizes, totals = np.zeros(k), np.zeros((k, k))
        homes = np.full(chosen.sum(), -2) if home is None else home[chosen]
        terms = self.terms._replace(home=homes.astype(np.int32))
        heat = 2 * COOL if home is None else LOYALTY / 10

        def work(team: int, matrix: sp.csr_array, pull: Array) -> Camps:
            rng = np.random.default_rng([options.seed, team, number])
            arena = Arena(matrix, k, terms._replace(strict=team == 1), Rest(pull, sizes, totals))
            return arena.anneal(start, heat, rng, POLISHING_STAGES)

        found = cutting.in_copies(shards, chosen, outside, k, 2, work)
        best = max(found, key=lambda camps: camps.polarity)
        outside[chosen] = best.label
        return best._replace(label=outside)
