"""Tell each block about the few vertices that its rows touch, and about no others.

As in GraphX, the block that owns a vertex knows which blocks have an edge to it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from factions.core.bits import bit, popcount
from factions.core.matrix import Block
from factions.core.native import Array, kernel
from factions.runtime.protocol import Message


class News(NamedTuple):
    """Rising vertices, as the steps between them, which are narrow; and columns about them."""

    first: int
    steps: Array
    columns: tuple[Array, ...]


class Routes(NamedTuple):
    """Bit r of row b is set if vertex first + r has an edge to block b."""

    first: int
    bits: Array

    @classmethod
    def of(cls, block: Block, bounds: Array) -> "Routes":
        return cls(block.first, _reach(block, bounds.astype(np.int64)))

    def send(
        self, topic: str, rows: Array, *columns: Array, blocks: int | None = None
    ) -> Iterator[Message]:
        """The columns of some rising rows, to the blocks that touch them; or to the first few."""
        byte, mask = rows >> 3, (1 << (rows & 7)).astype(np.uint8)
        for key, bits in enumerate(self.bits[:blocks]):
            if len(at := np.flatnonzero(bits[byte] & mask)):
                steps = np.diff(rows[at], prepend=0)
                steps = steps.astype(np.min_scalar_type(steps.max()))
                yield topic, key, News(self.first, steps, tuple(column[at] for column in columns))


def heard(news: list[News], *empty: Array) -> list[Array]:
    """The rising vertices of all news, and its columns. `empty` has their types."""
    news = sorted(news, key=lambda part: part.first)
    vertices = [part.first + np.cumsum(part.steps, dtype=np.int32) for part in news]
    columns = zip(empty, *(part.columns for part in news), strict=True)
    return [np.concatenate([np.empty(0, np.int32), *vertices]), *map(np.concatenate, columns)]


def to_owners(topic: str, bounds: Array, vertices: Array, *columns: Array) -> Iterator[Message]:
    """Send vertices, in rising order and with their columns, to the blocks that own them."""
    order = np.argsort(vertices, kind="stable")
    cuts = np.searchsorted(vertices[order], bounds)
    for key in np.flatnonzero(np.diff(cuts)):
        at = order[cuts[key] : cuts[key + 1]]
        yield topic, int(key), (vertices[at], *(column[at] for column in columns))


def joined(parts: list[tuple[Array, ...]], *kinds: type) -> list[Array]:
    """The columns of several parcels, which have these types."""
    empty: list[Array] = [np.empty(0, kind) for kind in kinds]
    return [np.concatenate(column) for column in zip(empty, *parts, strict=True)]


@kernel
def _reach(block: Block, bounds: Array) -> Array:
    rows = len(block.indptr) - 1
    bits = np.zeros((len(bounds) - 1, (rows + 7) // 8), np.uint8)
    for row in range(rows):
        key = 0
        for i in range(block.indptr[row], block.indptr[row + 1]):
            while bounds[key + 1] <= block.indices[i]:
                key += 1
            bits[key, row >> 3] |= 1 << (row & 7)
    return bits


def locate(rising: Array, wanted: Array) -> Array:
    """The place of each wanted vertex among some distinct, rising ones; -1 if it is not there."""
    words = int(rising[-1]) // 64 + 1 if len(rising) else 0
    # Pages that are never written cost nothing, so this follows the vertices and not their range.
    table = np.zeros((words, 2), np.uint64)
    rising, wanted = (np.ascontiguousarray(some, np.int32) for some in (rising, wanted))
    return _locate(rising, wanted, table)


@kernel
def _locate(rising: Array, wanted: Array, table: Array) -> Array:
    for at in range(len(rising) - 1, -1, -1):
        table[rising[at] >> 6, 0] |= bit(rising[at])
        table[rising[at] >> 6, 1] = at
    places = np.full(len(wanted), -1, np.int32)
    for i in range(len(wanted)):
        word = np.uint32(wanted[i]) >> np.uint32(6)
        if word < len(table):
            present, mine = table[word, 0], bit(wanted[i])
            place = np.int64(table[word, 1]) + popcount(present & (mine - np.uint64(1)))
            places[i] = place if present & mine else -1
    return places
