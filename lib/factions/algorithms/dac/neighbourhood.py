"""The candidates for the DACs of one root, as bit matrices.

A DAC's root is its lowest vertex, whose side is called left. The right side is among the root's
higher-numbered foes. The left is among the vertices that the root reaches by trust, through
vertices that share enough of those foes.
"""

from typing import NamedTuple

import numpy as np

from factions.core.bits import bit
from factions.core.matrix import Block
from factions.core.native import Array, binary_search, ensure_capacity, inlined, kernel

# A side's two trust matrices take n² / 4 bytes: 225 MB at this size.
MAX_CANDIDATES = 30_000


class Relations(NamedTuple):
    """Mutual distrust (symmetric) and trust (arcs) among the vertices that pruning has left."""

    foes: Block
    trust: Block


class SideCandidates(NamedTuple):
    """The candidates for one side, and the trust among them, forwards and backwards."""

    vertex: Array
    trusts: Array
    trusted: Array


@inlined
def has_arc(rows: Block, a: int, b: int) -> bool:
    return binary_search(rows.indices, rows.indptr[a], rows.indptr[a + 1], b) >= 0


@kernel
def higher_foes(graph: Relations, root: int) -> Array:
    start, stop = graph.foes.indptr[root], graph.foes.indptr[root + 1]
    while start < stop and graph.foes.indices[start] < root:
        start += 1
    return graph.foes.indices[start:stop].copy()


@kernel
def left_candidates(
    graph: Relations, root: int, right: Array, min_size: int, index_of: Array, seen_by: Array
) -> tuple[Array, Array]:
    """Return the left side's candidates, root first, and each one's foes on the right as bits.

    `index_of` is scratch space that is -1 everywhere, before and after.
    """
    foes, trust, words = graph.foes, graph.trust, (len(right) + 63) // 64
    left, rows = np.empty(64, np.int32), np.empty(64 * words, np.uint64)
    for at in range(len(right)):
        index_of[right[at]] = at
    waiting, count, tried, queued = np.empty(64, np.int32), 0, 0, 1
    waiting[0], seen_by[root] = root, root
    while tried < queued and count <= MAX_CANDIDATES:
        v, shared = waiting[tried], 0
        tried += 1
        if count == len(left):
            left, rows = ensure_capacity(left, count + 1), ensure_capacity(rows, 2 * count * words)
        for w in range(words):
            rows[count * words + w] = 0
        if foes.indptr[v + 1] - foes.indptr[v] > 16 * len(right):  # a hub: look up, don't walk
            for at in range(len(right)):
                if has_arc(foes, v, right[at]):
                    rows[count * words + (at >> 6)] |= bit(at)
                    shared += 1
        else:
            for i in range(foes.indptr[v], foes.indptr[v + 1]):
                at = index_of[foes.indices[i]]
                if at >= 0:
                    rows[count * words + (at >> 6)] |= bit(at)
                    shared += 1
        if shared >= min_size:
            left[count] = v
            count += 1
            waiting = ensure_capacity(waiting, queued + trust.indptr[v + 1] - trust.indptr[v])
            for i in range(trust.indptr[v], trust.indptr[v + 1]):
                if seen_by[trust.indices[i]] != root:
                    seen_by[trust.indices[i]], waiting[queued] = root, trust.indices[i]
                    queued += 1
    for at in range(len(right)):
        index_of[right[at]] = -1
    return left[:count], rows[: count * words].reshape((count, words))


@kernel
def side_candidates(graph: Relations, vertex: Array, index_of: Array) -> SideCandidates:
    """Return the vertices with bit matrices of the trust among them."""
    shape = len(vertex), (len(vertex) + 63) // 64
    trusts, trusted = np.zeros(shape, np.uint64), np.zeros(shape, np.uint64)
    for at in range(len(vertex)):
        index_of[vertex[at]] = at
    for at in range(len(vertex)):
        for i in range(graph.trust.indptr[vertex[at]], graph.trust.indptr[vertex[at] + 1]):
            other = index_of[graph.trust.indices[i]]
            if other >= 0:
                trusts[at, other >> 6] |= bit(other)
                trusted[other, at >> 6] |= bit(at)
    for at in range(len(vertex)):
        index_of[vertex[at]] = -1
    return SideCandidates(vertex, trusts, trusted)


@kernel
def is_right_maximal(graph: Relations, left: Array, right: Array) -> bool:
    """Return whether no other common foe of the left side is strongly connected with the right.

    The search leaves out the foes below the root, so they are looked up here.
    """
    foes, root = graph.foes, left[0]
    others, count = np.empty(foes.indptr[root + 1] - foes.indptr[root], np.int32), 0
    for i in range(foes.indptr[root], foes.indptr[root + 1]):
        v = foes.indices[i]
        if v > root and count == 0:
            return True
        common = binary_search(right, 0, len(right), v) < 0
        for j in range(1, len(left)):
            common = common and has_arc(foes, v, left[j])
        if common:
            others[count] = v
            count += 1
    # Spread out from the right side, and see whether any path leads back into it.
    queue, reached = np.concatenate((right, others[:count])), len(right)
    for at in range(len(queue)):
        if at == reached:
            break
        for j in range(len(queue)):
            if j < len(right):
                if at >= len(right) and has_arc(graph.trust, queue[at], queue[j]):
                    return False
            elif j >= reached and has_arc(graph.trust, queue[at], queue[j]):
                queue[j], queue[reached] = queue[reached], queue[j]
                reached += 1
    return True
