"""How firmly each vertex belongs to its cluster.

A block holds whole rows, so none is shuffled.
"""

import numpy as np

from factions.core.matrix import Block
from factions.core.native import Array, kernel
from factions.graph.shards import Shards, per_vertex


def support_and_margin(shards: Shards, label: Array, may_leave: bool) -> list[Array]:
    """Return the support and the margin of each vertex.

    Support is its net weight to its own cluster, less its net weight to all others. Margin is how
    much frustration rises if it alone moves to its best other cluster, or NaN if there is none.
    With `may_leave`, a new cluster of its own counts as another cluster.
    """
    if not len(label):
        return [np.empty(0), np.empty(0)]
    label, sizes = label.astype(np.int32), np.bincount(label)
    return per_vertex(shards, lambda block: _support_and_margin(block, label, sizes, may_leave))


@kernel
def _support_and_margin(
    block: Block, label: Array, sizes: Array, may_leave: bool
) -> tuple[Array, Array]:
    rows = len(block.indptr) - 1
    support, margin = np.empty(rows), np.empty(rows)
    weight_to, seen_by = np.zeros(len(sizes)), np.full(len(sizes), -1)
    for row in range(rows):
        own, total, others, best = label[block.first + row], 0.0, 0, -np.inf
        weight_to[own], seen_by[own] = 0.0, row
        for i in range(block.indptr[row], block.indptr[row + 1]):
            c = label[block.indices[i]]
            if seen_by[c] != row:
                weight_to[c], seen_by[c], others = 0.0, row, others + 1
            weight_to[c] += block.weights[i]
            total += block.weights[i]
        for i in range(block.indptr[row], block.indptr[row + 1]):
            if label[block.indices[i]] != own:
                best = max(best, weight_to[label[block.indices[i]]])
        # It could also move to a cluster that it has no edge to.
        if others < len(sizes) - 1 or (may_leave and sizes[own] > 1):
            best = max(best, 0.0)
        support[row] = 2 * weight_to[own] - total
        margin[row] = weight_to[own] - best if best > -np.inf else np.nan
    return support, margin
