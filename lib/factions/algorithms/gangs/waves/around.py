"""`--around` on a graph in blocks: search one region about the anchors, and widen it as needed."""

from collections.abc import Iterator

import numpy as np

from factions.algorithms.gangs.peeling.around import search_around
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.waves.batch import GangBatch
from factions.algorithms.gangs.waves.problem import ENTRIES_PER_EDGE, Problem
from factions.algorithms.gangs.waves.subgraphs import REQUIRED, Assignment, Region, send_rows
from factions.core.hashing import rehash
from factions.core.lookup import locate
from factions.core.matrix import Block
from factions.core.native import Array, offsets
from factions.core.progress import stage
from factions.runtime.protocol import TO_DRIVER, Inbox, Message

MAX_ROUNDS = 8


def search_around_in_region(problem: Problem, anchors: Array) -> GangBatch:
    """Return the anchors' gangs, once a region has had the neighbours of all their members."""
    core = outer = np.unique(anchors)
    for number in range(MAX_ROUNDS):
        with stage("mine"):
            batch, vertices = _search_once(problem, anchors, core, outer)
        if number and np.isin(batch.gangs.vertex, core).all():
            break
        core, outer = np.union1d(core, batch.gangs.vertex), outer if number else vertices
    return batch


def _search_once(
    problem: Problem, anchors: Array, core: Array, outer: Array
) -> tuple[GangBatch, Array]:
    """Search the `core`, then its neighbours, then those of `outer`, as far as they fit."""
    options, salt = problem.options, problem.salt(0)
    limits = np.array([ENTRIES_PER_EDGE * options.region_edges / len(problem.keys)])

    def assign(_: int, block: Block) -> Iterator[Message]:
        to_core, to_outer = (
            np.diff(offsets(locate(some, block.indices) >= 0)[block.indptr])
            for some in (core, outer)
        )
        priority = to_core + to_outer / (1 + np.diff(block.indptr))
        own = core[(block.vertices.start <= core) & (core < block.vertices.stop)]
        priority[own - block.first] = REQUIRED
        rows = np.flatnonzero(priority)
        return send_rows(block, Assignment(rows, 0 * rows, priority[rows]), limits)

    def search(key: int, inbox: Inbox) -> Iterator[Message]:
        region = Region.assemble(inbox.pop("rows"), options.region_edges)
        graph = split_by_sign(region.matrix, rehash(region.vertex, salt))
        gangs = search_around(graph, options, locate(region.vertex, anchors))
        yield TO_DRIVER, key, (region.to_batch(gangs), region.vertex)

    ((batch, vertices),) = problem.blocks.map(assign).group_by_key(search, [0]).collect()
    return batch, vertices
