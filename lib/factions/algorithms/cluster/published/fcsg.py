"""FCSG (Hua, Yu and Yang 2020), after the survey's Algorithms 4 and 5.

The survey prints no formula for steps 5 and 6 of Algorithm 4. They are here as its authors ran them
(github.com/DataLab12/graphC): D* is D with zero for what is negative, and a positive edge is
weighted by exp(-(D*ij + D*ji) / 2). It weakens where negative edges add ways between its ends.
Walks stay within a component of the positive edges. Many edges keep their weight and so tie: the
one with the lowest ends goes first, and a merged vertex is numbered after all others.

Decided here: every component is clustered, not the largest alone. The survey's matrices are dense,
so H is estimated by walks and only on the edges. With -k, the merging stops early at k clusters.
"""

import heapq

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition
from factions.core.matrix import Block, Entries
from factions.core.native import (
    Array,
    even_ranges,
    inlined,
    int64,
    kernel,
    no_alloc,
    thread_count,
    thread_map,
    uniform,
)

STEPS = 5  # L
# Walks in all at effort 1, and the fewest and the most for each of a vertex's edges.
WALKS, MIN_WALKS_PER_EDGE, MAX_WALKS_PER_EDGE = 2_000_000, 8, 500


def fcsg(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`fcsg`: reweight by the random walk gap, then merge along the heaviest positive edge."""
    walks = int(
        np.clip(WALKS * options.effort / adjacency.nnz, MIN_WALKS_PER_EDGE, MAX_WALKS_PER_EDGE)
    )
    edges = sp.triu(reweighted(adjacency, walks, options.seed), format="coo")
    entries = Entries(edges.row.astype(np.int64), edges.col.astype(np.int64), edges.data)
    return Partition(merge_greedily(entries, adjacency.shape[0], options.k or 1))


def reweighted(adjacency: sp.csr_array, walks: int, seed: int) -> sp.csr_array:
    """Return W* of Algorithm 5, without the edges between components, which never merge."""
    _, component = connected_components(adjacency > 0, directed=False)
    graph = adjacency.tocoo(copy=True)
    graph.data[component[graph.row] != component[graph.col]] = 0
    graph.eliminate_zeros()
    if graph.nnz:
        positive, signed = graph.data > 0, graph.tocsr()
        ends = graph.row[positive], graph.col[positive]
        friendly, unsigned = (
            visit_probabilities(g, walks, seed) for g in (signed.maximum(0), abs(signed))
        )
        there, back = (np.maximum(unsigned[e] / friendly[e] - 1, 0) for e in (ends, ends[::-1]))
        graph.data[positive] *= np.exp(-(there + back) / 2)
    return graph.tocsr()


def visit_probabilities(graph: sp.csr_array, walks: int, seed: int) -> sp.csr_array:
    """Estimate P + P² + ... + P⁵ on the edges of an unsigned graph. The first term is exact."""
    strength = np.repeat(graph.sum(axis=1), np.diff(graph.indptr))
    block = Block.of(graph)._replace(weights=graph.data / strength)
    cumulative, probability = np.concatenate([[0], np.cumsum(block.weights)]), block.weights.copy()

    def walk(span: tuple[int, int]) -> None:
        _walk(
            block, cumulative, *span, walks, seed, np.zeros(graph.shape[0], np.int64), probability
        )

    thread_map(walk, even_ranges(block.indptr, thread_count()))
    return block._replace(weights=probability).matrix(graph.shape[0])


@no_alloc
def _walk(
    block: Block,
    cumulative: Array,
    first: int,
    stop: int,
    walks: int,
    seed: int,
    hits: Array,
    probability: Array,
) -> None:
    for v in range(first, stop):
        start, end = block.indptr[v], block.indptr[v + 1]
        for i in range(start, end):
            hits[block.indices[i]] = 0
        for number in range(start * walks, end * walks):
            at = v
            for step in range(STEPS):
                at = _step(block, cumulative, at, uniform(seed, number * STEPS + step))
                hits[at] += step > 0
        for i in range(start, end):
            probability[i] += hits[block.indices[i]] / ((end - start) * walks)


@inlined
def _step(block: Block, cumulative: Array, v: int, variate: float) -> int:
    """Return a neighbour of v, drawn in proportion to its weight by the uniform `variate`."""
    low, high = block.indptr[v], block.indptr[v + 1]
    target = cumulative[low] + variate * (cumulative[high] - cumulative[low])
    guess = low + int(variate * (high - low))  # right at once if the weights are equal
    while high - low > 1 and not cumulative[guess] <= target < cumulative[guess + 1]:
        low, high = (low, guess) if target < cumulative[guess] else (min(guess + 1, high - 1), high)
        guess = (low + high) // 2
    return int64(block.indices[min(guess, block.indptr[v + 1] - 1)])


@kernel
def merge_greedily(edges: Entries, vertices: int, min_clusters: int) -> Array:
    """Contract the heaviest positive edge until none is left (Algorithm 5), and return labels.

    It stops early at `min_clusters`. The end with the shorter list of edges hands them to the
    other.
    """
    ends, weight = np.column_stack((edges.src, edges.dst)).ravel(), edges.weight.copy()
    head, following = np.full(vertices, -1), np.empty(len(ends), np.int64)
    degree, root = np.zeros(vertices, np.int64), np.arange(vertices)
    for end in range(len(ends)):
        following[end], head[ends[end]] = head[ends[end]], end
        degree[ends[end]] += 1
    between = {edges.src[e] * vertices + edges.dst[e]: e for e in range(len(weight))}
    number = np.arange(vertices)
    heap = [(-weight[e], _tie_key(ends, number, e), e) for e in range(len(weight)) if weight[e] > 0]
    heapq.heapify(heap)
    left = vertices
    while heap and left > min_clusters:
        priority, tie_key, e = heapq.heappop(heap)
        if weight[e] != -priority:  # it has changed since, or is gone
            continue
        if tie_key != _tie_key(
            ends, number, e
        ):  # an end has merged since, which only puts it later
            heapq.heappush(heap, (priority, _tie_key(ends, number, e), e))
            continue
        u, v = ends[2 * e], ends[2 * e + 1]
        u, v = (u, v) if degree[u] >= degree[v] else (v, u)
        number[u] = 2 * vertices - left
        weight[e], root[v], left, end = np.nan, u, left - 1, head[v]
        while end >= 0:
            after, f, w = following[end], end >> 1, ends[end ^ 1]
            if not np.isnan(weight[f]):
                del between[min(v, w) * vertices + max(v, w)]
                parallel = between.setdefault(min(u, w) * vertices + max(u, w), f)
                if parallel == f:
                    ends[end], following[end], head[u] = u, head[u], end
                    degree[u] += 1
                else:
                    weight[parallel], weight[f] = weight[parallel] + weight[f], np.nan
                    if weight[parallel] > 0:
                        heapq.heappush(
                            heap, (-weight[parallel], _tie_key(ends, number, parallel), parallel)
                        )
            end = after
    for v in range(vertices):
        while root[v] != root[root[v]]:
            root[v] = root[root[v]]
    return root


@inlined
def _tie_key(ends: Array, number: Array, e: int) -> int:
    """Return the key that orders an edge among those of equal weight."""
    one, other = number[ends[2 * e]], number[ends[2 * e + 1]]
    return int64(min(one, other) * 2 * len(number) + max(one, other))
