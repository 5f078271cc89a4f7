"""Find the best gangs of a graph in blocks, in a few rounds of overlapping regions.

Each region is peeled on its own, and sends its best gangs to the driver as candidates. The driver
makes seeds of them, and a seed's next region has the vertices that are most tied to it. So a gang
that one round saw in part is found whole by the next. A round has three kinds of regions:

- Many small ones, each around some of the seeds. The first round groups by min-hashing instead.
- One of the strongest ties to all seeds, in which the best candidates compete for their members.
- Two of the highest degrees, since hubs form gangs without sharing most of their neighbours.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from factions.algorithms.gangs.groups import Gangs, accept_disjoint
from factions.algorithms.gangs.search import search
from factions.algorithms.gangs.waves.assignment import (
    SeedSets,
    fill_in_turn,
    min_hash_neighbours,
    strongest_ties,
)
from factions.algorithms.gangs.waves.batch import best_first
from factions.algorithms.gangs.waves.problem import Problem
from factions.algorithms.gangs.waves.subgraphs import MAX_REGIONS, Assignment, Region, send_rows
from factions.core.hashing import rehash
from factions.core.lookup import locate
from factions.core.matrix import Block
from factions.core.progress import log, report_progress, stage
from factions.runtime.protocol import TO_DRIVER, Inbox, Message

# Rounds go on until this many gangs are final, within these limits.
MIN_FINAL, MIN_ROUNDS, MAX_ROUNDS = 100, 3, 6
# The keys of the regions: those of hubs, then that of all seeds, and then the small ones.
HUB_REGIONS, ALL_SEEDS, FIRST_SMALL = 2, 2, 3
MIN_SMALL_REGIONS, EDGES_PER_SMALL_REGION = 12, 300_000
# The small regions of a round receive an entry for every other edge, or at least this many.
MIN_ROUND_ENTRIES = 50_000_000
# A vertex joins up to this many small regions by min-hashing, or by its ties to seeds.
MIN_HASHES, TIES = 2, 8
# The driver receives up to this many members from all small regions, and from each large one.
SMALL_MEMBERS, LARGE_MEMBERS = 400_000, 60_000
# The best gangs are final after a round, as far as they fill this share of the region of all seeds.
FINAL_SHARE = 1 / 4
# This share of the disjoint candidates is returned. The rest are no better than later gangs.
RETURNED_SHARE = 1 / 4
# Objectives this close count as equal when hubs are set aside.
SLACK = 0.98


def find_best_gangs(problem: Problem) -> Gangs:
    """Return disjoint gangs, best first. Each is a KKT point of its region, and maybe no more."""
    final = best = Gangs.concat([])
    seeds, good, top = None, 0.0, problem.options.top
    for number in range(MAX_ROUNDS):
        report_progress("seed", number / max(MIN_ROUNDS, number + 1))
        with stage("seed"):
            found, sizes = _peel_regions(problem, number, seeds, good)
        candidates = Gangs.concat([best, *found.values()])
        candidates = candidates.take(best_first(candidates))
        best = candidates.take(accept_disjoint(candidates, np.ones(problem.vertices, np.bool_)))
        log.info("Round %d is finished: %d seeds.", number + 1, final.n_gangs + best.n_gangs)
        if not best.n_gangs:
            break
        if seeds is None:
            # A good gang is one that the densest region gives before half of it is used up.
            early = found[0].objective[found[0].indptr[:-1] <= sizes[0] / 2]
            good = SLACK * early.min(initial=best.objective[0])
        is_final = best.indptr[1:] <= FINAL_SHARE * sizes.get(ALL_SEEDS, 0)
        final, best = Gangs.concat([final, best.take(is_final)]), best.take(~is_final)
        if number + 1 >= MIN_ROUNDS and final.n_gangs >= min(MIN_FINAL, top or MIN_FINAL):
            break
        seeds = _make_seeds(candidates, best, final, problem.vertices)
    best = Gangs.concat([final, best])
    count = max(final.n_gangs, int(RETURNED_SHARE * best.n_gangs), MIN_FINAL)
    return best.take(best_first(best)[: top or count])


def _peel_regions(
    problem: Problem, number: int, seeds: SeedSets | None, good: float
) -> tuple[dict[int, Gangs], dict[int, int]]:
    """Return the best gangs and the number of vertices of each region, by its key."""
    options, vertices, salt = problem.options, problem.vertices, problem.salt(number)
    small = problem.edges // EDGES_PER_SMALL_REGION
    regions = min(FIRST_SMALL + max(small, MIN_SMALL_REGIONS), MAX_REGIONS)
    limits = np.full(regions, problem.entry_limit)
    limits[FIRST_SMALL:] = min(limits[0], max(problem.edges // 2, MIN_ROUND_ENTRIES) // regions)
    limits = limits / len(problem.keys)

    def assign(_: int, block: Block) -> Iterator[Message]:
        if seeds is None:
            near = _assign_by_min_hash(block, vertices, salt, regions)
        else:
            near = _assign_to_seeds(block, seeds, regions)
        hubs = _assign_hubs(block, seeds, good, limits[0])
        return send_rows(block, Assignment.concat([*near, hubs]), limits)

    def peel(key: int, inbox: Inbox) -> Iterator[Message]:
        region = Region.assemble(inbox.pop("rows"), options.region_edges)
        members = LARGE_MEMBERS if key < FIRST_SMALL else SMALL_MEMBERS // regions
        top = 1 + members // (2 * options.initial_sides * options.min_size)
        asked = replace(options, top=min(top, options.top or top))
        vertex_hash, least = rehash(region.vertex, salt + key), good if key < HUB_REGIONS else 0
        gangs = search(region.matrix, vertex_hash, asked, least)
        gangs = gangs.take(gangs.indptr[:-1] < members).relabel(region.vertex)
        yield TO_DRIVER, key, (key, gangs, len(region.vertex))

    peeled = problem.blocks.map(assign).group_by_key(peel, range(regions))
    reports = peeled.materialize(checkpoint=problem.checkpoint(f"seeds-{number}")).driver_messages
    return {key: gangs for key, gangs, _ in reports}, {key: size for key, _, size in reports}


def _assign_by_min_hash(block: Block, vertices: int, salt: int, regions: int) -> list[Assignment]:
    """A full region keeps its low degrees, whose min-hashes say most about them."""
    degree, everyone = np.diff(block.indptr), np.ones(vertices, np.bool_)
    rows, parts = np.flatnonzero(degree), []
    for own_salt in range(salt, salt + MIN_HASHES):
        hashes = rehash(min_hash_neighbours(block, everyone, own_salt)[rows], own_salt)
        parts.append(
            Assignment(rows, FIRST_SMALL + hashes % (regions - FIRST_SMALL), 1 / degree[rows])
        )
    return parts


def _assign_to_seeds(block: Block, seeds: SeedSets, regions: int) -> list[Assignment]:
    row, seed, strength = strongest_ties(block, seeds, TIES)
    strongest = np.flatnonzero(np.diff(row, prepend=-1))
    return [
        Assignment(row, FIRST_SMALL + seed % (regions - FIRST_SMALL), strength),
        Assignment(row[strongest], np.full(len(strongest), ALL_SEEDS), strength[strongest]),
    ]


def _assign_hubs(block: Block, seeds: SeedSets | None, good: float, limit: float) -> Assignment:
    """Fill the regions of hubs in turn, by falling degree, with the rows in no good gang."""
    degree = np.diff(block.indptr)
    if seeds is not None:
        rows = locate(seeds.vertex, np.arange(block.vertices.start, block.vertices.stop))
        degree[np.append(seeds.floor, 0)[rows] > good] = 0
    region = fill_in_turn(block, degree, limit)
    rows = np.flatnonzero((region < HUB_REGIONS) & (degree > 0))
    return Assignment(rows, region[rows], degree[rows].astype(float))


def _make_seeds(candidates: Gangs, best: Gangs, final: Gangs, vertices: int) -> SeedSets:
    """Make a seed of the members of each ranked candidate that no better candidate has.

    A member of a `best` gang joins no weaker seed, and a member of a `final` one joins none.
    """
    first = np.full(vertices, candidates.n_gangs, np.int32)
    np.minimum.at(first, candidates.vertex, candidates.group.astype(np.int32))
    first[final.vertex] = -1
    gang = first[vertex := np.flatnonzero(first < candidates.n_gangs).astype(np.int32)]
    floor = np.where(gang < 0, np.inf, 0)
    floor[locate(vertex, best.vertex)] = best.objective[best.group]
    used = np.bincount(gang[gang >= 0], minlength=candidates.n_gangs) > 0
    seed = np.where(gang < 0, -1, np.cumsum(used)[gang] - 1).astype(np.int32)
    return SeedSets(vertex, seed, floor, candidates.objective[used])
