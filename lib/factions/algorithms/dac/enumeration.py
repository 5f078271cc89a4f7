"""List the DACs of some roots (Lo et al. 2011, steps 4 to 6 in one search).

The paper lists all maximal bicliques, splits them by trust, and compares all pairs of results.
This search never enters a biclique whose sides cannot be strongly connected. It needs no pairwise
comparison either: a DAC is non-redundant exactly if each side is a whole strong component among
the common foes of the other, which the rows of foes answer as an index would.

As in Bron-Kerbosch, a branch is a few sets: the `right` side so far, and of the left candidates
those `chosen`, those still `open`, and those `excluded`, whose DACs another branch lists.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.dac.neighbourhood import (
    MAX_CANDIDATES,
    Relations,
    SideCandidates,
    higher_foes,
    is_right_maximal,
    left_candidates,
    side_candidates,
)
from factions.core import bits
from factions.core.native import Array, ensure_capacity, inlined, int64, kernel


class RootResults(NamedTuple):
    """The DACs of some roots, concatenated: the sizes of each one's two sides, and the members."""

    sizes: Array
    vertex: Array
    too_wide: int  # a root whose neighbourhood is over the limit, or -1


@kernel
def enumerate_roots(graph: Relations, roots: Array, min_size: int, quota: Array) -> RootResults:
    """List the DACs whose lowest vertex is one of the roots.

    Each DAC lowers quota[0], which threads may share, and the search stops once that is below zero.
    """
    vertices = len(graph.foes.indptr) - 1
    index_of, seen_by = np.full(vertices, -1, np.int32), np.full(vertices, -1, np.int32)
    sizes, vertex, sides, members = np.empty(64, np.int32), np.empty(64, np.int32), 0, 0
    for root in roots:
        right = higher_foes(graph, root)
        if len(right) < min_size or quota[0] < 0:
            continue
        left, foes = left_candidates(graph, root, right, min_size, index_of, seen_by)
        if len(left) < min_size:
            continue
        if max(len(left), len(right)) > MAX_CANDIDATES:
            return RootResults(sizes[:0], vertex[:0], int64(root))
        more = _search(
            graph,
            side_candidates(graph, left, index_of),
            side_candidates(graph, right, index_of),
            foes,
            min_size,
            quota,
        )
        sizes, vertex = _append(sizes, sides, more.sizes), _append(vertex, members, more.vertex)
        sides, members = sides + len(more.sizes), members + len(more.vertex)
    return RootResults(sizes[:sides], vertex[:members], int64(-1))


@kernel
def _append(values: Array, count: int, more: Array) -> Array:
    values = ensure_capacity(values, count + len(more))
    for i in range(len(more)):
        values[count + i] = more[i]
    return values


@kernel
def _search(
    graph: Relations,
    left: SideCandidates,
    other: SideCandidates,
    foes: Array,
    min_size: int,
    quota: Array,
) -> RootResults:
    """List the DACs of one root, depth first, with the branches on an explicit stack."""
    wide, narrow = left.trusts.shape[1], other.trusts.shape[1]
    chosen, open_, excluded, full, ahead, core, near, todo = np.zeros((8, wide), np.uint64)
    right, rest, forward, waiting = np.zeros((4, narrow), np.uint64)
    buffer = np.empty(max(len(left.vertex), len(other.vertex)), np.int64)
    shared = np.empty(len(left.vertex), np.int64)
    sizes, vertex, sides, members = np.empty(64, np.int32), np.empty(64, np.int32), 0, 0

    chosen[0] = 1
    for at in range(len(other.vertex)):
        right[at >> 6] |= bits.bit(at)
    for at in range(len(left.vertex)):
        (open_ if left.vertex[at] >= left.vertex[0] else excluded)[at >> 6] |= bits.bit(at)
    frame = narrow + 3 * wide
    stack = np.empty(16 * frame, np.uint64)
    top = _push(stack, 0, right, chosen, open_, excluded)
    while top and quota[0] >= 0:
        top = _pop(stack, top, rest, chosen, open_, excluded)
        if not _take_component(other, rest, right, forward, waiting, min_size):
            continue
        if bits.count_members(rest) >= min_size:
            top = _push(stack, top, rest, chosen, open_, excluded)

        _count_foes(foes, right, open_, excluded, full, shared, buffer, min_size)
        bits.mark_reachable(left.trusts, 0, full, near, todo)
        bits.mark_reachable(left.trusted, 0, near, core, todo)
        if bits.has_overlap(core, excluded):
            continue
        if bits.count_members(core) >= min_size and bits.is_subset(chosen, core):
            vertex = ensure_capacity(
                vertex, members + bits.count_members(core) + bits.count_members(right)
            )
            middle = _write_vertices(left, core, buffer, vertex, members)
            end = _write_vertices(other, right, buffer, vertex, middle)
            if is_right_maximal(graph, vertex[members:middle], vertex[middle:end]):
                sizes = ensure_capacity(sizes, sides + 2)
                sizes[sides], sizes[sides + 1] = middle - members, end - middle
                sides, members = sides + 2, end
                quota[0] -= 1

        # The left side stays within the root's strong component among the open candidates.
        bits.mark_reachable(left.trusts, 0, open_, ahead, todo)
        bits.mark_reachable(left.trusted, 0, ahead, core, todo)
        if bits.count_members(core) < min_size or not bits.is_subset(chosen, core):
            continue
        for w in range(wide):
            excluded[w] |= open_[w] & ~core[w]
            open_[w], near[w], ahead[w] = core[w], near[w] & core[w], 0
        # Any further DAC has a member that is not a foe of all the right, next to those that are.
        for i in range(bits.list_members(near, buffer)):
            for w in range(wide):
                ahead[w] |= left.trusts[buffer[i], w] & open_[w] & ~full[w]
        count = bits.list_members(ahead, buffer)
        _sort_by(buffer, count, shared)
        if top + (count + 1) * frame > len(stack):
            stack = ensure_capacity(stack, top + (count + 1) * frame)
        for i in range(count):
            at = buffer[i]
            for w in range(narrow):
                rest[w] = right[w] & foes[at, w]
            chosen[at >> 6] ^= bits.bit(at)
            top = _push(stack, top, rest, chosen, open_, excluded)
            chosen[at >> 6] ^= bits.bit(at)
            open_[at >> 6] ^= bits.bit(at)
            excluded[at >> 6] |= bits.bit(at)
    return RootResults(sizes[:sides], vertex[:members], int64(-1))


