"""Copies with shuffled signs, of a graph in blocks."""

from collections.abc import Iterator

import numpy as np

from factions.algorithms.gangs import shuffles
from factions.algorithms.gangs.rounds.survey import Home, Survey
from factions.core.matrix import Block
from factions.runtime.flows import NOTE, Inbox, Parcel
from factions.runtime.graph import Split
from factions.runtime.routes import heard, locate


def shuffled(split: Split, whole: Survey, edges: int, negative: int, copy: int) -> Split:
    def tell(key: int, home: Home) -> Iterator[Parcel]:
        yield "own", key, home.vertex_hash
        yield from home.routes.send(
            "vertex_hash", np.arange(len(home.vertex_hash)), home.vertex_hash
        )

    def numbered(inbox: Inbox) -> tuple[Block, np.ndarray]:
        (block,), (own,) = inbox["block"], inbox["own"]
        vertex, vertex_hash = heard(inbox["vertex_hash"], own[:0])
        ends = own.repeat(np.diff(block.indptr)), vertex_hash[locate(vertex, block.indices)]
        return block, shuffles.edge_uniforms(*ends, copy)

    def look(key: int, inbox: Inbox) -> Iterator[Parcel]:
        yield NOTE, key, shuffles.values_near_cutoff(numbered(inbox)[1], edges, negative)

    def deal(key: int, inbox: Inbox) -> Iterator[Parcel]:
        block, numbers = numbered(inbox)
        yield (
            "block",
            key,
            block._replace(weights=shuffles.assign_signs(block.weights, numbers, bar)),
        )

    told = whole.blocks + whole.homes.each(tell)
    bar = shuffles.negative_cutoff(told.gather(look, whole.keys).collect(), negative)
    return split._replace(
        blocks=told.gather(deal, whole.keys).keep("block").topics["block"], ridden=None
    )
