"""Prune what no DAC can use: steps 1 to 3 of Lo et al. 2011, and two further rules.

First, an arc of trust is of use only between vertices with `min_size` foes in common. Second, with
sides of two or more, foes u and v are of use only if u trusts, and is trusted by, some foe of v,
and the same holds for v. Each cut can allow more, so they are repeated.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from factions.core.matrix import Block, Entries
from factions.core.native import (
    Array,
    binary_search,
    even_ranges,
    inlined,
    int64,
    kernel,
    thread_count,
    thread_map,
)
from factions.graph.shards import Shards, split_by_key

# The search prunes too, so a pass that cuts less than this share is the last that pays.
MIN_PRUNED_SHARE = 0.02
NEGATIVE_ARCS_PER_TASK = 2_000_000
# Up to this many arcs of trust are checked on the driver, which is quicker than starting tasks.
ARCS_PER_TASK, MAX_TASKS = 500_000, 64

# A function that labels vertices so that those of one strong component have the same label.
Components = Callable[[sp.csr_array], Array]


class Pruned(NamedTuple):
    """The distrust and the trust that are left. Vertex i here is vertex[i] of the whole graph."""

    vertex: Array
    foes: sp.csr_array
    trust: sp.csr_array

    def among(self, kept: Array) -> "Pruned":
        """Return the subgraph of the kept vertices, renumbered in that order."""
        parts = (matrix[kept][:, kept].sorted_indices() for matrix in self[1:])
        return Pruned(self.vertex[kept], *parts)


def pattern(src: Array, dst: Array, vertices: int) -> sp.csr_array:
    """Return the boolean matrix of the arcs."""
    return sp.csr_array((np.ones(len(src), np.bool_), (src, dst)), shape=(vertices, vertices))


def mutual_distrust(shards: Shards, negative: int, symmetric: bool) -> sp.csr_array:
    """Return the symmetric boolean matrix of the pairs with a negative arc each way."""
    tasks = 1 + negative // NEGATIVE_ARCS_PER_TASK

    def distrust(block: Block) -> Entries:
        at = np.flatnonzero(block.weights < 0)
        src = block.first - 1 + np.searchsorted(block.indptr, at, side="right")
        low, high = np.minimum(src, block.indices[at]), np.maximum(src, block.indices[at])
        arcs = Entries(low.astype(np.int32), high.astype(np.int32), block.weights[at])
        return arcs.take(src == arcs.src) if symmetric else arcs

    def cut(block: Block) -> Iterable[tuple[int, Entries]]:
        arcs = distrust(block)
        return enumerate(split_by_key(arcs, arcs.src % tasks, tasks))

    def both_ways(_: int, pieces: list[Entries]) -> Entries:
        arcs = Entries.concat(pieces)
        keys = np.sort(arcs.src.astype(np.int64) << 32 | arcs.dst)
        twice = keys[1:][keys[1:] == keys[:-1]]
        return Entries(twice >> 32, twice & 0xFFFFFFFF, -np.ones(len(twice)))

    pairs = Entries.concat(
        shards.scan(distrust) if symmetric else shards.shuffle(cut, both_ways, tasks)
    )
    half = pattern(pairs.src, pairs.dst, shards.vertices)
    return half + half.T


def useful_trust(shards: Shards, foes: sp.csr_array, min_size: int) -> Pruned:
    """Keep the trust between vertices with `min_size` common foes, which fits on the driver."""
    rows = Block.of(foes)
    arcs = shards.scan(lambda block: _trust_with_common_foes(block, rows, min_size))
    src, dst = map(np.concatenate, zip(*arcs, strict=True))
    whole = Pruned(np.arange(shards.vertices), foes, pattern(src, dst, shards.vertices))
    return whole.among(np.flatnonzero(np.diff(foes.indptr) >= min_size))


@inlined
def _common_foes(foes: Block, a: int, b: int, limit: int, at_a: Array, at_b: Array) -> int:
    """Count the common foes of a and b, up to `limit`, and write their positions in both rows."""
    swap = foes.indptr[a + 1] - foes.indptr[a] > foes.indptr[b + 1] - foes.indptr[b]
    short, long, count = (b if swap else a), (a if swap else b), 0
    for i in range(foes.indptr[short], foes.indptr[short + 1]):
        j = binary_search(foes.indices, foes.indptr[long], foes.indptr[long + 1], foes.indices[i])
        if j >= 0:
            at_a[count], at_b[count] = (j if swap else i), (i if swap else j)
            count += 1
            if count == limit:
                break
    return count


@kernel
def _trust_with_common_foes(block: Block, foes: Block, min_size: int) -> tuple[Array, Array]:
    kept = np.empty(len(block.indices), np.int32)
    src = np.empty(len(block.indices), np.int32)
    count = 0
    spare = np.empty(min(min_size, len(foes.indptr)), np.int64)
    for row in range(len(block.indptr) - 1):
        a = block.first + row
        if foes.indptr[a + 1] - foes.indptr[a] >= min_size:
            for i in range(block.indptr[row], block.indptr[row + 1]):
                b = int64(block.indices[i])
                if (
                    block.weights[i] > 0
                    and _common_foes(foes, a, b, min_size, spare, spare) == min_size
                ):
                    src[count], kept[count] = a, b
                    count += 1
    return src[:count].copy(), kept[:count].copy()


@kernel
def _mark_support(trust: Block, foes: Block, min_size: int, kept: Array, marks: Array) -> None:
    """Mark the arcs of trust whose ends have enough common foes, and the distrust they support.

    For foes u and v, marks[0] is set if u trusts a foe of v, and marks[1] if a foe of v trusts u.
    """
    at_a, at_b = np.empty((2, len(foes.indptr)), np.int64)
    for row in range(len(trust.indptr) - 1):
        for i in range(trust.indptr[row], trust.indptr[row + 1]):
            count = _common_foes(foes, trust.first + row, int64(trust.indices[i]), -1, at_a, at_b)
            kept[i] = count >= min_size
            for j in range(count if kept[i] else 0):
                marks[0, at_a[j]] = marks[1, at_b[j]] = True


def _masked(matrix: sp.csr_array, kept: Array) -> sp.csr_array:
    masked = sp.csr_array((kept, matrix.indices.copy(), matrix.indptr.copy()), matrix.shape)
    masked.eliminate_zeros()
    return masked


def _cut_unsupported(shards: Shards, graph: Pruned, min_size: int) -> Pruned:
    foes, trust = Block.of(graph.foes), graph.trust
    large = trust.nnz > ARCS_PER_TASK
    tasks = min(1 + trust.nnz // ARCS_PER_TASK, MAX_TASKS) if large else 8 * thread_count()
    spans = even_ranges(trust.indptr, tasks)

    def mark(task: int) -> tuple[Array, Array]:
        rows = Block.of(trust, *spans[task])
        kept = np.zeros(len(rows.indices), np.bool_)
        marks = np.zeros((2, len(foes.indices)), np.bool_)
        _mark_support(rows, foes, min_size, kept, marks)
        return kept, np.packbits(marks, axis=1)

    parts, bits = zip(
        *(shards.spread(mark, len(spans)) if large else thread_map(mark, range(len(spans)))),
        strict=True,
    )
    kept = np.concatenate(parts)
    marks = np.unpackbits(reduce(np.bitwise_or, bits), axis=1, count=graph.foes.nnz).view(np.bool_)
    one_way = _masked(graph.foes, marks[0] & marks[1])
    left = Pruned(graph.vertex, one_way.multiply(one_way.T).tocsr(), _masked(graph.trust, kept))
    return left.among(np.flatnonzero(np.diff(left.foes.indptr) >= min_size))


def cut_unsupported(shards: Shards, graph: Pruned, min_size: int) -> Pruned:
    """Apply the two rules of this module's docstring, until a pass prunes too little."""
    while min_size > 1 and (before := graph.foes.nnz):
        graph = _cut_unsupported(shards, graph, min_size)
        if graph.foes.nnz > (1 - MIN_PRUNED_SHARE) * before:
            break
    return graph


def scipy_components(trust: sp.csr_array) -> Array:
    return connected_components(trust, connection="strong")[1]


def cut_by_components(graph: Pruned, min_size: int, components: Components) -> Pruned:
    """Drop trust between strong components, and components too small for a side.

    A side lies within one strong component of trust (Properties 1 and 2).
    """
    if not len(graph.vertex):
        return graph
    label = components(graph.trust)
    inside = label[Block.of(graph.trust).sources()] == label[graph.trust.indices]
    graph = graph._replace(trust=_masked(graph.trust, inside))
    return graph.among(np.flatnonzero(np.bincount(label)[label] >= min_size))
