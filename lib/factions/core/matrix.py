"""The signed graph as a scipy CSR matrix, and the merging of input rows into its edges.

Rows of the matrix are sorted and hold no loops or zeros. It is symmetric unless it holds arcs,
which are directed edges.
"""

from collections import Counter
from typing import Literal, NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.core.native import (
    Array,
    even_ranges,
    kernel,
    no_alloc,
    offsets,
    thread_count,
    thread_map,
)

# How rows become matrix entries:
#   edges      a pair's weight comes from the rows that name it, in either order
#   arcs       the same, but order matters
#   symmetric  (A + Aᵀ) / 2 of those arcs
View = Literal["edges", "arcs", "symmetric"]


class MergeRule(NamedTuple):
    """How repeated rows of a pair are merged (--merge) and then rescaled (--weights)."""

    merge: str = "mean"
    weights: str = "raw"


DEFAULT_RULE = MergeRule()
# A sum this small, relative to its terms, counts as 0. In floating point 0.1 + 0.2 - 0.3 is not.
CANCELLATION_TOLERANCE = 1e-12


class Block(NamedTuple):
    """Consecutive whole rows of a CSR matrix, from row `first` on: one partition of the graph."""

    first: int
    indptr: Array
    indices: Array
    weights: Array

    @classmethod
    def of(cls, matrix: sp.csr_array, first: int = 0, stop: int | None = None) -> "Block":
        indptr = matrix.indptr[first : None if stop is None else stop + 1].astype(np.int64)
        part = slice(indptr[0], indptr[-1])
        indices = matrix.indices[part].astype(np.int32, copy=False)
        return cls(first, indptr - indptr[0], indices, matrix.data[part])

    @property
    def vertices(self) -> slice:
        return slice(self.first, self.first + len(self.indptr) - 1)

    def sources(self) -> Array:
        """Return the row of each entry."""
        rows = np.arange(self.vertices.start, self.vertices.stop, dtype=np.int32)
        return np.repeat(rows, np.diff(self.indptr))

    def entries(self, arcs: bool) -> "Entries":
        """Return the entries as a list. Unless they are `arcs`, keep only those with src < dst."""
        entries = Entries(self.sources(), self.indices, self.weights)
        return entries if arcs else entries.take(entries.src < entries.dst)

    def matrix(self, columns: int) -> sp.csr_array:
        # scipy widens the indices to match indptr, so keep that narrow while it fits.
        indptr = self.indptr.astype(np.int32) if self.indptr[-1] < 2**31 else self.indptr
        return sp.csr_array((self.weights, self.indices, indptr), shape=(len(indptr) - 1, columns))


class Entries(NamedTuple):
    """An edge list over numbered vertices, in any order: input rows, or entries of a matrix."""

    src: Array
    dst: Array
    weight: Array

    @classmethod
    def concat(cls, parts: "list[Entries]") -> "Entries":
        empty = cls(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))
        return cls(*(np.concatenate(column) for column in zip(empty, *parts, strict=True)))

    def take(self, which: Array | slice) -> "Entries":
        return Entries(self.src[which], self.dst[which], self.weight[which])

    def relabel(self, labels: Array) -> "Entries":
        """Return the same edges, with each vertex v replaced by labels[v]."""
        return Entries(labels[self.src], labels[self.dst], self.weight)


def adjacency_matrix(
    rows: Entries, vertices: int, view: View = "edges", rule: MergeRule = DEFAULT_RULE
) -> sp.csr_array:
    """Merge input rows, which must hold no loops, into the canonical matrix."""
    return canonical_block(rows, 0, vertices, view, rule).matrix(vertices)


