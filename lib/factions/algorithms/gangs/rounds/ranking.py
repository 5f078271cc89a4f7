"""Rank the gangs of all holders, and give them their names, a range of ranks to each task."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.algorithms.gangs.rounds.finds import Finds
from factions.core.ids import lookup_rows
from factions.core.native import Array
from factions.graph.shards import Shards
from factions.runtime.protocol import Dataset, Inbox, Message
from factions.runtime.routes import to_owners

# A range of ranks has about this many members, and is one file of each table.
MEMBERS_PER_RANGE = 200_000
# Each holder shows the driver one in this many of its members.
SAMPLED_ONE_IN = MEMBERS_PER_RANGE // 100
_MERIT = np.dtype([("grade", float), ("key", np.int64)])


class Range(NamedTuple):
    """Ranked gangs with the names of their vertices and what is known about them, and how many
    are in the ranges before."""

    finds: Finds
    names: pa.Array
    about: pa.Table | None
    gangs_before: int
    members_before: int


def _merits(finds: Finds) -> Array:
    """What sorts gangs best first."""
    return np.rec.fromarrays(finds.gangs.sort_keys(finds.vertex_hash), _MERIT).view(np.ndarray)


def sample(finds: Finds) -> Array:
    return np.sort(_merits(finds))[
        :: max(1, SAMPLED_ONE_IN * finds.gangs.n_gangs // max(len(finds.vertex), 1))
    ]


def in_ranges(
    split: Shards,
    held: Dataset,
    samples: list[Array],
    work: Callable[[int, Range], Iterable[Message]],
    about: pa.Table | None = None,
) -> tuple[Dataset, int]:
    """Work on each range of ranks, of which there is at least one. Also gives their number."""
    merits = np.sort(np.concatenate([np.empty(0, _MERIT), *samples]))
    count = 1 + len(merits) * SAMPLED_ONE_IN // MEMBERS_PER_RANGE
    splitters = merits[len(merits) * np.arange(1, count) // count]
    bounds, kind = split.bounds, split.id_type

    def deal(key: int, finds: Finds) -> Iterator[Message]:
        which = np.searchsorted(splitters, _merits(finds), side="right")
        yield from (("part", key, (to, finds.take(which == to))) for to in np.unique(which))
        yield from to_owners("asked", bounds, finds.vertex, which[finds.gangs.group[finds.member]])

    def name(key: int, inbox: Inbox) -> Iterator[Message]:
        sizes = np.zeros((count, 2), np.int64)
        for to, part in inbox["part"]:
            sizes[to] = part.gangs.n_gangs, len(part.vertex)
            yield "part", to, part
        yield from (("before", to, sizes[:to].sum(axis=0)) for to in range(count))
        if inbox["asked"]:
            vertex, which = map(np.concatenate, zip(*inbox["asked"], strict=True))
            for to in np.unique(which):
                names = inbox["names"][0].take(np.sort(vertex[which == to]) - bounds[key])
                yield "names", to, names
                yield from (("about", to, lookup_rows(part, names)) for part in inbox["about"])

    def assemble(key: int, inbox: Inbox) -> Iterable[Message]:
        names = pa.concat_arrays([pa.array([], kind), *inbox["names"]])
        known = pa.concat_tables(inbox["about"]) if inbox["about"] else None
        before = np.sum(inbox["before"], axis=0).tolist()
        return work(key, Range(Finds.join(inbox["part"]), names, known, *before))

    asked = held.map(deal) + split.names
    asked = asked if about is None else asked + split.partition_by_id(about)
    return asked.group_by_key(name, split.keys).group_by_key(assemble, range(count)), count
