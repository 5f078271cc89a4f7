"""Grow a balanced clique around a negative edge: friends within each side, and foes across.

A row is a vertex's friends (2v) or its foes (2v + 1), as in `SplitAdjacency`. Every choice follows
from hashes of the ids, so the numbering of the vertices changes nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from factions.algorithms.gangs.peeling.estimate import CliqueSizes
from factions.algorithms.gangs.solver.adjacency import SolverContext, SplitAdjacency
from factions.core.kernels.intrinsics import prefetch
from factions.core.native import Array, binary_search, inlined, int64, kernel, no_alloc, uniform

# A larger clique is left for the solver to find.
MAX_MEMBERS = 32
# A clique grows from a sample of about this many common neighbours for each side.
SAMPLE_SIZE = 16
# The side of a candidate that is a foe of every member.
NEW_SIDE = -1
# Walking a row beats one binary search in it for up to this many entries.
WALK_PER_SEARCH = 24
# The bit sets in `SolverContext.marks`: a vertex's friends, its foes, and the foes of the first foe
# that it drew.
FRIEND, FOE, FOE_OF_FIRST = map(int64, range(3))
# Python's own booleans would each get a compilation of `intersect`.
COUNTING, LISTING = np.False_, np.True_
# A set keeps vertex v in word v >> WORD, at bit v & BIT. Words of 32 bits let a walk be vectorised.
WORD, BIT = np.uint32(5), np.uint32(31)


class Clique(NamedTuple):
    """Buffers for a growing clique: its members, its sides' sizes, and who could still join."""

    vertex: Array
    side: Array
    side_size: Array
    candidate: Array
    candidate_side: Array


@kernel
def new_clique() -> Clique:
    members, room = MAX_MEMBERS, 12 * SAMPLE_SIZE
    vertex, side = np.empty(members, np.int64), np.empty(members, np.int64)
    candidate, candidate_side = np.empty(room, np.int64), np.empty(room, np.int64)
    return Clique(vertex, side, np.empty(members, np.int64), candidate, candidate_side)


@inlined
def has_edge(graph: SplitAdjacency, row: int, v: int) -> bool:
    """Return whether v is in the row."""
    return binary_search(graph.indices, graph.indptr[row], graph.indptr[row + 1], v) >= 0


@inlined
def _is_marked(marks: Array, v: Any) -> Any:
    return (marks[v >> WORD] >> (v & BIT)) & np.uint32(1)


@no_alloc
def toggle_marks(context: SolverContext, row: int, mark_set: int) -> None:
    """Put the row's alive vertices in an empty bit set, or take them out of it again."""
    indptr, indices, marks = context.graph.indptr, context.graph.indices, context.marks[mark_set]
    for i in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
        v = indices[i]
        marks[v >> WORD] ^= np.uint32(context.alive[v]) << (v & BIT)


@no_alloc
def intersect(
    context: SolverContext, marked: int, mark_set: int, other: int, listing: np.bool
) -> int:
    """Count the alive vertices of both rows. With `listing`, put them in `context.buffer` too.

    The row `marked` must be in the bit set `mark_set`. If the other row is much longer, it is
    binary-searched rather than walked.
    """
    graph = context.graph
    marks = context.marks[mark_set]
    buffer = context.buffer
    count = np.uint64(0)
    indptr, indices = graph.indptr, graph.indices
    start, stop = np.uint64(indptr[other]), np.uint64(indptr[other + 1])
    if indptr[other + 1] - indptr[other] >= WALK_PER_SEARCH * (indptr[marked + 1] - indptr[marked]):
        for v in indices[indptr[marked] : indptr[marked + 1]]:
            buffer[count] = v
            count += np.uint64(context.alive[v] and has_edge(graph, other, v))
    elif listing:
        for v in indices[start:stop]:
            buffer[count] = v
            count += np.uint64(_is_marked(marks, v))
    else:  # without the stores, the loads overlap
        for i in range(start, stop):
            count += np.uint64(_is_marked(marks, indices[i]))
    return int64(count)


