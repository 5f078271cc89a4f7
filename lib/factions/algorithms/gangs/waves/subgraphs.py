"""Cut regions from a graph in blocks. A region is the subgraph that a set of vertices induces.

Each block decides which regions its own vertices join, and sends them those vertices' rows. The
region's task then drops the edges that lead outside. So a region costs one shuffle, and no block
needs to know what another has decided.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.waves.batch import GangBatch
from factions.core.hashing import rehash
from factions.core.lookup import locate
from factions.core.matrix import Block, Entries, adjacency_matrix
from factions.core.native import Array, kernel, offsets
from factions.graph.shards import edges_within
from factions.runtime.protocol import Message

# The number of regions follows the graph and never the cluster, so that results do not either.
# This is four for each core of a large cluster.
MAX_REGIONS = 512
# A hub counts as at most this share of what a block may send, so that it crowds nobody out.
HUB_SHARE = 1 / 16
# The priority of a vertex that stays in its region whatever the limits.
REQUIRED = np.inf
NOBODY = np.empty(0, np.bool_)


class Assignment(NamedTuple):
    """Rows of a block, each with a region that it joins. A full region keeps high priorities."""

    row: Array
    region: Array
    priority: Array

    @classmethod
    def concat(cls, parts: "list[Assignment]") -> "Assignment":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class HalfRows(NamedTuple):
    """Sorted vertices of one block, with the half of their edges that `_half_rows` selects."""

    vertex: Array
    priority: Array
    lengths: Array
    indices: Array
    weights: Array


def send_rows(
    block: Block, assignment: Assignment, limits: Array, free: Array = NOBODY
) -> Iterator[Message]:
    """Send each region its rows, by falling priority until they have its limit of entries.

    Once there are gangs, `free` says which vertices are in none.
    """
    order = np.argsort(assignment.region.astype(np.int16), kind="stable")
    regions, starts = np.unique(assignment.region[order], return_index=True)
    lengths = np.diff(block.indptr)
    for region, at in zip(regions, np.split(order, starts[1:]), strict=False):
        rows, first = np.unique(assignment.row[at], return_index=True)
        priority = assignment.priority[at][first]
        limit = limits[region]
        costs = np.minimum(lengths[rows] / 2, 1 + HUB_SHARE * limit)
        if costs.sum() > limit:
            ranked = np.argsort(-priority, kind="stable")
            kept = priority == REQUIRED
            kept[ranked[offsets(np.ceil(costs[ranked]))[:-1] < limit]] = True
            rows, priority = rows[kept], priority[kept]
        vertex = (rows + block.first).astype(np.int32)
        yield "rows", int(region), HalfRows(vertex, priority, *_half_rows(block, vertex, free))


@kernel
def _half_rows(block: Block, vertex: Array, free: Array) -> tuple[Array, Array, Array]:
    """Return the lengths, indices and weights of rows, with each edge at only one of its ends.

    The parity of the ends' sum picks that end, so every row keeps about half of its entries. But
    an edge between a member and a free vertex goes with the member, since most members stay away.
    """
    room = 1
    for v in vertex:
        room += block.indptr[v - block.first + 1] - block.indptr[v - block.first]
    lengths, indices = np.empty(len(vertex), np.int32), np.empty(room, np.int32)
    weights, out = np.empty(room), 0
    for at, v in enumerate(vertex):
        before = out
        for i in range(block.indptr[v - block.first], block.indptr[v - block.first + 1]):
            u = block.indices[i]
            indices[out], weights[out] = u, block.weights[i]
            is_mixed = len(free) > 0 and free[u] != free[v]
            out += free[u] if is_mixed else (u < v) != ((u ^ v) & 1 == 1)
        lengths[at] = out - before
    return lengths, indices[:out], weights[:out]


class Region(NamedTuple):
    """A subgraph whose row i is vertex[i] of the whole graph. `vertex` is sorted.

    `sent` is the number of vertices that it was sent. If it `is_cut`, their edges were too many.
    """

    vertex: Array
    matrix: sp.csr_array
    sent: int
    is_cut: bool

    @classmethod
    def assemble(cls, parts: list[HalfRows], budget: int) -> "Region":
        """Join the rows from all blocks.

        Vertices without an edge here are dropped, and so are the lowest priorities beyond `budget`
        edges.
        """
        vertex = np.concatenate([part.vertex for part in parts])
        priority = np.concatenate([part.priority for part in parts])
        edges = _edges_among(vertex, parts)
        kept = np.zeros(len(vertex), np.bool_)
        kept[edges.src] = kept[edges.dst] = True
        if is_cut := len(edges.src) > budget:
            order, rank = np.flatnonzero(kept), np.zeros(len(vertex), np.int32)
            order = order[np.argsort(rehash(vertex[order], 0))]
            rank[order[np.argsort(-priority[order], kind="stable")]] = np.arange(len(order))
            added = np.bincount(np.maximum(rank[edges.src], rank[edges.dst]), minlength=len(rank))
            kept &= (np.cumsum(added) <= budget)[rank] | (priority == REQUIRED)
            edges = edges.take(kept[edges.src] & kept[edges.dst])
        kept |= priority == REQUIRED
        edges = edges.relabel(np.cumsum(kept, dtype=np.int32) - np.int32(1))
        return cls(vertex[kept], adjacency_matrix(edges, int(kept.sum())), len(vertex), is_cut)

    def to_batch(self, gangs: Gangs) -> GangBatch:
        """Return disjoint gangs of this region with their edges, in the whole graph's numbers."""
        group = np.full(len(self.vertex), -1, np.int32)
        group[gangs.vertex] = gangs.group
        edges = edges_within(Block.of(self.matrix), group)
        edges = edges.take(np.argsort(group[edges.src], kind="stable"))
        counts = np.bincount(group[edges.src], minlength=gangs.n_gangs).astype(np.int32)
        return GangBatch(gangs.relabel(self.vertex), counts, edges.relabel(self.vertex))


def _edges_among(vertex: Array, parts: list[HalfRows]) -> Entries:
    """Return the edges between these vertices, by index. It empties `parts`, to free the memory."""
    targets, found = locate(vertex, np.concatenate([part.indices for part in parts])), []
    while parts:
        part = parts.pop()
        targets, target = np.split(targets, [len(targets) - len(part.indices)])
        first = np.searchsorted(vertex, part.vertex[0])
        source = np.arange(first, first + len(part.vertex), dtype=np.int32).repeat(part.lengths)
        found.append(Entries(source, target, part.weights).take(np.flatnonzero(target >= 0)))
    return Entries.concat(found)
