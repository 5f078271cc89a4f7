"""The survey's Algorithms 6 and 7: cut along negative edges, then cluster each part unsigned."""

import heapq

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition, number_by_size
from factions.algorithms.cluster.published.eigen import lowest_eigenpairs, normalised
from factions.algorithms.cluster.published.graphb import balanced_state
from factions.algorithms.cluster.search.multilevel import multilevel
from factions.algorithms.cluster.search.potts import Potts
from factions.core.matrix import Block
from factions.core.native import Array
from factions.graph.shards import Shards

UNBALANCED_NOTE = (
    "No such division has every positive edge inside and every negative edge between, so the "
    "first step took the least frustrated one that the multilevel search found."
)


def balance(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`balance`: Harary's cut for two clusters (1953), and otherwise Davis's groups (1967).

    Real networks are seldom balanced, so where there is no exact cut the nearest one stands in.
    For more clusters than groups, the group with the weakest spectral bisection is split first.
    """
    block, friends, k = Block.of(adjacency), adjacency.maximum(0), options.k or adjacency.shape[0]

    def is_exact(label: Array) -> bool:
        inside = label[block.sources()] == label[block.indices]
        return bool(label.max() < k and (inside == (block.weights > 0)).all())

    label = connected_components(friends, directed=False)[1]
    if not is_exact(label):
        label = (balanced_state(block, 0)[0] > 0).astype(np.int32)
    if not is_exact(label):
        potts = Potts.of(Shards.of(adjacency, 1), "potts").at_resolution(0)
        label = number_by_size(multilevel(block, potts, options.effort, options.seed))
        if label.max() >= k:
            label = multilevel(block, potts, options.effort, options.seed, label, k)
    return Partition(
        _split(friends, number_by_size(label), options),
        notes=() if is_exact(label) else (UNBALANCED_NOTE,),
    )


def _split(friends: sp.csr_array, label: Array, options: ClusterOptions) -> Array:
    """Bisect the most weakly connected cluster, again and again, until there are k."""
    bisections: list[tuple[float, int, Array]] = []
    unseen = list(range(label.max() + 1))
    for new in range(len(unseen), options.k or 0):
        for cluster in unseen:
            if len(members := np.flatnonzero(label == cluster)) > 1:
                weakness, apart = _bisect(friends[members][:, members], options)
                heapq.heappush(bisections, (-weakness, cluster, members[apart]))
        _, cluster, leaving = heapq.heappop(bisections)
        label[leaving], unseen = new, [cluster, new]
    return label


def _bisect(friends: sp.csr_array, options: ClusterOptions) -> tuple[float, Array]:
    """Return the second eigenvalue of the normalised adjacency, and one side of its eigenvector."""
    count, component = connected_components(friends, directed=False)
    if count > 1:
        return 1.0, component == np.bincount(component).argmax()
    values, vectors, _ = lowest_eigenpairs(-normalised(friends, friends.sum(axis=1)), 2, options)
    apart = vectors[:, 1] > 0
    return -values[1], apart if 0 < apart.sum() < len(apart) else np.arange(len(apart)) == 0
