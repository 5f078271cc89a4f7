"""List the DACs of some roots (Lo et al. 2011, steps 4 to 6 in one search).

The paper lists all maximal bicliques, splits them by trust, and compares all pairs of results.
This search never enters a biclique whose sides cannot be strongly connected. It needs no pairwise
comparison either: a DAC is non-redundant exactly if each side is a whole strong component among
the common foes of the other, which the rows of foes answer as an index would.

A branch is four sets: the `right` side so far, and of the left candidates those `chosen`, those
`open`, and those `barred`, whose DACs another branch lists.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.dac.neighbourhood import (
    MOST_CANDIDATES,
    Camp,
    Relations,
    allies,
    camp,
    higher_foes,
    right_is_whole,
)
from factions.core import bits
from factions.core.native import Array, ensure_capacity, inlined, int64, kernel


class Found(NamedTuple):
    """DACs one after another: the sizes of each one's two sides, and their members."""

    sizes: Array
    vertex: Array
    too_wide: int  # a root whose neighbourhood is over the limit, or -1


@kernel
def enumerate_roots(graph: Relations, roots: Array, min_size: int, room: Array) -> Found:
    """Stops early once room[0], which it counts down and threads may share, is below zero."""
    vertices = len(graph.foes.indptr) - 1
    place, seen_by = np.full(vertices, -1, np.int32), np.full(vertices, -1, np.int32)
    sizes, vertex, sides, members = np.empty(64, np.int32), np.empty(64, np.int32), 0, 0
    for root in roots:
        right = higher_foes(graph, root)
        if len(right) < min_size or room[0] < 0:
            continue
        left, foes = allies(graph, root, right, min_size, place, seen_by)
        if len(left) < min_size:
            continue
        if max(len(left), len(right)) > MOST_CANDIDATES:
            return Found(sizes[:0], vertex[:0], int64(root))
        more = _search(
            graph, camp(graph, left, place), camp(graph, right, place), foes, min_size, room
        )
        sizes, vertex = _append(sizes, sides, more.sizes), _append(vertex, members, more.vertex)
        sides, members = sides + len(more.sizes), members + len(more.vertex)
    return Found(sizes[:sides], vertex[:members], int64(-1))


@kernel
def _append(values: Array, count: int, more: Array) -> Array:
    values = ensure_capacity(values, count + len(more))
    for i in range(len(more)):
        values[count + i] = more[i]
    return values


