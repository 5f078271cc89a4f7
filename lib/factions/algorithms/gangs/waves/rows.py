"""What is left of a range of the graph: the free vertices, which are in no final gang."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from factions.core.lookup import locate
from factions.core.matrix import Block
from factions.core.native import Array, kernel, offsets, uniform
from factions.graph import ragged
from factions.runtime.protocol import Message


class FreeRows(NamedTuple):
    """A ragged table of sorted free vertices, each with its sorted free neighbours.

    `hash` comes from the vertex's id and the seed, and decides its draws. `tries` counts the waves
    in which it drew foes in vain.
    """

    vertex: Array
    hash: Array
    tries: Array
    lengths: Array
    neighbour: Array
    weight: Array

    @classmethod
    def of(cls, block: Block, vertex_hash: Array) -> "FreeRows":
        """Weights that are small whole numbers take a byte, since every step moves them."""
        with np.errstate(invalid="ignore"):
            small = block.weights.astype(np.int8)
        weight = (
            small if np.array_equal(small, block.weights) and -128 not in small else block.weights
        )
        vertex = np.arange(block.vertices.start, block.vertices.stop, dtype=np.int32)
        lengths, tries = np.diff(block.indptr).astype(np.int32), np.zeros(len(vertex), np.int8)
        return cls(vertex, vertex_hash.astype(np.int32), tries, lengths, block.indices, weight)

    def find(self, vertices: Array) -> Array:
        """Return the row of each of these vertices, or -1 if it is not free or has no edge left."""
        first = self.vertex[0] if len(self.vertex) else 0
        return locate(self.vertex - first, vertices - first)

    def foes(self) -> Array:
        """Return the number of free foes in each row."""
        return ragged.count_by_record(self.lengths, self.weight < 0)

    def without_neighbours(self, taken: Array) -> "FreeRows":
        """Drop the edges to these distinct vertices, and the rows that this leaves empty."""
        rows = self
        if len(taken):
            rows = ragged.with_items(self, locate(np.sort(taken), self.neighbour) < 0)
        kept = rows.lengths > 0
        return FreeRows._make([*(column[kept] for column in rows[:4]), *rows[4:]])


def owners(bounds: Array, vertices: Array) -> Array:
    """Return the key of the partition that has each vertex's row."""
    return np.searchsorted(bounds, vertices, side="right") - 1


def tell_neighbours(topic: str, bounds: Array, rows: FreeRows) -> Iterator[Message]:
    """Send each of these vertices once to every partition that has a neighbour of it."""
    row, key = ragged.record_of_item(rows.lengths), owners(bounds, rows.neighbour)
    first = np.flatnonzero(np.diff(row, prepend=-1) | np.diff(key, prepend=-1))
    return ragged.send_values(topic, key[first], rows.vertex[row[first]])


def sample_items(
    lengths: Array, weight: Array, eligible: Array, records: Array, counts: Array, salts: Array
) -> tuple[Array, Array]:
    """Draw up to `counts` of the `eligible` items of some records, in proportion to their strength.

    Return, for each drawn item, its record's index in `records` and its own position. A draw
    depends on the record's salt and items alone, and not on the numbers of the vertices.
    """
    indptr, counts = offsets(lengths), np.minimum(counts, lengths[records]).astype(np.int64)
    drawn = _sample(indptr[records], indptr[records + 1], weight, eligible, counts, salts)
    return ragged.record_of_item(counts)[drawn >= 0], drawn[drawn >= 0]


@kernel
def _sample(
    starts: Array, stops: Array, weight: Array, eligible: Array, counts: Array, salts: Array
) -> Array:
    """Weighted reservoir sampling (Efraimidis and Spirakis 2006). A place left empty has -1."""
    drawn, keys = np.full(counts.sum(), -1), np.full(counts.sum(), np.inf)
    first = 0
    for record in range(len(counts)):
        size, worst = 0, first
        for i in range(starts[record], stops[record] if counts[record] else 0):
            if not eligible[i]:
                continue
            variate, strength = (
                uniform(salts[record], i - starts[record]),
                abs(np.float64(weight[i])),
            )
            if size < counts[record]:
                drawn[first + size], keys[first + size] = i, -np.log(variate) / strength
                worst = first + size if keys[first + size] > keys[worst] else worst
                size += 1
            elif 1 - variate < keys[worst] * strength:  # 1 - x <= -log(x) spares most logarithms
                key = -np.log(variate) / strength
                if key < keys[worst]:
                    drawn[worst], keys[worst] = i, key
                    for at in range(first, first + size):
                        worst = at if keys[at] > keys[worst] else worst
        first += counts[record]
    return drawn
