"""Bring the gangs of a search in rounds to the driver, and hand them back once they have grown."""

from collections.abc import Iterator

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.waves.batch import GangBatch, first_members
from factions.algorithms.gangs.waves.problem import Problem
from factions.algorithms.gangs.waves.ranking import sample_keys
from factions.algorithms.gangs.waves.storage import StoredGangs, Update, apply_updates
from factions.core.lookup import locate
from factions.core.matrix import Block, Entries
from factions.graph.shards import edges_within, split_by_key
from factions.runtime.protocol import TO_DRIVER, Inbox, Message


def collect_gangs(problem: Problem, stored: StoredGangs) -> Gangs:
    """Return all the stored gangs, without their edges."""

    def send(key: int, inbox: Inbox) -> Iterator[Message]:
        yield TO_DRIVER, key, apply_updates(inbox["update"]).gangs

    return Gangs.concat(stored.updates.group_by_key(send, problem.keys).collect())


def store_with_edges(problem: Problem, gangs: Gangs) -> StoredGangs:
    """Return the gangs in their partitions, where the blocks send the edges within them."""
    vertices, keys = problem.vertices, len(problem.partitions)
    member, member_group, partition = (
        gangs.vertex,
        gangs.group.astype(np.int32),
        first_members(gangs) % keys,
    )

    def send(_: int, block: Block) -> Iterator[Message]:
        group = np.full(vertices, -1, np.int32)
        group[member] = member_group
        edges = edges_within(block, group)
        parts = split_by_key(edges, partition[group[edges.src]], keys)
        yield from (("edges", key, part) for key, part in enumerate(parts) if len(part.src))

    def attach(key: int, inbox: Inbox) -> Iterator[Message]:
        own, edges = apply_updates(inbox["update"]).gangs, Entries.concat(inbox["edges"])
        order = np.argsort(own.vertex)
        group = own.group[order[locate(own.vertex[order], edges.src)]]
        counts = np.bincount(group, minlength=own.n_gangs).astype(np.int32)
        batch = GangBatch(own, counts, edges.take(np.argsort(group, kind="stable")))
        yield "update", key, Update(np.empty(0, np.int32), batch)

    stored = StoredGangs.of(problem, GangBatch.without_edges(gangs))
    updates = (stored.updates + problem.blocks.map(send)).group_by_key(attach, problem.keys)
    return stored._replace(updates=updates, samples=[sample_keys(gangs)])
