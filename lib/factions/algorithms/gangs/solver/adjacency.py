"""The solver's view of the graph: adjacency lists that are split by sign."""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.core.kernels.intrinsics import prefetch
from factions.core.matrix import Block
from factions.core.native import (
    Array,
    binary_search,
    even_ranges,
    inlined,
    kernel,
    offsets,
    thread_count,
    thread_map,
)

# Strengths are raised to this, so that a tiny one does not round to 0, which means no edge.
MIN_STRENGTH = 1e-30
ENTRIES_PER_SPAN = 2**22


class SplitAdjacency(NamedTuple):
    """A CSR matrix in which row 2v holds v's friends (A⁺) and row 2v + 1 its foes (A⁻).

    Each row is sorted. Strengths are single precision, in multiples of `unit`, which halves the
    memory that a solve reads. Reported scores are recomputed from the original weights.

    `vertex_hash` has a hash of each vertex's id and the seed. It decides every draw and every tie.
    """

    indptr: Array
    indices: Array
    strength: Array
    unit: float
    vertex_hash: Array

    @property
    def vertices(self) -> int:
        return len(self.indptr) // 2


class SolverContext(NamedTuple):
    """What one thread needs to solve: the graph, its alive vertices, and scratch arrays.

    A vertex is alive until an accepted gang takes it. `sums` has a row of two accumulators for each
    vertex, and `marks` has three bit sets of vertices. Both are all zero between steps. `buffer`
    has room to list every vertex twice.
    """

    graph: SplitAdjacency
    alive: Array
    sums: Array
    marks: Array
    buffer: Array


@inlined
def edge_strength(graph: SplitAdjacency, row: int, v: int) -> float:
    """Return the strength of the row's edge to v, or 0 if it has none."""
    at = binary_search(graph.indices, graph.indptr[row], graph.indptr[row + 1], v)
    return 0.0 if at < 0 else graph.strength[at]


@inlined
def prefetch_rows(graph: SplitAdjacency, v: int) -> None:
    """Start to load the beginnings of a vertex's two rows."""
    for row in range(2 * v, 2 * v + 2):
        prefetch(graph.indices, graph.indptr[row])
        prefetch(graph.indices, graph.indptr[row] + 16)


def split_by_sign(adjacency: sp.csr_array, vertex_hash: Array) -> SplitAdjacency:
    """Convert a symmetric matrix with sorted rows to the solver's form."""
    block = Block.of(adjacency)
    largest = max(block.weights.max(initial=0), -block.weights.min(initial=0))
    graph = SplitAdjacency(
        np.full(2 * adjacency.shape[0] + 1, adjacency.nnz, np.int64),
        np.empty(adjacency.nnz, np.uint32),
        np.empty(adjacency.nnz, np.float32),
        math.ldexp(0.5, math.frexp(largest)[1]),  # a power of two divides without rounding
        vertex_hash,
    )
    spans = _spans(block.indptr)
    thread_map(lambda span: _split_rows(block, graph, *span), spans)
    return graph


def _spans(indptr: Array) -> list[tuple[int, int]]:
    """Split the rows among the threads, in runs so short that Ctrl-C never waits long for one."""
    return even_ranges(indptr, max(thread_count(), int(indptr[-1]) // ENTRIES_PER_SPAN))


@kernel
def _split_rows(block: Block, graph: SplitAdjacency, first: int, stop: int) -> None:
    for v in range(first, stop):
        friend = foe = block.indptr[v]
        for i in range(block.indptr[v], block.indptr[v + 1]):
            foe += block.weights[i] > 0
        graph.indptr[2 * v], graph.indptr[2 * v + 1] = friend, foe
        for i in range(block.indptr[v], block.indptr[v + 1]):
            positive = block.weights[i] > 0
            at = friend if positive else foe
            graph.indices[at] = block.indices[i]
            graph.strength[at] = max(abs(block.weights[i]) / graph.unit, MIN_STRENGTH)
            friend += positive
            foe += not positive


def alive_subgraph(graph: SplitAdjacency, alive: Array) -> SplitAdjacency:
    """Return a copy that keeps the vertex numbers, but only the edges among alive vertices."""
    lengths = np.zeros(len(graph.indptr) - 1, np.int64)
    spans = _spans(graph.indptr)
    thread_map(lambda span: _count_alive(graph, alive, lengths, *span), spans)
    indptr = offsets(lengths)
    indices, strength = np.empty(indptr[-1], np.uint32), np.empty(indptr[-1], np.float32)
    kept = graph._replace(indptr=indptr, indices=indices, strength=strength)
    thread_map(lambda span: _copy_alive(graph, alive, kept, *span), spans)
    return kept


@kernel
def _count_alive(
    graph: SplitAdjacency, alive: Array, lengths: Array, first: int, stop: int
) -> None:
    for row in range(first, stop):
        if alive[row >> 1]:
            for i in range(graph.indptr[row], graph.indptr[row + 1]):
                lengths[row] += alive[graph.indices[i]]


@kernel
def _copy_alive(
    graph: SplitAdjacency, alive: Array, kept: SplitAdjacency, first: int, stop: int
) -> None:
    for row in range(first, stop):
        i, out = graph.indptr[row], kept.indptr[row]
        while out < kept.indptr[row + 1]:
            kept.indices[out], kept.strength[out] = graph.indices[i], graph.strength[i]
            out += alive[graph.indices[i]]
            i += 1