def canonical_block(
    rows: Entries, first: int, stop: int, view: View, rule: MergeRule = DEFAULT_RULE
) -> Block:
    """Build the matrix rows first:stop, given at least the input rows that name those vertices."""
    rows = _keep_last_rows(rows, view == "edges") if rule.merge == "last" else rows
    src, dst = (np.ascontiguousarray(end, np.int32) for end in rows[:2])
    rows = Entries(src, dst, np.ascontiguousarray(rows.weight, np.float64))
    both_ways = view != "arcs"
    chunks = [rows.take(slice(*span)) for span in _thread_ranges(len(src))]
    counts = thread_map(lambda chunk: _count_entries(chunk, first, stop, both_ways), chunks)
    indptr = offsets(np.sum(counts, axis=0))
    block = Block(first, indptr, np.empty(indptr[-1], np.uint32), np.empty(indptr[-1]))
    cursors = indptr[:-1] + np.cumsum(counts, axis=0) - counts
    thread_map(lambda i: _scatter(chunks[i], block, cursors[i], view), range(len(chunks)))

    lengths = np.zeros(stop - first, np.int64)
    spans = even_ranges(indptr, 4 * len(chunks) - 3)
    halve, add = view == "symmetric", rule.merge == "sum"
    thread_map(lambda span: _merge_rows(block, *span, halve, add, lengths), spans)
    total = int(lengths.sum())
    if total < indptr[-1]:
        _close_gaps(block, lengths)
    weights = block.weights[:total]
    if rule.weights != "raw":
        np.copysign(1.0 if rule.weights == "sign" else np.log1p(np.abs(weights)), weights, weights)
    return Block(first, offsets(lengths), block.indices[:total].view(np.int32), weights)


def _keep_last_rows(rows: Entries, either_way: bool) -> Entries:
    """Keep the last row of each pair. With `either_way`, (u, v) and (v, u) are one pair."""
    low, high = (np.minimum(*rows[:2]), np.maximum(*rows[:2])) if either_way else rows[:2]
    pairs = low.astype(np.int64) << 32 | high
    return rows.take(len(pairs) - 1 - np.unique(pairs[::-1], return_index=True)[1])


