"""`--around` on a graph in blocks: search one subgraph about the anchors, widened as needed."""

from collections.abc import Iterator

import numpy as np

from factions.algorithms.gangs.peeling.around import search_around
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.waves.batch import GangBatch
from factions.algorithms.gangs.waves.problem import Problem
from factions.algorithms.gangs.waves.storage import StoredGangs
from factions.algorithms.gangs.waves.subgraphs import REQUIRED, Subgraph, choose_rows
from factions.core.hashing import rehash
from factions.core.lookup import locate
from factions.core.matrix import Block
from factions.core.native import Array, offsets
from factions.core.progress import stage
from factions.runtime.protocol import TO_DRIVER, Inbox, Message

MAX_ROUNDS = 8
# The task receives at most this many entries for each edge of its budget. Most lead outside.
ENTRIES_PER_EDGE = 4


def search_around_in_blocks(problem: Problem, anchors: Array) -> StoredGangs:
    """Return the anchors' gangs, once a subgraph has had the neighbours of all their members."""
    core = outer = np.unique(anchors)
    for number in range(MAX_ROUNDS):
        with stage("mine"):
            batch, vertices = _search_once(problem, anchors, core, outer)
        if number and np.isin(batch.gangs.vertex, core).all():
            return StoredGangs.of(problem.shards, batch)
        core, outer = np.union1d(core, batch.gangs.vertex), outer if number else vertices
    warning = (
        f"Warning: the gangs of --around still moved after {MAX_ROUNDS} rounds, so other vertices "
        "may improve them. `evaluate` gives their gap, and a larger --region-edges helps."
    )
    return StoredGangs.of(problem.shards, batch)._replace(warning=warning)


def _search_once(
    problem: Problem, anchors: Array, core: Array, outer: Array
) -> tuple[GangBatch, Array]:
    """Search the `core`, then its neighbours, then those of `outer`, as far as they fit."""
    shards, options, _ = problem
    limit = ENTRIES_PER_EDGE * options.region_edges / len(shards.keys)

    def send(_: int, block: Block) -> Iterator[Message]:
        to_core, to_outer = (
            np.diff(offsets(locate(some, block.indices) >= 0)[block.indptr])
            for some in (core, outer)
        )
        priority = to_core + to_outer / (1 + np.diff(block.indptr))
        own = core[(block.vertices.start <= core) & (core < block.vertices.stop)]
        priority[own - block.first] = REQUIRED
        yield "rows", 0, choose_rows(block, priority, limit)

    def search(key: int, inbox: Inbox) -> Iterator[Message]:
        vertex, matrix = Subgraph.assemble(inbox.pop("rows"), options.region_edges)
        graph = split_by_sign(matrix, rehash(vertex, options.seed))
        gangs = search_around(graph, options, locate(vertex, anchors))
        yield TO_DRIVER, key, (GangBatch.within(matrix, gangs, vertex), vertex)

    ((batch, vertices),) = shards.blocks.map(send).group_by_key(search, [0]).collect()
    return batch, vertices
