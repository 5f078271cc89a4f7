"""How firmly each vertex is in its cluster. A block holds whole rows, and so needs no other."""

import numpy as np

from factions.core.matrix import Block
from factions.core.native import Array, kernel
from factions.graph.shards import Shards, per_vertex


def standing(shards: Shards, label: Array, may_leave: bool) -> list[Array]:
    """Support is the weight that fits a vertex's place, less the weight that does not. Margin is
    how much frustration rises if it alone takes its best other place: NaN if it has none.

    With `may_leave`, standing alone is a place too.
    """
    if not len(label):
        return [np.empty(0), np.empty(0)]
    label, sizes = label.astype(np.int32), np.bincount(label)
    return per_vertex(shards, lambda block: _standing(block, label, sizes, may_leave))


@kernel
def _standing(block: Block, label: Array, sizes: Array, may_leave: bool) -> tuple[Array, Array]:
    rows = len(block.indptr) - 1
    support, margin = np.empty(rows), np.empty(rows)
    pull, seen_by = np.zeros(len(sizes)), np.full(len(sizes), -1)
    for row in range(rows):
        own, total, others, best = label[block.first + row], 0.0, 0, -np.inf
        pull[own], seen_by[own] = 0.0, row
        for i in range(block.indptr[row], block.indptr[row + 1]):
            c = label[block.indices[i]]
            if seen_by[c] != row:
                pull[c], seen_by[c], others = 0.0, row, others + 1
            pull[c] += block.weights[i]
            total += block.weights[i]
        for i in range(block.indptr[row], block.indptr[row + 1]):
            if label[block.indices[i]] != own:
                best = max(best, pull[label[block.indices[i]]])
        if others < len(sizes) - 1 or (may_leave and sizes[own] > 1):  # a place without an edge
            best = max(best, 0.0)
        support[row] = 2 * pull[own] - total
        margin[row] = pull[own] - best if best > -np.inf else np.nan
    return support, margin