def _thread_ranges(rows: int) -> list[tuple[int, int]]:
    # Each chunk needs a counter for every vertex, so their number is capped.
    parts = min(thread_count(), 8, 1 + rows // 200_000)
    return [(rows * i // parts, rows * (i + 1) // parts) for i in range(parts)]


@kernel
def _count_entries(rows: Entries, first: int, stop: int, both_ways: bool) -> Array:
    counts = np.zeros(stop - first, np.int32)
    for i in range(len(rows.src)):
        if first <= rows.src[i] < stop:
            counts[rows.src[i] - first] += 1
        if both_ways and first <= rows.dst[i] < stop:
            counts[rows.dst[i] - first] += 1
    return counts


def _scatter(rows: Entries, block: Block, cursor: Array, view: View) -> None:
    _scatter_ends(rows, block, cursor, 0)
    if view != "arcs":
        _scatter_ends(
            Entries(rows.dst, rows.src, rows.weight), block, cursor, int(view == "symmetric")
        )


@kernel
def _scatter_ends(rows: Entries, block: Block, cursor: Array, backward: int) -> None:
    """Write each input row into its source's matrix row. An index's lowest bit marks a reversal."""
    for i in range(len(rows.src)):
        row = rows.src[i] - block.first
        if 0 <= row < len(cursor):
            block.indices[cursor[row]] = 2 * rows.dst[i] + backward
            block.weights[cursor[row]] = rows.weight[i]
            cursor[row] += 1


@kernel
def _merge_rows(
    block: Block, first: int, stop: int, halve: bool, add: bool, lengths: Array
) -> None:
    """Sort each row, merge its entries by neighbour, and write its new length to `lengths`."""
    indptr, indices, weights = block.indptr, block.indices, block.weights
    longest = 0
    for row in range(first, stop):
        longest = max(longest, indptr[row + 1] - indptr[row])
    keys = np.empty(longest, np.int64)
    scratch = np.empty(longest, np.int64)
    values = np.empty(longest)
    buckets = np.empty(2049, np.int64)
    for row in range(first, stop):
        start, size = indptr[row], indptr[row + 1] - indptr[row]
        for i in range(size):
            keys[i] = (np.int64(indices[start + i]) << 31) | i
            values[i] = weights[start + i]
        if size > 24:
            _radix_sort(keys, size, scratch, buckets)
        for i in range(1, size):  # insertion sort: the row is short, or nearly in order by now
            key, j = keys[i], i
            while j > 0 and keys[j - 1] > key:
                keys[j] = keys[j - 1]
                j -= 1
            keys[j] = key
        out, i = start, 0
        while i < size:
            neighbour, total, magnitude = keys[i] >> 32, 0.0, 0.0
            while i < size and keys[i] >> 32 == neighbour:
                j = i + 1
                while j < size and keys[j] >> 31 == keys[i] >> 31:
                    j += 1
                mean = (
                    values[keys[i] & 0x7FFFFFFF]
                    if j == i + 1
                    else _merge_values(keys[i:j], values, add)
                )
                mean = mean / 2 if halve else mean
                total, magnitude, i = total + mean, magnitude + abs(mean), j
            if abs(total) > CANCELLATION_TOLERANCE * magnitude:
                indices[out], weights[out] = neighbour, total
                out += 1
        lengths[row] = out - start


@kernel
def _radix_sort(keys: Array, size: int, scratch: Array, buckets: Array) -> None:
    """Sort the keys by their bits from 31 up, in as few passes as their range needs."""
    top = 0
    for i in range(size):
        top |= keys[i]
    bits = 6 if size < 128 else 8 if size < 2048 else 11
    shift, mask = 31, (1 << bits) - 1
    while shift < 63 and top >> shift:
        for b in range(mask + 2):
            buckets[b] = 0
        for i in range(size):
            buckets[((keys[i] >> shift) & mask) + 1] += 1
        for b in range(mask):
            buckets[b + 1] += buckets[b]
        for i in range(size):
            b = (keys[i] >> shift) & mask
            scratch[buckets[b]] = keys[i]
            buckets[b] += 1
        for i in range(size):
            keys[i] = scratch[i]
        shift += bits


@kernel
def _merge_values(keys: Array, values: Array, add: bool) -> float:
    """Return the mean of the values that the keys point to, or their sum with `add`.

    They are sorted first, since the order of a sum changes its last digit.
    """
    ordered = np.empty(len(keys))
    for i in range(len(keys)):
        ordered[i] = values[keys[i] & 0x7FFFFFFF]
    _shell_sort(ordered)
    if ordered[0] == ordered[-1]:
        return ordered[0] * (len(keys) if add else 1)
    total, magnitude, parts = 0.0, 0.0, 1 if add else len(keys)
    for value in ordered:
        total, magnitude = total + value / parts, magnitude + abs(value) / parts
    return total if abs(total) > CANCELLATION_TOLERANCE * magnitude else 0.0


@no_alloc
def _shell_sort(values: Array) -> None:
    """Sort in place. numba's own sort takes five times as long to compile."""
    gap = len(values)
    while gap > 1:
        gap = 1 if gap < 5 else gap * 5 // 11
        for i in range(gap, len(values)):
            value, j = values[i], i
            while j >= gap and values[j - gap] > value:
                values[j] = values[j - gap]
                j -= gap
            values[j] = value


@kernel
def _close_gaps(block: Block, lengths: Array) -> None:
    """Move the shortened rows together, at the start of the block's arrays."""
    out = 0
    for row in range(len(lengths)):
        for i in range(block.indptr[row], block.indptr[row] + lengths[row]):
            block.indices[out], block.weights[out] = block.indices[i], block.weights[i]
            out += 1


def count_listed_pairs(rows: Entries, first: int, stop: int) -> Counter[str]:
    """Count the pairs that the rows name, and those of them that they name in both orders.

    Only pairs whose lower vertex is in first:stop are counted.
    """
    block = canonical_block(rows._replace(weight=np.ones(len(rows.src))), first, stop, "symmetric")
    halves = block.weights[block.sources() < block.indices]
    return Counter(listed_pairs=len(halves), listed_both_ways=int((halves == 1).sum()))


def scale_to_unit_mean(matrix: sp.csr_array) -> sp.csr_array:
    """Scale to a mean absolute weight of 1, so that a tolerance means the same in any unit."""
    return matrix / np.abs(matrix.data).mean()
