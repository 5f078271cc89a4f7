"""Copies with shuffled signs, of a graph in blocks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from factions.algorithms.gangs import shuffles
from factions.algorithms.gangs.rounds.survey import Home, Survey
from factions.core.matrix import Block
from factions.graph.shards import Shards
from factions.runtime.protocol import TO_DRIVER, Inbox, Message
from factions.runtime.routes import heard, locate


def shuffled(split: Shards, whole: Survey, edges: int, negative: int, copy: int) -> Shards:
    def tell(key: int, home: Home) -> Iterator[Message]:
        yield "own", key, home.vertex_hash
        yield from home.routes.send(
            "vertex_hash", np.arange(len(home.vertex_hash)), home.vertex_hash
        )

    def numbered(inbox: Inbox) -> tuple[Block, np.ndarray]:
        (block,), (own,) = inbox["block"], inbox["own"]
        vertex, vertex_hash = heard(inbox["vertex_hash"], own[:0])
        ends = own.repeat(np.diff(block.indptr)), vertex_hash[locate(vertex, block.indices)]
        return block, shuffles.edge_uniforms(*ends, copy)

    def look(key: int, inbox: Inbox) -> Iterator[Message]:
        yield TO_DRIVER, key, shuffles.values_near_cutoff(numbered(inbox)[1], edges, negative)

    def deal(key: int, inbox: Inbox) -> Iterator[Message]:
        block, numbers = numbered(inbox)
        yield (
            "block",
            key,
            block._replace(weights=shuffles.assign_signs(block.weights, numbers, bar)),
        )

    told = whole.blocks + whole.homes.map(tell)
    bar = shuffles.negative_cutoff(told.group_by_key(look, whole.keys).collect(), negative)
    return replace(
        split, blocks=told.group_by_key(deal, whole.keys).materialize("block").topics["block"]
    )
