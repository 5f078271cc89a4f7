"""Rank the gangs of all partitions by a sample sort, and fetch the names of their members."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.waves.batch import GangBatch, sort_keys
from factions.algorithms.gangs.waves.storage import SAMPLED_ONE_IN, StoredGangs
from factions.core.ids import lookup_rows
from factions.graph.shards import Shards, send_to_owners
from factions.runtime.protocol import Dataset, Inbox, Message

# A range of ranks has about this many members, and is one file of each table.
MEMBERS_PER_RANGE = 200_000


class RankRange(NamedTuple):
    """Consecutive gangs, best first, and how many gangs and members the ranges before it have.

    `names` and the rows of `labels` are those of its members, in the order of their numbers.
    """

    batch: GangBatch
    names: pa.Array
    labels: pa.Table | None
    gangs_before: int
    members_before: int


def map_ranges(
    shards: Shards,
    stored: StoredGangs,
    work: Callable[[int, RankRange], Iterable[Message]],
    labels: pa.Table | None = None,
) -> tuple[Dataset, int]:
    """Return what `work` sends for each range of ranks, and the number of ranges, at least 1."""
    keys = np.sort(np.concatenate([sort_keys(Gangs.concat([])), *stored.samples]))
    count = 1 + len(keys) * SAMPLED_ONE_IN // MEMBERS_PER_RANGE
    splitters, bounds, kind = (
        keys[len(keys) * np.arange(1, count) // count],
        shards.bounds,
        shards.id_type,
    )

    def split(key: int, inbox: Inbox) -> Iterator[Message]:
        batch = GangBatch.concat(inbox["gangs"])
        which = np.searchsorted(splitters, sort_keys(batch.gangs), side="right")
        yield from (("part", key, (to, batch.take(which == to))) for to in np.unique(which))
        yield from send_to_owners("asked", bounds, batch.gangs.vertex, which[batch.gangs.group])

    def name(key: int, inbox: Inbox) -> Iterator[Message]:
        sizes = np.zeros((count, 2), np.int64)
        for to, part in inbox["part"]:
            sizes[to] = part.gangs.n_gangs, len(part.gangs.vertex)
            yield "part", to, part
        yield from (("before", to, sizes[:to].sum(axis=0)) for to in range(count))
        if inbox["asked"]:
            vertex, which = map(np.concatenate, zip(*inbox["asked"], strict=True))
            for to in np.unique(which):
                names = inbox["names"][0].take(np.sort(vertex[which == to]) - bounds[key])
                yield "names", to, names
                yield from (("labels", to, lookup_rows(part, names)) for part in inbox["about"])

    def assemble(key: int, inbox: Inbox) -> Iterable[Message]:
        batch = GangBatch.concat(inbox["part"])
        names = pa.concat_arrays([pa.array([], kind), *inbox["names"]])
        known = pa.concat_tables(inbox["labels"]) if inbox["labels"] else None
        before = np.sum(inbox["before"], axis=0).tolist()
        return work(key, RankRange(batch.best(), names, known, *before))

    asked = stored.batches(shards).group_by_key(split, shards.keys) + shards.names
    asked = asked if labels is None else asked + shards.partition_by_id(labels)
    return asked.group_by_key(name, shards.keys).group_by_key(assemble, range(count)), count
