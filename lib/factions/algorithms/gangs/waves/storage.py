"""Disjoint gangs that stay with the executors, partitioned by their first members.

A round stores only what it has changed, and a task that reads a partition applies those updates.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.waves.batch import GangBatch, first_members
from factions.algorithms.gangs.waves.problem import Problem
from factions.core.native import Array
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message


class Update(NamedTuple):
    """The first members of the gangs that left a partition, and the gangs that joined it."""

    removed: Array
    added: GangBatch


def send_updates(count: int, removed: Gangs, added: GangBatch) -> Iterator[Message]:
    """Send its Update to each of `count` partitions."""
    gone = first_members(removed)
    partition = first_members(added.gangs) % count
    for key in np.union1d(gone % count, partition):
        yield "update", int(key), Update(gone[gone % count == key], added.take(partition == key))


def member_partitions(count: int, gangs: Gangs) -> Array:
    """Return, for each member, which of `count` partitions has its gang."""
    return np.asarray((first_members(gangs) % count)[gangs.group], np.uint8)


def apply_updates(updates: list[Update]) -> GangBatch:
    """Return the gangs that a partition has after these updates, which are in order of time."""
    kept, removed = [], np.empty(0, np.int32)
    for update in reversed(updates):
        kept.append(update.added.take(~np.isin(first_members(update.added.gangs), removed)))
        removed = np.append(removed, update.removed)
    return GangBatch.concat(kept)


class StoredGangs(NamedTuple):
    """All messages of `send_updates` so far, and the number of gangs that they leave.

    `samples` has the sort keys of a few of the gangs that were added.
    """

    updates: Dataset
    n_gangs: int
    samples: list[Array]

    @classmethod
    def of(cls, problem: Problem, batch: GangBatch) -> "StoredGangs":
        """Store gangs from the driver."""
        updates = send_updates(len(problem.partitions), Gangs.concat([]), batch)
        return cls(problem.blocks.parallelize(updates), batch.gangs.n_gangs, [])

    def collect(self, problem: Problem, top: int | None) -> GangBatch:
        """Return the best gangs to the driver, best first, or all of them."""

        def best(key: int, inbox: Inbox) -> Iterator[Message]:
            yield TO_DRIVER, key, apply_updates(inbox["update"]).best(top)

        parts = self.updates.group_by_key(best, problem.partitions).collect()
        return GangBatch.concat(parts).best(top)
