"""From one level to the next: break clusters into pieces, and contract each piece to a vertex."""

import numpy as np

from factions.algorithms.cluster.search.potts import Potts, Tally, gather, toll_between
from factions.core.matrix import Block
from factions.core.native import Array, int64, kernel, no_alloc


def refine(block: Block, potts: Potts, label: Array, rows: Array) -> Array:
    """Pieces of the clusters, as in Leiden: a vertex that is still alone joins its best piece."""
    piece, alone = np.arange(len(label), dtype=np.int32), np.ones(len(label), np.bool_)
    _join(block, potts, label, rows, piece, alone, potts.mass.copy(), Tally.of(block, len(label)))
    return piece


@no_alloc
def _join(
    block: Block,
    potts: Potts,
    label: Array,
    rows: Array,
    piece: Array,
    alone: Array,
    totals: Array,
    tally: Tally,
) -> None:
    for v in rows:
        if not alone[v]:
            continue
        best, gain = int64(v), 0.0
        for i in range(gather(block, v, piece, tally)[1]):
            c = int64(tally.touched[i])
            if tally.pull[c] > gain and label[c] == label[v]:
                offer = tally.pull[c] - toll_between(potts, v, totals, c)
                if offer > gain:
                    best, gain = c, offer
            tally.pull[c] = 0
        if best != v:
            piece[v], alone[best] = best, False
            totals[best, 0] += potts.mass[v, 0]
            totals[best, 1] += potts.mass[v, 1]


@kernel
def contract(block: Block, piece: Array, pieces: int) -> Block:
    """A row for each piece, unsorted, with the sums of the block's edges to other pieces."""
    rows = len(block.indptr) - 1
    head, following = np.full(pieces, -1, np.int32), np.empty(rows, np.int32)
    for row in range(rows - 1, -1, -1):
        following[row], head[piece[block.first + row]] = head[piece[block.first + row]], row
    indptr, pull = np.zeros(pieces + 1, np.int64), np.zeros(pieces)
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
                end += pull[c] == 0
                pull[c] += block.weights[start + i]
            row = following[row]
        for i in range(out, end):
            c = np.uint32(indices[i])
            if pull[c] != 0 and c != p:
                indices[out], weights[out] = c, pull[c]
                out += 1
            pull[c] = 0
        indptr[p + 1] = out
    return Block(0, indptr, indices[:out], weights[:out])
