"""Take the long chains out of a graph before GraphFrames looks for its strong components.

GraphFrames spends several Spark jobs on every step along a path, and a long one overflows its
stack. Merging vertices can join two strong components but never splits one, which is all that
pruning needs.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from factions.algorithms.dac.pruning import pattern
from factions.core.matrix import Block
from factions.core.native import Array, kernel


def contract_chains(arcs: sp.csr_array) -> tuple[Array, sp.csr_array]:
    """Return each vertex's number in a graph with its chains contracted, and that graph."""
    number, idle, forwards = np.arange(arcs.shape[0]), 0, True
    while idle < 2:
        size = arcs.shape[0]
        src, dst = arcs.nonzero()
        cyclic = _reachable_from_cycles(Block.of(arcs)) & _reachable_from_cycles(
            Block.of(arcs.T.tocsr())
        )
        src, dst = (end[cyclic[src] & cyclic[dst]] for end in (src, dst))
        # Merge the ends of each two-cycle, or else each vertex with its only in- or out-neighbour.
        mutual = np.isin(src.astype(np.int64) * size + dst, dst.astype(np.int64) * size + src)
        end = dst if forwards else src
        merged = mutual if mutual.any() else np.bincount(end, minlength=size)[end] == 1
        count, label = connected_components(pattern(src[merged], dst[merged], size), directed=False)
        apart = label[src] != label[dst]
        arcs, number = pattern(label[src[apart]], label[dst[apart]], count), label[number]
        idle, forwards = (idle + 1) * (count == size), not forwards
    return number, arcs


@kernel
def _reachable_from_cycles(arcs: Block) -> Array:
    """Return a mask of the vertices left once those of in-degree 0 are repeatedly removed."""
    in_degree = np.zeros(len(arcs.indptr) - 1, np.int64)
    for v in arcs.indices:
        in_degree[v] += 1
    queue, count = np.empty(len(in_degree), np.int64), 0
    for v in range(len(in_degree)):
        if in_degree[v] == 0:
            queue[count] = v
            count += 1
    for at in range(len(queue)):
        if at == count:
            break
        for v in arcs.indices[arcs.indptr[queue[at]] : arcs.indptr[queue[at] + 1]]:
            in_degree[v] -= 1
            if in_degree[v] == 0:
                queue[count] = v
                count += 1
    return in_degree > 0
