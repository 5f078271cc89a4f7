"""Breadth-first sub-networks (Chu et al. 2016, section 5.5).

The paper does not say what happens when the friends run out. The search then starts again from
another random vertex.
"""

import numpy as np
import scipy.sparse as sp

from factions.core.matrix import Block
from factions.core.native import Array, kernel


def breadth_first(adjacency: sp.csr_array, count: int, rng: np.random.Generator) -> Array:
    """Return the first `count` vertices that a search along positive edges visits."""
    starts = rng.permutation(np.flatnonzero(np.diff(adjacency.indptr)))
    return _visit(Block.of(adjacency), starts, count)


@kernel
def _visit(graph: Block, starts: Array, count: int) -> Array:
    seen, queue = np.zeros(len(graph.indptr) - 1, np.bool_), np.empty(len(starts), np.int32)
    head = tail = 0
    for start in starts:
        if not seen[start]:
            seen[start], queue[tail] = True, start
            tail += 1
        while head < tail < count:
            for i in range(graph.indptr[queue[head]], graph.indptr[queue[head] + 1]):
                if graph.weights[i] > 0 and not seen[graph.indices[i]]:
                    seen[graph.indices[i]], queue[tail] = True, graph.indices[i]
                    tail += 1
            head += 1
        if tail >= count:
            break
    return queue[: min(tail, count)]
