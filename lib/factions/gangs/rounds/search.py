"""Find the gangs of a graph that no one machine holds, in rounds of seed regions.

Each round draws seeds, grows overlapping regions around them, peels every region on its own, and
accepts the best disjoint candidates. Once what is left fits one region, that region finishes the
search. This code runs on the driver, and sees per-vertex data and candidates alone.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from factions.gangs.groups import Gangs, accept_disjoint
from factions.gangs.options import GangOptions
from factions.gangs.peel import MOST_FAILURES
from factions.gangs.rounds.regions import Survey, grow_regions, rank_seeds, survey
from factions.gangs.rounds.settle import settle
from factions.gangs.search import search
from factions.native import Array
from factions.progress import advance, log, stage
from factions.shards import Shards, map_regions

# The first round accepts this many gangs, and each round this many times more than the last.
# Few at first: a mediocre gang accepted early steals from a good one that no region has met yet.
FIRST_QUOTA, GROWTH = 32, 4
SEEDS_PER_GANG = 8
# Seeds may fill about this share of a region's budget. The rest is for their friends.
SEEDS_PER_EDGE = 1 / 8
# The number of regions follows the graph and never the cluster, so that results don't either.
FEWEST_REGIONS, MOST_REGIONS = 4, 256


class Standing(NamedTuple):
    """All that a finished round hands to the next, and so all that a restart needs."""

    rounds: int
    accepted: Gangs
    pool: Gangs
    failures: Array

    def to_arrays(self) -> list[Array]:
        return [np.array(self.rounds), self.failures, *self.accepted, *self.pool]

    @classmethod
    def from_arrays(cls, arrays: list[Array]) -> "Standing":
        rounds, failures, *columns = arrays
        half = len(columns) // 2
        return cls(int(rounds), Gangs(*columns[:half]), Gangs(*columns[half:]), failures)


def search_in_rounds(
    shards: Shards,
    luck: Array,
    options: GangOptions,
    resume: Standing | None = None,
    save: Callable[[Standing], None] = lambda standing: None,
) -> Gangs:
    nothing = Gangs.join([])
    standing = resume or Standing(0, nothing, nothing, np.zeros(shards.vertices, np.int8))
    if resume:
        log.info("Resuming after round %d, with %d gangs.", resume.rounds, resume.accepted.total)
    most_seeds = 1
    while True:
        rng = np.random.default_rng([options.seed, standing.rounds])
        alive = np.ones(shards.vertices, np.bool_)
        alive[standing.accepted.vertex] = False
        with stage("seed"):
            view = survey(shards, alive, rng)
        hopeful = (view.foe >= 0) & (standing.failures < MOST_FAILURES)
        most_seeds = max(most_seeds, int(hopeful.sum()))
        advance("rounds", 1 - hopeful.sum() / most_seeds)
        hopeful &= standing.accepted.total < (options.top or np.inf)
        if not hopeful.any() or view.degree.sum() // 2 <= options.region_edges:
            break
        standing = _round(shards, luck, options, standing, alive, view, hopeful, rng)
        save(standing)
        log.info("Round %d is finished: %d gangs so far.", standing.rounds, standing.accepted.total)

    last = (
        _peel_regions(shards, luck, [np.flatnonzero(view.degree)], options) if hopeful.any() else []
    )
    gangs = Gangs.join([standing.accepted, *last]).ranked(luck)
    gangs = gangs.take(slice(options.top))
    if standing.rounds == 0:
        return gangs
    with stage("settle"):
        return settle(shards, luck, gangs, options)


def _round(
    shards: Shards,
    luck: Array,
    options: GangOptions,
    standing: Standing,
    alive: Array,
    view: Survey,
    hopeful: Array,
    rng: np.random.Generator,
) -> Standing:
    budget = options.region_edges
    count = int(np.clip(view.degree.sum() // 2 // budget, FEWEST_REGIONS, MOST_REGIONS))
    room = count * max(1, int(SEEDS_PER_EDGE * budget))
    quota = min(FIRST_QUOTA * GROWTH**standing.rounds, max(1, room // 2))
    with stage("seed"):
        firsts = rank_seeds(shards, alive, view, hopeful, rng)[: min(room, SEEDS_PER_GANG * quota)]
    with stage("cut"):
        count = min(count, len(firsts))
        seeds = [firsts[number::count] for number in range(count)]
        # The best candidates get another look, with new neighbours.
        pinned = [standing.pool.take(slice(number, quota, count)).vertex for number in range(count)]
        regions = grow_regions(shards, alive, view, seeds, pinned, options)
    found = _peel_regions(shards, luck, regions, options, max(FIRST_QUOTA, 4 * quota // count))

    pool = Gangs.join([standing.pool, *found]).ranked(luck).distinct()
    taken = accept_disjoint(pool, alive, quota)
    failures = standing.failures.copy()
    if taken.sum() < quota:  # the regions gave all they had, so seeds that are left have failed
        failures[np.intersect1d(firsts, np.concatenate([firsts[:1], *regions]))] += 1
    accepted = Gangs.join([standing.accepted, pool.take(taken)])
    return Standing(standing.rounds + 1, accepted, pool.take(pool.intact(alive)), failures)


def _peel_regions(
    shards: Shards, luck: Array, regions: list[Array], options: GangOptions, most: int | None = None
) -> list[Gangs]:
    with stage("peel"):
        found = map_regions(
            shards,
            regions,
            lambda i, matrix: search(matrix, luck[regions[i]], replace(options, top=most)),
        )
    return [gangs.renamed(region) for gangs, region in zip(found, regions, strict=True)]
