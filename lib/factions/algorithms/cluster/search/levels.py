"""From one level to the next: break clusters into pieces, and contract each piece to a vertex."""

import numpy as np

from factions.algorithms.cluster.search.potts import (
    NeighbourWeights,
    Potts,
    pair_penalty,
    sum_by_cluster,
)
from factions.core.matrix import Block
from factions.core.native import Array, int64, kernel, no_alloc


def refine(block: Block, potts: Potts, label: Array, rows: Array) -> Array:
    """Split the clusters into pieces, as Leiden's refinement does, and return each vertex's piece.

    In the order of `rows`, a vertex that is still alone joins the best piece of its own cluster.
    """
    piece, alone = np.arange(len(label), dtype=np.int32), np.ones(len(label), np.bool_)
    _merge_singletons(
        block,
        potts,
        label,
        rows,
        piece,
        alone,
        potts.mass.copy(),
        NeighbourWeights.of(block, len(label)),
    )
    return piece


@no_alloc
def _merge_singletons(
    block: Block,
    potts: Potts,
    label: Array,
    rows: Array,
    piece: Array,
    alone: Array,
    totals: Array,
    scratch: NeighbourWeights,
) -> None:
    for v in rows:
        if not alone[v]:
            continue
        best, gain = int64(v), 0.0
        for i in range(sum_by_cluster(block, v, piece, scratch)[1]):
            c = int64(scratch.touched[i])
            if scratch.weight_to[c] > gain and label[c] == label[v]:
                candidate_gain = scratch.weight_to[c] - pair_penalty(potts, v, totals, c)
                if candidate_gain > gain:
                    best, gain = c, candidate_gain
            scratch.weight_to[c] = 0
        if best != v:
            piece[v], alone[best] = best, False
            totals[best, 0] += potts.mass[v, 0]
            totals[best, 1] += potts.mass[v, 1]


@kernel
def contract(block: Block, piece: Array, pieces: int) -> Block:
    """Return the block's edges summed between pieces: an unsorted row for each, without loops."""
    rows = len(block.indptr) - 1
    head, following = np.full(pieces, -1, np.int32), np.empty(rows, np.int32)
    for row in range(rows - 1, -1, -1):
        following[row], head[piece[block.first + row]] = head[piece[block.first + row]], row
    indptr, weight_to = np.zeros(pieces + 1, np.int64), np.zeros(pieces)
    # Pages that are never written take no memory.
    indices, weights = np.empty(len(block.indices) + 1, np.int32), np.empty(len(block.indices))
    out = 0
    for p in range(pieces):
        row, end = head[p], out
        while row >= 0:
            start, first = np.uint64(block.indptr[row]), np.uint64(end)
            length = np.uint64(block.indptr[row + 1]) - start
            for i in range(length):
                indices[first + i] = piece[np.uint32(block.indices[start + i])]
            for i in range(length):
                c = np.uint32(indices[first + i])
                indices[end] = c
                end += weight_to[c] == 0
                weight_to[c] += block.weights[start + i]
            row = following[row]
        for i in range(out, end):
            c = np.uint32(indices[i])
            if weight_to[c] != 0 and c != p:
                indices[out], weights[out] = c, weight_to[c]
                out += 1
            weight_to[c] = 0
        indptr[p + 1] = out
    return Block(0, indptr, indices[:out], weights[:out])
