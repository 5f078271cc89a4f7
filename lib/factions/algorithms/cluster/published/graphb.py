"""graphB (Rusnak and Tešić 2021): who ends in the majority when the network is made balanced?

A spanning tree's signs put every vertex on one of two sides: its nearest balanced state. Status is
the share of trees in which a vertex is on the larger side, and influence the same for its edges,
on average. Ties count half. The trees are breadth-first from random roots, 1,000 at effort 1, and
each component has a majority of its own. Weights count by their signs alone.
"""

import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition
from factions.algorithms.cluster.published.eigen import k_means
from factions.core.matrix import Block
from factions.core.native import Array, kernel, thread_count, thread_map, uniform
from factions.graph.shards import Shards, map_copies

TREES, MIN_TREES, TASKS = 1_000, 100, 8


def graphb(
    adjacency: sp.csr_array, options: ClusterOptions, shards: Shards | None = None
) -> Partition:
    """`graphb`: k-means on status and influence. With `shards`, executors grow the trees."""
    trees = np.arange(max(MIN_TREES, round(TREES * options.effort)))

    def count(task: int, tasks: int, graph: sp.csr_array) -> Array:
        return _majorities(Block.of(graph), trees[task::tasks].copy(), options.seed)

    if shards is None:
        tasks = thread_count()
        halves = thread_map(lambda task: count(task, tasks, adjacency), range(tasks))
    else:
        halves = map_copies(shards, TASKS, lambda task, graph: count(task, TASKS, graph))
    status, influence = np.sum(halves, axis=0) / (2 * len(trees))
    influence = influence / np.maximum(np.diff(adjacency.indptr), 1)
    label = k_means(np.column_stack([status, influence]), options.clusters, options)
    return Partition(label, {"status": status, "influence": influence})


@kernel
def balanced_state(block: Block, key: int) -> tuple[Array, Array]:
    """Balance the graph along a random spanning forest.

    Return each vertex's side, 1 or -1, and a 2, 1 or 0 if that side is the larger, equal or smaller
    one of its component.
    """
    size = len(block.indptr) - 1
    side, majority = np.zeros(size, np.int8), np.empty(size, np.int8)
    queue, tail, first = np.empty(size, np.int32), 0, int(uniform(key, -1) * size)
    for offset in range(size):
        root, start = (first + offset) % size, tail
        if side[root]:
            continue
        side[root], queue[tail], tail = 1, root, tail + 1
        at, level_end, lead = start, tail, 0
        while at < tail:
            level_end = tail if at == level_end else level_end
            drawn = at + int(uniform(key, at) * (level_end - at))  # a level in random order
            v, queue[drawn] = queue[drawn], queue[at]
            queue[at], at, lead = v, at + 1, lead + side[v]
            for i in range(np.uint64(block.indptr[v]), np.uint64(block.indptr[v + 1])):
                u = np.uint32(block.indices[i])
                if not side[u]:
                    side[u], queue[tail] = side[v] if block.weights[i] > 0 else -side[v], u
                    tail += 1
        for v in queue[start:tail]:
            majority[v] = 1 + np.sign(lead) * side[v]
    return side, majority


@kernel
def _majorities(block: Block, trees: Array, seed: int) -> Array:
    """Count how often each vertex, and each of its edges, is in the majority over the trees.

    The counts are in halves, so that ties keep the sums exact.
    """
    halves = np.zeros((2, len(block.indptr) - 1), np.int64)
    for tree in trees:
        side, majority = balanced_state(block, int(uniform(seed, tree) * 2.0**52))
        for v in range(len(side)):
            allies = 0
            for i in range(np.uint64(block.indptr[v]), np.uint64(block.indptr[v + 1])):
                allies += side[np.uint32(block.indices[i])] == side[v]
            halves[0, v] += majority[v]
            halves[1, v] += majority[v] * allies
    return halves
