"""A graph as blocks of rows, and the ways to work on it without holding it whole."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from factions.core.ids import cast_id_column, split_by_range
from factions.core.matrix import Block, Entries
from factions.core.native import (
    Array,
    concat_ranges,
    ensure_capacity,
    even_ranges,
    kernel,
    offsets,
    thread_count,
)
from factions.runtime.local import LocalDataset
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message

P = TypeVar("P")
R = TypeVar("R")
# Cuts a block into pieces, each with the key of the task that needs it.
Cut = Callable[[Block], Iterable[tuple[int, P]]]
# With fewer entries than these, a task or a message costs more than its content.
ENTRIES_PER_PARTITION, ENTRIES_PER_MESSAGE = 1_000_000, 10_000
# A smaller graph still gets this many partitions, as long as each has this many entries.
PARTITIONS, FEWEST_ENTRIES = 16, 200_000


def partitions_for(entries: int) -> int:
    """Return how many partitions a graph with this many matrix entries is worth.

    In a shuffle each sends a message to every other. So their number grows no faster than the
    square root of the entries, and the messages no faster than the edges.
    """
    large = min(entries // ENTRIES_PER_PARTITION, math.isqrt(entries // ENTRIES_PER_MESSAGE))
    return max(1, large, min(PARTITIONS, round(entries / FEWEST_ENTRIES)))


@dataclass(frozen=True)
class Shards:
    """A graph partitioned by ranges of vertices: key b has those from bounds[b] to bounds[b + 1].

    Under each key, `blocks` has a "block" of the adjacency matrix, and `names` has the users' ids
    of its vertices, of type `id_type`. A graph that an algorithm has derived has no names.
    """

    blocks: Dataset
    bounds: Array
    names: Dataset
    id_type: pa.DataType | None = None

    @classmethod
    def of(
        cls, matrix: sp.csr_array, partitions: int | None = None, names: pa.Array | None = None
    ) -> "Shards":
        """Partition a matrix in memory without copying it, by default once for each thread."""
        spans = list(enumerate(even_ranges(matrix.indptr, partitions or thread_count())))
        blocks = [("block", key, Block.of(matrix, *span)) for key, span in spans]
        ids = [] if names is None else [("names", key, names[slice(*span)]) for key, span in spans]
        return cls(
            LocalDataset.parallelize(blocks),
            np.array([0, *(stop for _, (_, stop) in spans)]),
            LocalDataset.parallelize(ids),
            None if names is None else names.type,
        )

    @property
    def vertices(self) -> int:
        return int(self.bounds[-1])

    @property
    def keys(self) -> range:
        return range(len(self.bounds) - 1)

    def scan(self, visit: Callable[[Block], R]) -> list[R]:
        """Return `visit(block)` for every block, in order."""
        return self.blocks.map(lambda key, block: [(TO_DRIVER, key, visit(block))]).collect()

    def shuffle(self, cut: Cut[P], work: Callable[[int, list[P]], R], keys: int) -> list[R]:
        """Return `work(key, pieces)` for each key in range(keys), on the pieces of all blocks."""
        return self._shuffled(cut, work, keys).collect()

    def rebuilt(
        self, cut: Cut[P], build: Callable[[int, list[P]], Block], bounds: Array
    ) -> "Shards":
        """Return the graph with these bounds whose blocks `build` makes from the pieces."""
        topics, _ = self._shuffled(cut, build, len(bounds) - 1).materialize("block")
        return Shards(topics["block"], bounds, self.blocks.parallelize([]))

    def _shuffled(self, cut: Cut[P], work: Callable[[int, list[P]], R], keys: int) -> Dataset:
        def send(number: int, block: Block) -> Iterator[Message]:
            if number == 0:  # so that a key without pieces is worked on too
                yield from (("start", key, None) for key in range(keys))
            yield from (("piece", key, piece) for key, piece in cut(block))

        def receive(key: int, inbox: Inbox) -> list[Message]:
            return [("block", key, work(key, inbox["piece"]))]

        return self.blocks.map(send).group_by_key(receive, range(keys))

    def spread(self, work: Callable[[int], R], keys: int) -> Iterator[R]:
        """Yield `work(key)` for each key in range(keys), computed by tasks that need no block."""
        starts = self.blocks.parallelize(("start", key, None) for key in range(keys))
        results = starts.group_by_key(lambda key, _: [(TO_DRIVER, key, work(key))], range(keys))
        return results.stream() if keys else iter([])

    def replicate(self, keys: Sequence[int]) -> Dataset:
        """Send every block and its names to each of the keys, for `Whole.received`."""

        def send(_: int, value: Block | pa.Array) -> Iterator[Message]:
            return (("block" if isinstance(value, Block) else "names", key, value) for key in keys)

        return (self.blocks + self.names).map(send)

    def partition_by_id(self, table: pa.Table) -> Dataset:
        """Send each key, as "about", the rows of a table whose first column has one of its ids."""
        table = cast_id_column(table, self.id_type)
        firsts = self.names.map(lambda key, names: [(TO_DRIVER, key, names[:1])]).collect()
        splitters = pa.concat_arrays(firsts)[1:]
        parts = enumerate(split_by_range(table[0].combine_chunks(), splitters, ordered=False))
        return self.names.parallelize(("about", key, table.take(rows)) for key, rows in parts)


def send_to_owners(
    topic: str, bounds: Array, vertices: Array, *columns: Array
) -> Iterator[Message]:
    """Send vertices, sorted and with their columns, to the keys whose blocks have their rows."""
    order = np.argsort(vertices, kind="stable")
    cuts = np.searchsorted(vertices[order], bounds)
    for key in np.flatnonzero(np.diff(cuts)):
        at = order[cuts[key] : cuts[key + 1]]
        yield topic, int(key), (vertices[at], *(column[at] for column in columns))


def stacked(blocks: list[Block], vertices: int) -> sp.csr_array:
    """Return the matrix that has the rows of these blocks."""
    return sp.vstack([block.matrix(vertices) for block in blocks], format="csr")


def map_copies(shards: Shards, copies: int, work: Callable[[int, sp.csr_array], R]) -> list[R]:
    """Return `work(copy, matrix)` for several tasks, each of which gets the whole graph."""
    vertices = shards.vertices
    return shards.shuffle(
        lambda block: ((copy, block) for copy in range(copies)),
        lambda copy, blocks: work(copy, stacked(blocks, vertices)),
        copies,
    )


def per_vertex(shards: Shards, visit: Callable[[Block], tuple[Array, ...]]) -> list[Array]:
    """Return columns with a value for each vertex, from a visit that gives them for a block."""
    return [np.concatenate(column) for column in zip(*shards.scan(visit), strict=True)]


@kernel
def edges_within(block: Block, group: Array) -> Entries:
    """Return the edges whose ends are in one group, each from its lower end. -1 is no group."""
    src, dst, weight, out = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64), 0
    for row in range(len(block.indptr) - 1):
        v = block.first + row
        own, start, stop = group[v], block.indptr[row], block.indptr[row + 1]
        if own < 0:
            continue
        most = out + stop - start
        if most > len(src):  # in the loop below, this would count references at every step
            src, dst, weight = (
                ensure_capacity(src, most),
                ensure_capacity(dst, most),
                ensure_capacity(weight, most),
            )
        for i in range(np.uint64(start), np.uint64(stop)):
            other = block.indices[i]
            if group[np.uint32(max(other, v))] == own and other > v:
                src[out], dst[out], weight[out] = v, other, block.weights[i]
                out += 1
    return Entries(src[:out], dst[:out], weight[:out])


def split_by_key(entries: Entries, key: Array, keys: int) -> list[Entries]:
    """Return the entries of each key in range(keys), in their order. The key -1 drops an entry."""
    starts = offsets(np.bincount(key + 1, minlength=keys + 1)[1:])
    ordered = _order_by_key(entries, key, starts.copy())
    return [ordered.take(slice(*span)) for span in pairwise(starts)]


@kernel
def _order_by_key(entries: Entries, key: Array, cursor: Array) -> Entries:
    total = cursor[-1]
    out = Entries(np.empty(total, np.int32), np.empty(total, np.int32), np.empty(total))
    for i in range(len(key)):
        if key[i] >= 0:
            at = cursor[key[i]]
            out.src[at], out.dst[at] = entries.src[i], entries.dst[i]
            out.weight[at] = entries.weight[i]
            cursor[key[i]] += 1
    return out


def touching(matrix: sp.csr_array, vertices: Array) -> Shards:
    """Return a symmetric graph with only the edges that have an end among a few vertices."""
    lengths = matrix.indptr[vertices + 1] - matrix.indptr[vertices]
    at = concat_ranges(matrix.indptr[vertices], lengths)
    src, dst, weight = vertices.repeat(lengths), matrix.indices[at], matrix.data[at]
    back = ~np.isin(dst, vertices)
    ends = np.append(src, dst[back]), np.append(dst, src[back])
    return Shards.of(sp.csr_array((np.append(weight, weight[back]), ends), matrix.shape), 1)
