"""The graph as the solver walks it: each vertex's friends, then its foes."""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.core.kernels.intrinsics import prefetch
from factions.core.matrix import Block
from factions.core.native import (
    Array,
    even_ranges,
    find,
    inlined,
    kernel,
    offsets,
    thread_count,
    thread_map,
)

# Keeps a weight that is vanishingly small beside the largest from rounding to "no edge".
FAINTEST = 1e-30
ENTRIES_PER_SPAN = 2**22


class SplitAdjacency(NamedTuple):
    """Row 2v holds v's friends (A⁺) and row 2v + 1 its foes (A⁻), each sorted.

    Strengths are single precision, in multiples of `unit`, which halves the memory that a solve
    walks. Reported scores are computed afresh from the original weights.

    `vertex_hash` comes from each vertex's id and the seed. It decides every draw and every tie.
    """

    indptr: Array
    indices: Array
    strength: Array
    unit: float
    vertex_hash: Array

    @property
    def vertices(self) -> int:
        return len(self.indptr) // 2


class Ground(NamedTuple):
    """The graph that is left, and one thread's room to work on it.

    `sums` has a row of two numbers for each vertex, and `marks` has three sets of vertices as bits.
    Both are all zero between steps. `listed` has room to list every vertex twice.
    """

    network: SplitAdjacency
    alive: Array
    sums: Array
    marks: Array
    listed: Array


@inlined
def strength_in(network: SplitAdjacency, row: int, v: int) -> float:
    """Return the strength of the row's edge to v, or 0 if it has none."""
    at = find(network.indices, network.indptr[row], network.indptr[row + 1], v)
    return 0.0 if at < 0 else network.strength[at]


@inlined
def prefetch_rows(network: SplitAdjacency, v: int) -> None:
    """Start to load the beginnings of a vertex's two rows."""
    for row in range(2 * v, 2 * v + 2):
        prefetch(network.indices, network.indptr[row])
        prefetch(network.indices, network.indptr[row] + 16)


def split_by_sign(adjacency: sp.csr_array, vertex_hash: Array) -> SplitAdjacency:
    block = Block.of(adjacency)
    largest = max(block.weights.max(initial=0), -block.weights.min(initial=0))
    network = SplitAdjacency(
        np.full(2 * adjacency.shape[0] + 1, adjacency.nnz, np.int64),
        np.empty(adjacency.nnz, np.uint32),
        np.empty(adjacency.nnz, np.float32),
        math.ldexp(0.5, math.frexp(largest)[1]),  # a power of two divides without rounding
        vertex_hash,
    )
    spans = _spans(block.indptr)
    thread_map(lambda span: _split_rows(block, network, *span), spans)
    return network


def _spans(indptr: Array) -> list[tuple[int, int]]:
    """Split the rows among the threads, in runs so short that Ctrl-C never waits long for one."""
    return even_ranges(indptr, max(thread_count(), int(indptr[-1]) // ENTRIES_PER_SPAN))


@kernel
def _split_rows(block: Block, network: SplitAdjacency, first: int, stop: int) -> None:
    for v in range(first, stop):
        friend = foe = block.indptr[v]
        for i in range(block.indptr[v], block.indptr[v + 1]):
            foe += block.weights[i] > 0
        network.indptr[2 * v], network.indptr[2 * v + 1] = friend, foe
        for i in range(block.indptr[v], block.indptr[v + 1]):
            positive = block.weights[i] > 0
            at = friend if positive else foe
            network.indices[at] = block.indices[i]
            network.strength[at] = max(abs(block.weights[i]) / network.unit, FAINTEST)
            friend += positive
            foe += not positive


def without_dead(network: SplitAdjacency, alive: Array) -> SplitAdjacency:
    """The same vertices, with only the edges among those alive."""
    lengths = np.zeros(len(network.indptr) - 1, np.int64)
    spans = _spans(network.indptr)
    thread_map(lambda span: _count_alive(network, alive, lengths, *span), spans)
    indptr = offsets(lengths)
    indices, strength = np.empty(indptr[-1], np.uint32), np.empty(indptr[-1], np.float32)
    kept = network._replace(indptr=indptr, indices=indices, strength=strength)
    thread_map(lambda span: _copy_alive(network, alive, kept, *span), spans)
    return kept


@kernel
def _count_alive(
    network: SplitAdjacency, alive: Array, lengths: Array, first: int, stop: int
) -> None:
    for row in range(first, stop):
        if alive[row >> 1]:
            for i in range(network.indptr[row], network.indptr[row + 1]):
                lengths[row] += alive[network.indices[i]]


@kernel
def _copy_alive(
    network: SplitAdjacency, alive: Array, kept: SplitAdjacency, first: int, stop: int
) -> None:
    for row in range(first, stop):
        i, out = network.indptr[row], kept.indptr[row]
        while out < kept.indptr[row + 1]:
            kept.indices[out], kept.strength[out] = network.indices[i], network.strength[i]
            out += alive[network.indices[i]]
            i += 1
