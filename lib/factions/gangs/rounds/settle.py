"""Turn gangs found in regions into KKT points of the whole graph.

A region cannot see the vertex outside it that would join a gang. Each pass here is one update
phase for all gangs at once: the blocks name the free vertices that beat a member, and each gang
is solved again with them.
"""

from collections.abc import Iterable

import numpy as np

from factions.gangs import lua
from factions.gangs.groups import Gangs
from factions.gangs.network import split_by_sign
from factions.gangs.options import GangOptions
from factions.gangs.rewards import (
    Offers,
    Roster,
    best_offers,
    offers_above,
    per_camp,
)
from factions.gangs.solve import Solver
from factions.matrix import Block, Entries, adjacency_matrix
from factions.native import Array
from factions.progress import log
from factions.shards import Shards, edges_within, split_by_key

# Above the solver's own lead, so that it takes up every offer that is reported.
LEAD = 5 * lua.LEAD
# Vertices this close to a member's reward come along too. They often get in once weights shift,
# and that saves a pass.
NEAR = 0.9
# Each pass raises F or dissolves a gang, so this is only a guard.
MOST_PASSES = 100


def settle(shards: Shards, luck: Array, gangs: Gangs, options: GangOptions) -> Gangs:
    for number in range(MOST_PASSES):
        roster = Roster.of(gangs, shards.vertices)
        bar = per_camp(np.minimum, roster.camp, gangs.reward)
        offers = offers_over(shards, roster, options, NEAR * bar)
        beaten = np.zeros(gangs.total, np.bool_)
        beaten[roster.gang[offers.camp[offers.reward > (1 + LEAD) * bar[offers.camp]]]] = True
        log.debug("settling, pass %d: %d gangs can still improve", number + 1, beaten.sum())
        if not beaten.any():
            return gangs
        group = _share_out(shards.vertices, gangs, beaten, roster, offers, bar)
        solved = _solve_again(shards, luck, gangs.take(beaten), group, options)
        gangs = Gangs.join([gangs.take(~beaten), solved]).ranked(luck)
    log.warning("Some gangs were still moving after %d passes: see their kkt_gap.", MOST_PASSES)
    return gangs


def offers_over(shards: Shards, roster: Roster, options: GangOptions, bar: Array) -> Offers:
    alpha, dissent = float(options.alpha), float(options.dissent)

    def visit(block: Block) -> Offers:
        return best_offers([offers_above(block, roster, alpha, dissent, bar)], lua.ADMITTED)

    return best_offers(shards.scan(visit), lua.ADMITTED)


def _share_out(
    vertices: int, gangs: Gangs, beaten: Array, roster: Roster, offers: Offers, bar: Array
) -> Array:
    """Per vertex, the beaten gang that may use it: its own, or the best one that it improves."""
    number = np.where(beaten, np.cumsum(beaten) - 1, -1).astype(np.int32)
    group = np.full(vertices, -1, np.int32)
    group[gangs.vertex] = number[gangs.group]
    taker = number[roster.gang[offers.camp]]
    order = np.lexsort((taker, offers.reward <= (1 + LEAD) * bar[offers.camp]))
    order = order[taker[order] >= 0]
    vertex, first = np.unique(offers.vertex[order], return_index=True)
    group[vertex] = taker[order[first]]
    return group


def _solve_again(
    shards: Shards, luck: Array, gangs: Gangs, group: Array, options: GangOptions
) -> Gangs:
    """Solve each gang among the vertices of its group, in batches that fit a region."""
    sizes = np.bincount(group[group >= 0], minlength=gangs.total)
    batch = np.cumsum(sizes * (sizes - 1) // 2) // options.region_edges
    batch = np.unique(batch, return_inverse=True)[1]
    batches = int(batch[-1]) + 1

    def cut(block: Block) -> Iterable[tuple[int, Entries]]:
        edges = edges_within(block, group)
        return enumerate(split_by_key(edges, batch[group[edges.src]], batches))

    def work(key: int, pieces: list[Entries]) -> Gangs:
        edges, starts = Entries.join(pieces), gangs.take(batch == key)
        names = np.unique(np.concatenate([edges.src, edges.dst, starts.vertex]))
        ends = names.searchsorted(edges.src), names.searchsorted(edges.dst)
        network = split_by_sign(
            adjacency_matrix(Entries(*ends, edges.weight), len(names)), luck[names]
        )
        starts = starts._replace(vertex=names.searchsorted(starts.vertex).astype(np.int32))
        alive = np.ones(len(names), np.bool_)
        return Solver(network, options).solve(starts, alive).renamed(names)

    return Gangs.join(shards.shuffle(cut, work, batches))