@inlined
def _push(
    stack: Array, top: int, right: Array, chosen: Array, open_: Array, excluded: Array
) -> int:
    for w in range(len(right)):
        stack[top + w] = right[w]
    top += len(right)
    for w in range(len(chosen)):
        stack[top], stack[top + 1], stack[top + 2] = chosen[w], open_[w], excluded[w]
        top += 3
    return top


@inlined
def _pop(stack: Array, top: int, right: Array, chosen: Array, open_: Array, excluded: Array) -> int:
    for w in range(len(chosen) - 1, -1, -1):
        top -= 3
        chosen[w], open_[w], excluded[w] = stack[top], stack[top + 1], stack[top + 2]
    top -= len(right)
    for w in range(len(right)):
        right[w] = stack[top + w]
    return top


@inlined
def _take_component(
    side: SideCandidates, rest: Array, component: Array, forward: Array, todo: Array, min_size: int
) -> bool:
    """Move one large enough strong component out of `rest`, dropping smaller ones on the way."""
    found = False
    for at in range(len(rest)):
        while rest[at] and not found:
            start = 64 * at + bits.lowest_bit(rest[at])
            bits.mark_reachable(side.trusts, start, rest, forward, todo)
            bits.mark_reachable(side.trusted, start, forward, component, todo)
            for w in range(len(rest)):
                rest[w] &= ~component[w]
            found = bits.count_members(component) >= min_size
    return found


@inlined
def _count_foes(
    foes: Array,
    right: Array,
    open_: Array,
    excluded: Array,
    full: Array,
    shared: Array,
    buffer: Array,
    min_size: int,
) -> None:
    """Drop candidates with too few foes on the right; `full` gets those opposed to all of it."""
    for w in range(len(full)):
        full[w] = open_[w] | excluded[w]
    everyone = bits.count_members(right)
    for i in range(bits.list_members(full, buffer)):
        at, count = buffer[i], 0
        for w in range(len(right)):
            count += bits.popcount(foes[at, w] & right[w])
        shared[at] = count
        if count < everyone:
            full[at >> 6] ^= bits.bit(at)
        if count < min_size:
            open_[at >> 6] &= ~bits.bit(at)
            excluded[at >> 6] &= ~bits.bit(at)


@inlined
def _write_vertices(
    side: SideCandidates, members: Array, buffer: Array, out: Array, at: int
) -> int:
    """Write the vertices of a bit set to `out` from `at` on, and return where they end."""
    count = bits.list_members(members, buffer)
    for i in range(count):
        out[at + i] = side.vertex[buffer[i]]
    return at + count


@inlined
def _sort_by(buffer: Array, count: int, key: Array) -> None:
    """Insertion-sort the candidates, fewest foes first, so that the costly ones have fewer open."""
    for i in range(1, count):
        at, j = buffer[i], i
        while j > 0 and key[buffer[j - 1]] > key[at]:
            buffer[j] = buffer[j - 1]
            j -= 1
        buffer[j] = at
