"""Two methods that move single vertices among k clusters until no move helps."""

import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition, split_to_k
from factions.algorithms.cluster.published.spectral import balanced_cut
from factions.algorithms.cluster.search.moves import ROUNDING, move_vertices, shuffled_rows
from factions.algorithms.cluster.search.potts import Potts, weight_inside
from factions.core.matrix import Block, scale_to_unit_mean
from factions.core.native import Array, draw_seed, int64, kernel, thread_map
from factions.graph.shards import Shards

STARTS, MAX_SWEEPS = 20, 100


def doreian_mrvar(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`doreian-mrvar`: least frustration from random starts (Doreian and Mrvar 1996).

    A vertex moves, or two change places. Where no move helps, a swap can only help between foes,
    so only those are tried.
    """
    block, size, k = Block.of(adjacency), adjacency.shape[0], options.clusters
    potts = Potts.of(Shards.of(adjacency, 1), "potts").at_resolution(0)

    def descend(start: int) -> Array:
        rng = np.random.default_rng([options.seed, start])
        label = (rng.permutation(size) % k).astype(np.int32)
        for _ in range(MAX_SWEEPS):
            rows = shuffled_rows(size, rng)
            move_vertices(block, potts, label, rows, np.empty(0), k, draw_seed(rng))
            if not _swap_foes(
                block, label, _weights_to_clusters(block, label, k), ROUNDING * potts.unit
            ):
                break
        return label

    found = thread_map(descend, range(max(1, round(STARTS * options.effort))))
    return Partition(max(found, key=lambda label: weight_inside(block, label)))


def ratio_association(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`ratio-association`: the balance ratio association (Chiang et al. 2012; survey, Equation 8).

    Starts from its spectral relaxation, `bnc`, in place of the paper's coarsening, and refines by
    incremental kernel k-means.
    """
    start, block = balanced_cut(adjacency, options), Block.of(scale_to_unit_mean(adjacency))
    label = split_to_k(start.label, options.clusters)
    enmity = np.bincount(block.sources(), np.maximum(-block.weights, 0), len(label))
    _raise_ratios(block, label, _weights_to_clusters(block, label, options.clusters), enmity)
    return start._replace(label=label)


@kernel
def _weights_to_clusters(block: Block, label: Array, k: int) -> Array:
    """Return each vertex's weight towards each cluster."""
    weight_to = np.zeros((len(label), k))
    for v in range(len(label)):
        for i in range(block.indptr[v], block.indptr[v + 1]):
            weight_to[v, label[block.indices[i]]] += block.weights[i]
    return weight_to


@kernel
def _relocate(block: Block, label: Array, weight_to: Array, v: int, cluster: int) -> None:
    for i in range(block.indptr[v], block.indptr[v + 1]):
        weight_to[block.indices[i], label[v]] -= block.weights[i]
        weight_to[block.indices[i], cluster] += block.weights[i]
    label[v] = cluster


@kernel
def _swap_foes(block: Block, label: Array, weight_to: Array, tiny: float) -> int:
    """Swap the clusters of an edge's ends wherever that gains, and return the number of swaps."""
    swaps = 0
    for v in range(len(label)):
        for i in range(block.indptr[v], block.indptr[v + 1]):
            u = int64(block.indices[i])
            mine, other = label[v], label[u]
            gain = (
                weight_to[v, other] - weight_to[v, mine] + weight_to[u, mine] - weight_to[u, other]
            )
            if mine != other and gain - 2 * block.weights[i] > tiny:
                _relocate(block, label, weight_to, v, other)
                _relocate(block, label, weight_to, u, mine)
                swaps += 1
    return swaps


@kernel
def _raise_ratios(block: Block, label: Array, weight_to: Array, enmity: Array) -> None:
    """Move single vertices while that raises the ratio association."""
    size, total = np.zeros(weight_to.shape[1]), np.zeros(weight_to.shape[1])
    for v in range(len(label)):
        size[label[v]] += 1
        total[label[v]] += weight_to[v, label[v]] + enmity[v]
    for _ in range(MAX_SWEEPS):
        moved = False
        for v in range(len(label)):
            own = best = int64(label[v])
            if size[own] == 1:
                continue
            left = total[own] - 2 * weight_to[v, own] - enmity[v]
            threshold = total[own] / size[own] - left / (size[own] - 1) + ROUNDING
            for c in range(len(size)):
                gain = (total[c] + 2 * weight_to[v, c] + enmity[v]) / (size[c] + 1) - total[
                    c
                ] / size[c]
                if c != own and gain > threshold:
                    best, threshold = c, gain
            if best != own:
                total[own], size[own], size[best], moved = left, size[own] - 1, size[best] + 1, True
                total[best] += 2 * weight_to[v, best] + enmity[v]
                _relocate(block, label, weight_to, v, best)
        if not moved:
            break
