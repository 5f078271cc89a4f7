"""`--around` on a graph in blocks: search one region about the anchors, and widen it as needed."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.around import search_around
from factions.algorithms.gangs.rounds.finds import Finds
from factions.algorithms.gangs.rounds.regions import DEGREES_PER_EDGE, Region, announce, in_regions
from factions.algorithms.gangs.rounds.settle import offers_to
from factions.algorithms.gangs.rounds.survey import Home, Survey
from factions.algorithms.gangs.rounds.wishes import HUB_SHARE, Wishes
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.core.matrix import Block, Entries
from factions.core.native import Array
from factions.runtime.protocol import TO_DRIVER, Message
from factions.runtime.routes import joined, locate

MOST_REGIONS = 8


def around_in_regions(whole: Survey, options: GangOptions, anchors: Array) -> Finds:
    """Search the anchors' surroundings, again with any vertex from outside that beats a member."""
    wish, entries = np.unique(anchors), DEGREES_PER_EDGE * options.region_edges // 2
    for _ in range(2):
        wish = np.concatenate([wish, _neighbours(whole, np.sort(wish), entries)])

    def work(key: int, region: Region) -> Iterator[Message]:
        places = locate(region.vertex, anchors)
        gangs = search_around(
            split_by_sign(region.matrix, region.vertex_hash), options, places[places >= 0]
        )
        yield (
            TO_DRIVER,
            key,
            (Finds.of(gangs, region.matrix, region.vertex, region.vertex_hash), region.vertex),
        )

    for _ in range(MOST_REGIONS):
        announced = whole.homes.map(partial(_wished, pd.unique(wish)))
        ((finds, region),) = in_regions(whole, announced, 1, options.region_edges, work).collect()
        contacts = Entries.concat(whole.blocks.map(partial(_contacts, finds.vertex)).collect())
        finds, offers, beats = offers_to(finds, contacts, options)
        if not len(better := np.setdiff1d(offers.vertex[beats], region)):
            break
        wish = np.concatenate([anchors, finds.vertex, better, wish])
    return finds


def _wished(wish: Array, key: int, home: Home) -> Iterator[Message]:
    rows = wish - home.routes.first
    own = np.flatnonzero((rows >= 0) & (rows < len(home.vertex_hash)))
    own = own[np.argsort(rows[own])]
    return announce(key, home, Wishes(rows[own], 0 * own, -own.astype(float)), 1)


def _contacts(members: Array, key: int, block: Block) -> Iterator[Message]:
    edges = Entries(block.sources(), block.indices, block.weights)
    edges = edges.take(locate(members, edges.src) >= 0)
    yield TO_DRIVER, key, edges.take(locate(members, edges.dst) < 0)


def _neighbours(whole: Survey, core: Array, entries: int) -> Array:
    """By their edges to the core, of which foes count more, for the edges that they would cost."""
    share = -(-entries // len(whole.keys))

    def visit(key: int, block: Block) -> Iterator[Message]:
        degree, src = np.diff(block.indptr), block.sources()
        touching = (locate(core, block.indices) >= 0) & (locate(core, src) < 0)
        total = np.bincount(src - block.first, touching * (1.0 + (block.weights < 0)), len(degree))
        worth = total / np.sqrt(np.maximum(degree, 1))
        rows = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]
        rows = rows[np.cumsum(np.minimum(degree[rows], 1 + int(HUB_SHARE * share))) <= share]
        yield TO_DRIVER, key, (rows + block.first, worth[rows])

    vertex, worth = joined(whole.blocks.map(visit).collect(), np.int64, float)
    return vertex[np.argsort(-worth, kind="stable")]
