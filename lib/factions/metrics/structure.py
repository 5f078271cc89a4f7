"""The shape of a graph: degrees, components and triangles (Table 8 of Tomasso et al. 2022)."""

from collections.abc import Iterable
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from factions.core.matrix import Block
from factions.core.native import Array, even_ranges, inlined, kernel, offsets
from factions.graph.shards import Shards, per_vertex

# A task counts the triangles between two groups of vertices, each with about this many edges.
EDGES_PER_GROUP = 2_500_000


def describe(shards: Shards) -> dict[str, Any]:
    """Return the statistics of the degrees, components and triangles of a symmetric graph."""
    (degree,) = per_vertex(shards, lambda block: (np.diff(block.indptr),))
    linked = degree[degree > 0]
    vertices = len(linked)
    sizes = np.unique(components(shards)[degree > 0], return_counts=True)[1]
    by_negatives = count_triangles(shards, degree).tolist()
    triangles = sum(by_negatives)
    return {
        "degree_mean": float(linked.mean()) if vertices else 0.0,
        "degree_median": float(np.median(linked)) if vertices else 0.0,
        "degree_max": int(linked.max(initial=0)),
        "density": int(linked.sum()) / max(vertices * (vertices - 1), 1),
        "components": len(sizes),
        "largest_component": int(sizes.max(initial=0)),
        "triangles": triangles,
        "balanced": (by_negatives[0] + by_negatives[2]) / triangles if triangles else None,
        "weakly_balanced": 1 - by_negatives[1] / triangles if triangles else None,
    }


def components(shards: Shards) -> Array:
    """Return the lowest vertex of each vertex's component.

    Each block sends the driver a spanning forest of its edges, not the edges themselves.
    """
    vertices = shards.vertices

    def forest(block: Block) -> tuple[Array, Array]:
        root = _union_edges(np.arange(vertices, dtype=np.int32), block.sources(), block.indices)
        moved = np.flatnonzero(root != np.arange(vertices)).astype(np.int32)
        return moved, root[moved]

    root = np.arange(vertices, dtype=np.int32)
    for links in shards.scan(forest):
        root = _union_edges(root, *links)
    return root


@inlined
def _find_root(parent: Array, v: int) -> int:
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


@kernel
def _union_edges(parent: Array, src: Array, dst: Array) -> Array:
    """Add edges to a union-find forest, and return it with each vertex pointing at its root."""
    for i in range(len(src)):
        a, b = _find_root(parent, src[i]), _find_root(parent, dst[i])
        parent[max(a, b)] = min(a, b)
    for v in range(len(parent)):
        parent[v] = parent[parent[v]]
    return parent


def count_triangles(shards: Shards, degree: Array) -> Array:
    """Count the triangles with 0, 1, 2 and 3 negative edges, without listing them."""
    vertices, edges = shards.vertices, int(degree.sum()) // 2
    # Each edge points to its end of higher degree, so that no row is longer than sqrt(2m).
    rank = np.argsort(np.argsort(degree, kind="stable")).astype(np.int32)
    groups = even_ranges(offsets(degree), 1 + min(edges // 50_000, 1) + edges // EDGES_PER_GROUP)
    tasks = list(combinations_with_replacement(range(len(groups)), 2))

    def cut(block: Block) -> Iterable[tuple[int, tuple[int, Block]]]:
        for group, (first, stop) in enumerate(groups):
            first, stop = max(first, block.first), min(stop, block.vertices.stop)
            if first < stop:
                rows = _orient_by_rank(block, first, stop, rank)
                yield from (
                    (task, (group, rows)) for task, pair in enumerate(tasks) if group in pair
                )

    def work(task: int, pieces: list[tuple[int, Block]]) -> Array:
        counts = np.zeros(4, np.int64)
        for own, lower in pieces:
            for other, middle in pieces:
                if tuple(sorted((own, other))) == tasks[task]:
                    counts += _count_between(lower, middle, vertices)
        return counts

    return np.sum(shards.shuffle(cut, work, len(tasks)), axis=0)


@kernel
def _orient_by_rank(block: Block, first: int, stop: int, rank: Array) -> Block:
    """Return rows with only their edges to higher ranks, weighted 1 if negative and 0 if not."""
    room = block.indptr[stop - block.first] - block.indptr[first - block.first]
    indptr = np.zeros(stop - first + 1, np.int64)
    indices, negative, out = np.empty(room, np.int32), np.empty(room, np.int8), 0
    for v in range(first, stop):
        for i in range(block.indptr[v - block.first], block.indptr[v - block.first + 1]):
            indices[out], negative[out] = block.indices[i], block.weights[i] < 0
            out += rank[block.indices[i]] > rank[v]
        indptr[v - first + 1] = out
    return Block(first, indptr, indices[:out].copy(), negative[:out].copy())


@kernel
def _count_between(lower: Block, middle: Block, vertices: int) -> Array:
    """Count the triangles with their lowest rank in one block and the middle in the other."""
    counts, mark = np.zeros(4, np.int64), np.zeros(vertices, np.int8)
    for row in range(len(lower.indptr) - 1):
        start, stop = lower.indptr[row], lower.indptr[row + 1]
        for i in range(start, stop):
            mark[lower.indices[i]] = 1 + lower.weights[i]
        for i in range(start, stop):
            other = lower.indices[i] - middle.first
            if 0 <= other < len(middle.indptr) - 1:
                for j in range(
                    np.uint64(middle.indptr[other]), np.uint64(middle.indptr[other + 1])
                ):
                    closing = mark[np.uint32(middle.indices[j])]
                    if closing:
                        counts[closing - 1 + lower.weights[i] + middle.weights[j]] += 1
        for i in range(start, stop):
            mark[lower.indices[i]] = 0
    return counts
