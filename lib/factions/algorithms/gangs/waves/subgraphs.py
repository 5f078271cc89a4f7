"""Cut one large subgraph from a graph in blocks, within a budget of edges.

Each block decides which of its own vertices join, and sends their rows. The task that receives
them drops the edges that lead outside.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.core.hashing import rehash
from factions.core.lookup import locate
from factions.core.matrix import Block, Entries, adjacency_matrix
from factions.core.native import Array, offsets
from factions.graph import ragged

# A hub counts as at most this share of what a block may send, so that it crowds nobody out.
HUB_SHARE = 1 / 16
# The priority of a vertex that stays in the subgraph whatever the limits.
REQUIRED = np.inf


class HalfRows(NamedTuple):
    """A ragged table of sorted vertices, in which each edge is at only one of its ends."""

    vertex: Array
    priority: Array
    lengths: Array
    neighbour: Array
    weight: Array


def choose_rows(block: Block, priority: Array, limit: float) -> HalfRows:
    """Return the rows of the highest priorities above 0, until they have `limit` entries."""
    vertex, lengths = np.arange(block.vertices.start, block.vertices.stop), np.diff(block.indptr)
    ranked = np.argsort(-priority, kind="stable")[: np.count_nonzero(priority)]
    costs = np.ceil(np.minimum(lengths[ranked] / 2, 1 + HUB_SHARE * limit))
    kept = priority == REQUIRED
    kept[ranked[offsets(costs)[:-1] < limit]] = True
    rows = ragged.take(HalfRows(vertex, priority, lengths, block.indices, block.weights), kept)
    # The parity of the ends' sum picks the end, so every row keeps about half of its entries.
    own = rows.vertex.repeat(rows.lengths)
    return ragged.with_items(rows, (rows.neighbour < own) != ((rows.neighbour ^ own) & 1 == 1))


class Subgraph(NamedTuple):
    """A matrix whose row i is vertex[i] of the whole graph. `vertex` is sorted."""

    vertex: Array
    matrix: sp.csr_array

    @classmethod
    def assemble(cls, parts: list[HalfRows], budget: int) -> "Subgraph":
        """Join the rows from all blocks.

        Vertices without an edge here are dropped, and so are the lowest priorities beyond `budget`
        edges.
        """
        vertex, priority, lengths, neighbour, weight = ragged.concat(parts)
        edges = Entries(ragged.record_of_item(lengths), locate(vertex, neighbour), weight)
        edges = edges.take(edges.dst >= 0)
        kept = np.zeros(len(vertex), np.bool_)
        kept[edges.src] = kept[edges.dst] = True
        if len(edges.src) > budget:
            order, rank = np.flatnonzero(kept), np.zeros(len(vertex), np.int32)
            order = order[np.argsort(rehash(vertex[order], 0))]
            rank[order[np.argsort(-priority[order], kind="stable")]] = np.arange(len(order))
            added = np.bincount(np.maximum(rank[edges.src], rank[edges.dst]), minlength=len(rank))
            kept &= (np.cumsum(added) <= budget)[rank] | (priority == REQUIRED)
            edges = edges.take(kept[edges.src] & kept[edges.dst])
        kept |= priority == REQUIRED
        edges = edges.relabel(np.cumsum(kept, dtype=np.int32) - np.int32(1))
        return cls(vertex[kept], adjacency_matrix(edges, int(kept.sum())))
