"""Number ids in their sorted order, without ever holding them all.

Each chunk of rows knows its own distinct ids. Those are dealt out by range; each range is merged
by one task, which keeps it, and tells every chunk the places of its ids.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.ids import check_vertices, number_ids, split_by_range
from factions.core.native import Array, offsets
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message

# Ids that each chunk shows the driver.
SAMPLED = 128
# One task merges about this many ids, or fewer if they are long.
IDS_PER_RANGE, BYTES_PER_RANGE = 1_500_000, 32 << 20
# What a text id weighs, in rows.
BYTES_PER_ROW = 8


class Listed(NamedTuple):
    """Distinct ids in order, and the number of rows that name each."""

    names: pa.Array
    rows: Array

    def sample(self) -> "Listed":
        """A few of them, each with the number of ids that it stands for."""
        firsts = np.unique(np.linspace(0, len(self.names), SAMPLED + 1).astype(np.int64))
        return Listed(self.names.take(firsts[:-1]), np.diff(firsts))

    @property
    def costs(self) -> Array:
        if pa.types.is_integer(self.names.type):
            return self.rows
        return np.asarray(self.rows + pc.binary_length(self.names).to_numpy() // BYTES_PER_ROW)


class Numbering(NamedTuple):
    """Range r has the vertices from firsts[r], and `costs` are summed likewise."""

    ranges: Dataset  # a Listed for each range
    places: Dataset  # for each chunk, a Places from each range
    firsts: Array
    costs: Array
    kind: pa.DataType


class Places(NamedTuple):
    """The chunk's ids `at` have these places within a range."""

    range: int
    at: Array | slice
    place: Array


def number(listed: Dataset, samples: list[Listed]) -> Numbering:
    """`listed` has the ids of each chunk, under its key."""
    names, codes = number_ids([sample.names for sample in samples])
    weights = np.bincount(codes, np.concatenate([np.empty(0), *(s.rows for s in samples)]))
    if not pa.types.is_integer(names.type):
        lengths = pc.binary_length(names).to_numpy()
        weights = weights * np.maximum(1, lengths * (IDS_PER_RANGE / BYTES_PER_RANGE))
    count = 1 + int(weights.sum()) // IDS_PER_RANGE
    cuts = np.searchsorted(np.cumsum(weights), weights.sum() * np.arange(1, count) / count)
    dealt = listed.map(partial(_deal, names.take(np.unique(cuts))))
    kept = dealt.group_by_key(_merge, range(count)).materialize("ids", "places")
    sizes, costs = np.zeros((2, count), np.int64)
    for key, size, cost in kept.driver_messages:
        sizes[key], costs[key] = size, cost
    check_vertices(int(sizes.sum()))
    ranges, places = kept.topics["ids"], kept.topics["places"]
    return Numbering(ranges, places, offsets(sizes), offsets(costs), names.type)


def _deal(splitters: pa.Array, chunk: int, listed: Listed) -> Iterator[Message]:
    names = listed.names.cast(splitters.type)  # one text id, anywhere, makes all ids text
    for key, at in enumerate(split_by_range(names, splitters, names.type == listed.names.type)):
        if len(rows := listed.rows[at]):
            yield (
                "ids",
                key,
                (chunk, at, Listed(names[at] if isinstance(at, slice) else names.take(at), rows)),
            )


def _merge(key: int, inbox: Inbox) -> Iterator[Message]:
    chunks, ats, parts = zip(*inbox["ids"], strict=True)
    names, codes = number_ids([part.names for part in parts])
    rows = np.bincount(codes, np.concatenate([part.rows for part in parts])).astype(np.int64)
    spans = pairwise(offsets(np.array([len(part.rows) for part in parts])))
    for chunk, at, span in zip(chunks, ats, spans, strict=True):
        yield "places", chunk, Places(key, at, codes[slice(*span)])
    yield "ids", key, (merged := Listed(names, rows))
    yield TO_DRIVER, key, (key, len(names), int(merged.costs.sum()))


def numbers_of(places: list[Places], firsts: Array) -> Array:
    """The vertex of each of a chunk's ids."""
    numbers = np.empty(sum(len(part.place) for part in places), np.int32)
    for part in places:
        numbers[part.at] = part.place + firsts[part.range]
    return numbers
