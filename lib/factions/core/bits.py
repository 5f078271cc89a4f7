"""Bit sets for use inside kernels: member i is bit i % 64 of word i // 64 of an array."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import intrinsic

from factions.core.native import Array, inlined

ONE = np.uint64(1)


@intrinsic
def _popcount(_: Any, word: Any) -> Any:
    """Return the number of bits that are set in a word."""
    from numba import int64

    return int64(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


_popcount.as_python = lambda word: int(word).bit_count()  # type: ignore[attr-defined]
popcount: Callable[[Any], int] = _popcount  # type: ignore[assignment]


@inlined
def lowest_bit(word: Any) -> int:
    """Return the position of the lowest set bit of a word that is not 0."""
    return popcount((word - ONE) & ~word)


@inlined
def bit(member: int) -> Any:
    """Return the mask of a member within its word."""
    return ONE << np.uint64(member & 63)


@inlined
def count_members(members: Array) -> int:
    total = 0
    for w in range(len(members)):
        total += popcount(members[w])
    return total


@inlined
def has_overlap(a: Array, b: Array) -> bool:
    common = np.uint64(0)
    for w in range(len(a)):
        common |= a[w] & b[w]
    return common != 0


@inlined
def is_subset(a: Array, b: Array) -> bool:
    """Return whether every member of `a` is in `b`."""
    outside = np.uint64(0)
    for w in range(len(a)):
        outside |= a[w] & ~b[w]
    return outside == 0


@inlined
def list_members(members: Array, out: Array) -> int:
    """Write the members to `out` in order, and return their number."""
    count = 0
    for w in range(len(members)):
        word = members[w]
        while word:
            out[count] = 64 * w + lowest_bit(word)
            word &= word - ONE
            count += 1
    return count


@inlined
def mark_reachable(arcs: Array, start: int, allowed: Array, seen: Array, todo: Array) -> None:
    """Set `seen` to the members that `start` reaches through `allowed` ones.

    Row i of `arcs` is the set of i's successors. `todo` is scratch space that starts and ends
    empty.
    """
    for w in range(len(seen)):
        seen[w] = 0
    seen[start >> 6] = todo[start >> 6] = bit(start)
    at = start >> 6
    while at < len(seen):
        if not todo[at]:
            at += 1
            continue
        member = 64 * at + lowest_bit(todo[at])
        todo[at] &= todo[at] - ONE
        for w in range(len(seen)):
            new = arcs[member, w] & allowed[w] & ~seen[w]
            seen[w] |= new
            todo[w] |= new
            at = w if new and w < at else at