@inlined
def count_common_neighbours(context: SolverContext, k: int, v: int, u: int) -> CliqueSizes:
    """Return upper bounds on a clique around the foes v and u. The rows of v must be marked.

    They count the common neighbours that could join v's side, join u's side, or open a new side.
    """
    with_v = intersect(context, 2 * v, FRIEND, 2 * u + 1, COUNTING)
    with_u = intersect(context, 2 * v + 1, FOE, 2 * u, COUNTING)
    with_neither = intersect(context, 2 * v + 1, FOE, 2 * u + 1, COUNTING) if k > 2 else 0
    return CliqueSizes(1 + with_v, 1 + with_u, 2 + with_neither)


@no_alloc
def grow(
    context: SolverContext, clique: Clique, upper: CliqueSizes, k: int, salt: int
) -> tuple[int, CliqueSizes]:
    """Greedily extend a clique of two foes, and return its number of members and its sizes.

    The rows of the first foe must be marked, and `upper` is from `count_common_neighbours`. The
    smallest side that has a candidate grows first.
    """
    graph = context.graph
    count = _sample_candidates(context, clique, upper, salt)
    size = sides = 2
    clique.side[0], clique.side[1], clique.side_size[0], clique.side_size[1] = 0, 1, 1, 1
    while count and size < MAX_MEMBERS:
        pick = _choose_candidate(graph, clique, count, salt + 1) if count > 1 else 0
        v, side = clique.candidate[pick], clique.candidate_side[pick]
        opens = side == NEW_SIDE
        if opens:
            side, clique.side_size[sides] = sides, 0
            sides += 1
        clique.vertex[size], clique.side[size] = v, side
        clique.side_size[side] += 1
        size += 1
        kept = 0
        start, stop = graph.indptr[2 * v], graph.indptr[2 * v + 2]
        for i in range(start, stop if count > 1 else start, 16 + (stop - start) // (8 * count)):
            # Otherwise each step of each binary search below would wait for memory.
            prefetch(graph.indices, i)
        for c in range(count if count > 1 else 0):
            u, its_side = clique.candidate[c], clique.candidate_side[c]
            if opens and its_side == NEW_SIDE and (sides == k or has_edge(graph, 2 * v, u)):
                its_side = side
            clique.candidate[kept], clique.candidate_side[kept] = u, its_side
            kept += has_edge(graph, 2 * v + (its_side != side), u)
        count = kept
    return size, CliqueSizes(clique.side_size[0], clique.side_size[1], sides)


@inlined
def _sample_candidates(
    context: SolverContext, clique: Clique, upper: CliqueSizes, salt: int
) -> int:
    """Fill the candidates with a sample of each kind of common neighbour, and count them."""
    v, u, count = clique.vertex[0], clique.vertex[1], 0
    for side in (0, 1, NEW_SIDE):
        if upper[side] > 1 + (side == NEW_SIDE):
            mark_set = FRIEND if side == 0 else FOE
            length = intersect(context, 2 * v + (side != 0), mark_set, 2 * u + (side != 1), LISTING)
            for w in context.buffer[:length]:
                clique.candidate[count], clique.candidate_side[count] = w, side
                drawn = (
                    length <= SAMPLE_SIZE
                    or uniform(salt, context.graph.vertex_hash[w]) * length < SAMPLE_SIZE
                )
                count += drawn and count + 1 < len(clique.candidate)
    return count


@inlined
def _choose_candidate(graph: SplitAdjacency, clique: Clique, count: int, salt: int) -> int:
    """Return the index of a random candidate among those for the smallest side."""
    pick, least = 0, np.inf
    for c in range(count):
        side = clique.candidate_side[c]
        key = 0.0 if side == NEW_SIDE else 1.0 * clique.side_size[side]
        if key < least:
            key += uniform(salt, graph.vertex_hash[clique.candidate[c]])
            if key < least:
                pick, least = c, key
    return pick
