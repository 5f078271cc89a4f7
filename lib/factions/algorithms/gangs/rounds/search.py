"""Find the gangs of a graph that no one machine holds, in rounds of regions.

In a seeded round, executors propose seeds, the driver picks among them, each region around them is
peeled on its own, and one task accepts the best disjoint candidates. Once the strong gangs are
out, a sweep deals the rest into disjoint regions, which need no seeds and no merging. When what
is left fits one region, that finishes the search. The driver sees counts and seeds alone.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import add, or_
from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.rounds.finds import Finds
from factions.algorithms.gangs.rounds.merge import merge
from factions.algorithms.gangs.rounds.regions import DEGREES_PER_EDGE, Region, announce, in_regions
from factions.algorithms.gangs.rounds.survey import Survey, next_survey, propose
from factions.algorithms.gangs.rounds.wishes import Plan, Wishes, wishes
from factions.algorithms.gangs.search import search
from factions.core.hashing import rehash
from factions.core.native import Array
from factions.core.progress import log, report_progress, stage
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Materialized, Message
from factions.runtime.routes import joined, locate, to_owners

TOPICS = "found", "spent"
# The number of regions follows the graph and never the cluster, so that results don't either.
FEWEST_REGIONS, MOST_REGIONS, EDGES_PER_REGION = 8, 256, 1_250_000
# All that the driver ever holds.
MOST_SEEDS = 250_000
# Seeds and their foes may take about this share of a region's degrees.
SEED_SHARE = 1 / 2
# Rounds are seeded until this many gangs are in hand that no waiting candidate beats.
HEAD = 100
# Where sweeps follow, a region leaves to them what is below this share of its weakest seed's hope.
LEAST_OF_HOPE = 0.85
# A sweep's regions are this share of the budget. Smaller ones see so few edges that it takes more
# sweeps, and larger ones keep more cores waiting.
SWEEP_SHARE = 1 / 3
# A sweep pays while it takes at least this share of the vertices that have a foe.
WORTHWHILE = 0.05


class Tidings(NamedTuple):
    """What tasks tell the driver of a round, or the sum of that over the rounds."""

    gangs: int = 0
    best: Array = np.empty(0)
    # What a candidate might yet be worth, after a seeded round; -1 if it found none at all.
    waiting: float | None = None
    swept: bool = False
    fruitless: bool = False
    last: bool = False

    def then(self, later: "Tidings") -> "Tidings":
        waiting = self.waiting if later.waiting is None else later.waiting
        flags = map(or_, self[3:], later[3:])
        return Tidings(self.gangs + later.gangs, np.append(self.best, later.best), waiting, *flags)

    @property
    def head_is_settled(self) -> bool:
        if self.swept or self.waiting is None:
            return self.swept
        return bool(self.waiting < 0 or (self.best > self.waiting).sum() >= HEAD)


def search_in_rounds(whole: Survey, options: GangOptions, checkpoint: str | None = None) -> Dataset:
    """Disjoint gangs, as Finds under the keys of the blocks. They are yet to be settled."""
    rounds: list[Materialized] = []
    survey, surveyed = whole, 0
    while not (told := _told(rounds)).last and told.gangs < (options.top or math.inf):
        # A sweep breaks most gangs up. Only a lone quarrel is sure to survive it, and to grow back.
        pairs = options.initial_sides == 2 and options.min_size == 1 and options.top is None
        may_sweep = pairs and not told.fruitless
        sweeping = may_sweep and told.head_is_settled
        # Seeded rounds take little of the graph, so the first sweep needs no new survey.
        known = len(rounds) - (sweeping and not told.swept)
        if known > surveyed:
            with stage("survey"):
                survey, surveyed = next_survey(survey, _all(rounds[:known], "spent"), known), known
        if not survey.counts["seeds"]:
            break
        report_progress("rounds", 1 - survey.counts["seeds"] / whole.counts["seeds"])
        rest, plan = replace(options, top=options.top and options.top - told.gangs), None
        if survey.edges > options.region_edges and not sweeping:
            with stage("seed"):
                plan = _plan(survey, rest, fewest_triangles=int(may_sweep))
        if plan is not None and len(plan.seed):
            flow = _seeded(survey, rest, plan)
        else:
            homes = reduce(add, (kept.topics["spent"] for kept in rounds[known:]), survey.homes)
            flow = _sweep(survey, homes, rest, len(rounds))
        with stage("peel"):
            name = checkpoint and f"{checkpoint}-{len(rounds) + 1}"
            rounds.append(flow.materialize(*TOPICS, checkpoint=name))
        log.info("Round %d is finished: %d gangs so far.", len(rounds), _told(rounds).gangs)
    return _all(rounds, "found") if rounds else whole.blocks.parallelize([])


def _told(rounds: list[Materialized]) -> Tidings:
    return reduce(
        Tidings.then, (note for kept in rounds for note in kept.driver_messages), Tidings()
    )


def _all(rounds: list[Materialized], topic: str) -> Dataset:
    return reduce(add, (kept.topics[topic] for kept in rounds))


def _plan(survey: Survey, options: GangOptions, fewest_triangles: int) -> Plan:
    count = int(np.clip(survey.edges // EDGES_PER_REGION, FEWEST_REGIONS, MOST_REGIONS))
    # Were edges to fall at random, regions of this size would hold a quarter of them.
    # A few regions can afford more.
    entries = min(
        DEGREES_PER_EDGE * options.region_edges, survey.edges * max(count**-0.5, 4 / count)
    )
    most = min(MOST_SEEDS, count * max(1, options.region_edges // 8))
    seeds = propose(survey, options, most, fewest_triangles)
    before = np.cumsum(seeds.degree) - seeds.degree
    seeds = seeds.take(2 * before < SEED_SHARE * count * entries)
    least = LEAST_OF_HOPE * seeds.hope[-1] if fewest_triangles and len(seeds.hope) else 0
    return Plan.of(seeds, count, math.ceil(entries / len(survey.keys)), least)


def _seeded(survey: Survey, options: GangOptions, plan: Plan) -> Dataset:
    bounds = survey.bounds

    def wish(key: int, inbox: Inbox) -> Iterator[Message]:
        (block,), (home,) = inbox["block"], inbox["home"]
        yield from announce(
            key, home, wishes(block, home.vertex_hash, plan, options.k != 2), plan.regions
        )

    def peel(key: int, region: Region) -> Iterator[Message]:
        seeds = plan.seed[plan.region == key]
        most = min(options.top or len(seeds), len(seeds))
        found = _peeled(region, replace(options, top=most), plan.least)
        # A region that stopped early has not tried its seeds, and one that was cut lacks some.
        failed = seeds[(locate(region.vertex, seeds) >= 0) & (locate(found.vertex, seeds) < 0)]
        yield "candidates", 0, (found, failed[: 0 if found.gangs.n_gangs == most else None])

    def accept(_: int, inbox: Inbox) -> Iterator[Message]:
        candidates, failed = zip(*inbox["candidates"], strict=True)
        found, waiting = merge(list(candidates), options.top)
        yield from hand_over(found, bounds)
        tried = np.concatenate(failed)
        yield from to_owners("spent", bounds, tried, np.zeros(len(tried), np.bool_))
        yield (
            TO_DRIVER,
            0,
            Tidings(
                best=found.gangs.objective[:HEAD], waiting=waiting if found.gangs.n_gangs else -1
            ),
        )

    announced = (survey.blocks + survey.homes).group_by_key(wish, survey.keys)
    peeled = in_regions(survey, announced, plan.regions, options.region_edges, peel)
    return peeled.group_by_key(accept, [0])


def _sweep(survey: Survey, homes: Dataset, options: GangOptions, number: int) -> Dataset:
    """Of p disjoint regions, each has one edge in p².

    `homes` may come with what was spent since the survey.
    """
    # If few edges are at vertices with foes, sweeps would never make the graph fit. Then the
    # other vertices are left out, and join in settling.
    few = survey.counts["hostile_entries"] < survey.counts["entries"] / 4
    hostile_only = few and survey.edges > options.region_edges
    edges = survey.counts["hostile_entries"] // 2 if hostile_only else survey.edges
    count = 1
    if edges > options.region_edges:
        count = min(
            math.ceil(math.sqrt(edges / (SWEEP_SHARE * options.region_edges))), MOST_REGIONS
        )
    bounds, hostile = survey.bounds, survey.counts["hostile"]

    def deal(key: int, inbox: Inbox) -> Iterator[Message]:
        (home,), (vertex, died) = inbox["home"], joined(inbox["spent"], np.int32, np.bool_)
        dealt = home.hostile.copy() if hostile_only else home.degree > 0
        dealt[vertex[died] - home.routes.first] = False
        rows = np.flatnonzero(dealt)
        region = rehash(home.vertex_hash[rows], number) % count
        yield from announce(key, home, Wishes(rows, region, np.zeros(len(rows))), count)

    def peel(key: int, region: Region) -> Iterator[Message]:
        found = _peeled(region, options)
        yield from hand_over(found, bounds)
        fruitless = len(found.vertex) < WORTHWHILE * hostile / count
        yield TO_DRIVER, key, Tidings(swept=True, fruitless=fruitless, last=count == 1)

    dealt = homes.group_by_key(deal, survey.keys)
    return in_regions(survey, dealt, count, options.region_edges, peel)


def _peeled(region: Region, options: GangOptions, least: float = 0) -> Finds:
    return Finds.of(
        search(region.matrix, region.vertex_hash, options, min_objective=least),
        region.matrix,
        region.vertex,
        region.vertex_hash,
    )


def hand_over(found: Finds, bounds: Array) -> Iterator[Message]:
    holder = found.vertex_hash[found.gangs.vertex[found.gangs.indptr[:-1]]] % (len(bounds) - 1)
    yield from (("found", int(key), found.take(holder == key)) for key in np.unique(holder))
    yield from to_owners("spent", bounds, found.vertex, np.ones(len(found.vertex), np.bool_))
    yield TO_DRIVER, 0, Tidings(gangs=found.gangs.n_gangs)
