"""Number ids in their sorted order, without ever holding them all. This is a sample sort.

Each chunk of rows knows its own distinct ids. The driver picks splitters from samples of those.
One task merges the ids between two splitters, and tells every chunk their indices in that range.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.ids import check_vertices, number_ids, split_by_range
from factions.core.native import Array, offsets
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message

# Each chunk shows the driver this many of its ids.
SAMPLED = 128
# One task merges about this many ids, or fewer if they are long.
IDS_PER_RANGE, BYTES_PER_RANGE = 1_500_000, 32 << 20


class IdCounts(NamedTuple):
    """Distinct ids in order, and the number of rows that name each."""

    names: pa.Array
    rows: Array

    def sample(self) -> "IdCounts":
        """Return a few of the ids, each with the number of ids that it stands for."""
        firsts = np.unique(np.linspace(0, len(self.names), SAMPLED + 1).astype(np.int64))
        return IdCounts(self.names.take(firsts[:-1]), np.diff(firsts))


# Gives each id its weight, by which the numbers are later cut into even parts.
Cost = Callable[[IdCounts], Array]


class Numbering(NamedTuple):
    """Range r has the numbers from firsts[r], and the ranges before it cost costs_before[r]."""

    ranges: Dataset  # an IdCounts for each range
    indices: Dataset  # under each chunk's key, what `chunk_numbers` takes
    firsts: Array
    cost: Cost
    costs_before: Array
    id_type: pa.DataType

    def bounds(self, marks: Array) -> Array:
        """Return 0, the numbers at which the running cost reaches each mark, and the id count."""
        firsts, cost, before = self.firsts, self.cost, self.costs_before

        def cut(key: int, ids: IdCounts) -> Iterator[Message]:
            own = marks[(before[key] < marks) & (marks <= before[key + 1])] - before[key]
            yield TO_DRIVER, key, firsts[key] + 1 + np.searchsorted(np.cumsum(cost(ids)), own)

        inner = self.ranges.map(cut).collect() if len(marks) else []
        return np.append(0, np.unique(np.concatenate([*inner, firsts[-1:]])))

    def names(self, bounds: Array) -> Dataset:
        """Send key b, as "names" in one or more pieces, the ids from bounds[b] to bounds[b + 1]."""
        firsts = self.firsts

        def send(key: int, ids: IdCounts) -> Iterator[Message]:
            for part, (start, stop) in enumerate(pairwise(np.maximum(bounds - firsts[key], 0))):
                if len(names := ids.names[start:stop]):
                    yield "names", part, names

        if not firsts[-1]:  # a graph without vertices still has its one block
            return self.ranges.parallelize([("names", 0, pa.array([], self.id_type))])
        return self.ranges.map(send)


def number(ids: Dataset, samples: list[IdCounts], topic: str, cost: Cost) -> Numbering:
    """Number the ids of all chunks, given an IdCounts under each chunk's key and their samples.

    The result's `indices` have the `topic`.
    """
    splitters = _splitters(samples)

    def merge(key: int, inbox: Inbox) -> Iterator[Message]:
        chunks, positions, parts = zip(*inbox["ids"], strict=True)
        names, codes = number_ids([part.names for part in parts])
        spans = pairwise(offsets(np.array([len(part.rows) for part in parts])))
        for chunk, at, span in zip(chunks, positions, spans, strict=True):
            yield topic, chunk, (key, at, codes[slice(*span)])
        rows = np.bincount(codes, np.concatenate([part.rows for part in parts])).astype(np.int64)
        yield "range", key, (merged := IdCounts(names, rows))
        yield TO_DRIVER, key, (key, len(names), int(cost(merged).sum()))

    keys = range(len(splitters) + 1)
    merged = ids.map(partial(_send_to_ranges, splitters)).group_by_key(merge, keys)
    topics, totals = merged.materialize("range", topic)
    sizes, costs = np.zeros((2, len(keys)), np.int64)
    for key, size, total in totals:
        sizes[key], costs[key] = size, total
    check_vertices(int(sizes.sum()))
    return Numbering(
        topics["range"], topics[topic], offsets(sizes), cost, offsets(costs), splitters.type
    )


def _splitters(samples: list[IdCounts]) -> pa.Array:
    """Return the ids at which the ranges after the first begin."""
    names, codes = number_ids([sample.names for sample in samples])
    weights = np.bincount(codes, np.concatenate([np.empty(0), *(s.rows for s in samples)]))
    if not pa.types.is_integer(names.type):
        lengths = pc.binary_length(names).to_numpy()
        weights = weights * np.maximum(1, lengths * (IDS_PER_RANGE / BYTES_PER_RANGE))
    count = 1 + int(weights.sum()) // IDS_PER_RANGE
    cuts = np.searchsorted(np.cumsum(weights), weights.sum() * np.arange(1, count) / count)
    return names.take(np.unique(cuts))


def _send_to_ranges(splitters: pa.Array, chunk: int, ids: IdCounts) -> Iterator[Message]:
    names = ids.names.cast(splitters.type)  # one text id, anywhere, makes all ids text
    for key, at in enumerate(split_by_range(names, splitters, names.type == ids.names.type)):
        part = IdCounts(names[at] if isinstance(at, slice) else names.take(at), ids.rows[at])
        if len(part.rows):
            yield "ids", key, (chunk, at, part)


def chunk_numbers(indices: list[tuple[int, Array | slice, Array]], firsts: Array) -> Array:
    """Return the number of each of a chunk's ids, from what the ranges have sent to that chunk."""
    numbers = np.empty(sum(len(within) for _, _, within in indices), np.int32)
    for key, at, within in indices:
        numbers[at] = within + firsts[key]
    return numbers
