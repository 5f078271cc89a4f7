"""Hand gangs from the driver back to the executors, for scoring and writing."""

from collections.abc import Iterator

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.waves.batch import GangBatch, first_members
from factions.algorithms.gangs.waves.storage import StoredGangs, sample_keys
from factions.core.lookup import locate
from factions.core.matrix import Block, Entries
from factions.graph.shards import Shards, edges_within, split_by_key
from factions.runtime.protocol import Inbox, Message


def store_with_edges(shards: Shards, gangs: Gangs) -> StoredGangs:
    """Return disjoint gangs in partitions, to which the blocks send the edges within them."""
    vertices, keys = shards.vertices, len(shards.keys)
    member, member_group = gangs.vertex, gangs.group.astype(np.int32)
    partition = first_members(gangs) % keys

    def send(_: int, block: Block) -> Iterator[Message]:
        group = np.full(vertices, -1, np.int32)
        group[member] = member_group
        edges = edges_within(block, group)
        parts = split_by_key(edges, partition[group[edges.src]], keys)
        yield from (("edges", key, part) for key, part in enumerate(parts) if len(part.src))

    def attach(key: int, inbox: Inbox) -> Iterator[Message]:
        (own,), edges = inbox["gangs"], Entries.concat(inbox["edges"])
        order = np.argsort(own.vertex)
        group = own.group[order[locate(own.vertex[order], edges.src)]]
        counts = np.bincount(group, minlength=own.n_gangs).astype(np.int32)
        yield "gangs", key, GangBatch(own, counts, edges.take(np.argsort(group, kind="stable")))

    parts = (("gangs", int(key), gangs.take(partition == key)) for key in np.unique(partition))
    sent = shards.blocks.parallelize(parts) + shards.blocks.map(send)
    return StoredGangs([sent.group_by_key(attach, shards.keys)], [sample_keys(gangs)])
