"""A graph as blocks of rows, and the ways to work on it without holding it whole.

Algorithms that run on Spark are written against `Shards`, and so need no Spark themselves.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np
import scipy.sparse as sp

from factions.core.matrix import Block, Entries
from factions.core.native import (
    Array,
    concat_ranges,
    ensure_capacity,
    even_ranges,
    kernel,
    offsets,
    thread_count,
    thread_imap,
    thread_map,
)

P = TypeVar("P")
R = TypeVar("R")


class Shards(Protocol):
    """Results come back in block or key order, whatever ran where."""

    @property
    def vertices(self) -> int: ...

    def scan(self, visit: Callable[[Block], R]) -> list[R]:
        """Visit every block."""

    def shuffle(
        self,
        cut: Callable[[Block], Iterable[tuple[int, P]]],
        work: Callable[[int, list[P]], R],
        keys: int,
    ) -> list[R]:
        """Cut pieces from every block, and work on those of each key in range(keys) together."""

    def rebuilt(
        self,
        cut: Callable[[Block], Iterable[tuple[int, P]]],
        build: Callable[[int, list[P]], Block],
        keys: int,
        vertices: int,
    ) -> "Shards":
        """A shuffle whose results are the blocks of another graph, and stay where they are."""

    def spread(self, work: Callable[[int], R], keys: int) -> Iterator[R]:
        """Work on each key in range(keys) without the graph; results arrive one at a time."""


class LocalShards:
    """A matrix in memory, shared among threads."""

    def __init__(self, matrix: sp.csr_array, blocks: int | None = None) -> None:
        self.vertices = matrix.shape[0]
        spans = even_ranges(matrix.indptr, blocks or thread_count())
        self._blocks = [Block.of(matrix, *span) for span in spans]

    def scan(self, visit: Callable[[Block], R]) -> list[R]:
        return thread_map(visit, self._blocks)

    def shuffle(
        self,
        cut: Callable[[Block], Iterable[tuple[int, P]]],
        work: Callable[[int, list[P]], R],
        keys: int,
    ) -> list[R]:
        pieces = defaultdict(list)
        for found in self.scan(lambda block: list(cut(block))):
            for key, piece in found:
                pieces[key].append(piece)
        return thread_map(lambda key: work(key, pieces[key]), range(keys))

    def rebuilt(
        self,
        cut: Callable[[Block], Iterable[tuple[int, P]]],
        build: Callable[[int, list[P]], Block],
        keys: int,
        vertices: int,
    ) -> Shards:
        return LocalShards(stacked(self.shuffle(cut, build, keys), vertices), keys)

    def spread(self, work: Callable[[int], R], keys: int) -> Iterator[R]:
        return thread_imap(work, range(keys))


def stacked(blocks: list[Block], vertices: int) -> sp.csr_array:
    return sp.vstack([block.matrix(vertices) for block in blocks], format="csr")


def map_copies(shards: Shards, copies: int, work: Callable[[int, sp.csr_array], R]) -> list[R]:
    """Give each of several tasks the whole graph."""
    vertices = shards.vertices
    return shards.shuffle(
        lambda block: ((copy, block) for copy in range(copies)),
        lambda copy, blocks: work(copy, stacked(blocks, vertices)),
        copies,
    )


def per_vertex(shards: Shards, visit: Callable[[Block], tuple[Array, ...]]) -> list[Array]:
    """Columns with a value for every vertex, from a visit that gives them for a block's rows."""
    return [np.concatenate(column) for column in zip(*shards.scan(visit), strict=True)]


@kernel
def edges_within(block: Block, group: Array) -> Entries:
    """The block's edges whose ends are in one group, each from its lower end. -1 is no group."""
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
    """The entries of each key in range(keys), in their order. The key -1 drops an entry."""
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


def touching(matrix: sp.csr_array, vertices: Array) -> LocalShards:
    """A symmetric matrix with only the edges that have an end among a few vertices."""
    lengths = matrix.indptr[vertices + 1] - matrix.indptr[vertices]
    at = concat_ranges(matrix.indptr[vertices], lengths)
    src, dst, weight = vertices.repeat(lengths), matrix.indices[at], matrix.data[at]
    back = ~np.isin(dst, vertices)
    ends = np.append(src, dst[back]), np.append(dst, src[back])
    return LocalShards(sp.csr_array((np.append(weight, weight[back]), ends), matrix.shape), 1)