@kernel
def _search(
    graph: Relations, left: Camp, other: Camp, foes: Array, min_size: int, room: Array
) -> Found:
    wide, narrow = left.trusts.shape[1], other.trusts.shape[1]
    chosen, open_, barred, full, ahead, core, near, todo = np.zeros((8, wide), np.uint64)
    right, rest, forward, waiting = np.zeros((4, narrow), np.uint64)
    listing = np.empty(max(len(left.vertex), len(other.vertex)), np.int64)
    shared = np.empty(len(left.vertex), np.int64)
    sizes, vertex, sides, members = np.empty(64, np.int32), np.empty(64, np.int32), 0, 0

    chosen[0] = 1
    for at in range(len(other.vertex)):
        right[at >> 6] |= bits.bit(at)
    for at in range(len(left.vertex)):
        (open_ if left.vertex[at] >= left.vertex[0] else barred)[at >> 6] |= bits.bit(at)
    frame = narrow + 3 * wide
    stack = np.empty(16 * frame, np.uint64)
    top = _push(stack, 0, right, chosen, open_, barred)
    while top and room[0] >= 0:
        top = _pop(stack, top, rest, chosen, open_, barred)
        if not _take_component(other, rest, right, forward, waiting, min_size):
            continue
        if bits.count_members(rest) >= min_size:
            top = _push(stack, top, rest, chosen, open_, barred)

        _count_foes(foes, right, open_, barred, full, shared, listing, min_size)
        bits.mark_reachable(left.trusts, 0, full, near, todo)
        bits.mark_reachable(left.trusted, 0, near, core, todo)
        if bits.has_overlap(core, barred):
            continue
        if bits.count_members(core) >= min_size and bits.is_subset(chosen, core):
            vertex = ensure_capacity(
                vertex, members + bits.count_members(core) + bits.count_members(right)
            )
            middle = _names(left, core, listing, vertex, members)
            end = _names(other, right, listing, vertex, middle)
            if right_is_whole(graph, vertex[members:middle], vertex[middle:end]):
                sizes = ensure_capacity(sizes, sides + 2)
                sizes[sides], sizes[sides + 1] = middle - members, end - middle
                sides, members = sides + 2, end
                room[0] -= 1

        # The left side stays within the root's strong component among the open candidates.
        bits.mark_reachable(left.trusts, 0, open_, ahead, todo)
        bits.mark_reachable(left.trusted, 0, ahead, core, todo)
        if bits.count_members(core) < min_size or not bits.is_subset(chosen, core):
            continue
        for w in range(wide):
            barred[w] |= open_[w] & ~core[w]
            open_[w], near[w], ahead[w] = core[w], near[w] & core[w], 0
        # Any further DAC has a member that is not a foe of all the right, next to those that are.
        for i in range(bits.list_members(near, listing)):
            for w in range(wide):
                ahead[w] |= left.trusts[listing[i], w] & open_[w] & ~full[w]
        count = bits.list_members(ahead, listing)
        _sort_by(listing, count, shared)
        if top + (count + 1) * frame > len(stack):
            stack = ensure_capacity(stack, top + (count + 1) * frame)
        for i in range(count):
            at = listing[i]
            for w in range(narrow):
                rest[w] = right[w] & foes[at, w]
            chosen[at >> 6] ^= bits.bit(at)
            top = _push(stack, top, rest, chosen, open_, barred)
            chosen[at >> 6] ^= bits.bit(at)
            open_[at >> 6] ^= bits.bit(at)
            barred[at >> 6] |= bits.bit(at)
    return Found(sizes[:sides], vertex[:members], int64(-1))


@inlined
def _push(stack: Array, top: int, right: Array, chosen: Array, open_: Array, barred: Array) -> int:
    for w in range(len(right)):
        stack[top + w] = right[w]
    top += len(right)
    for w in range(len(chosen)):
        stack[top], stack[top + 1], stack[top + 2] = chosen[w], open_[w], barred[w]
        top += 3
    return top


@inlined
def _pop(stack: Array, top: int, right: Array, chosen: Array, open_: Array, barred: Array) -> int:
    for w in range(len(chosen) - 1, -1, -1):
        top -= 3
        chosen[w], open_[w], barred[w] = stack[top], stack[top + 1], stack[top + 2]
    top -= len(right)
    for w in range(len(right)):
        right[w] = stack[top + w]
    return top


@inlined
def _take_component(
    side: Camp, rest: Array, component: Array, forward: Array, todo: Array, min_size: int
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
    barred: Array,
    full: Array,
    shared: Array,
    listing: Array,
    min_size: int,
) -> None:
    """Drop candidates with too few foes on the right; `full` gets those opposed to all of it."""
    for w in range(len(full)):
        full[w] = open_[w] | barred[w]
    everyone = bits.count_members(right)
    for i in range(bits.list_members(full, listing)):
        at, count = listing[i], 0
        for w in range(len(right)):
            count += bits.popcount(foes[at, w] & right[w])
        shared[at] = count
        if count < everyone:
            full[at >> 6] ^= bits.bit(at)
        if count < min_size:
            open_[at >> 6] &= ~bits.bit(at)
            barred[at >> 6] &= ~bits.bit(at)


@inlined
def _names(side: Camp, members: Array, listing: Array, out: Array, at: int) -> int:
    count = bits.list_members(members, listing)
    for i in range(count):
        out[at + i] = side.vertex[listing[i]]
    return at + count


@inlined
def _sort_by(listing: Array, count: int, key: Array) -> None:
    """Fewest foes first: those with many then find fewer candidates left open."""
    for i in range(1, count):
        at, j = listing[i], i
        while j > 0 and key[listing[j - 1]] > key[at]:
            listing[j] = listing[j - 1]
            j -= 1
        listing[j] = at
