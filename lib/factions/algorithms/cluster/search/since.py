"""`--since`: keep the earlier clusters wherever leaving them gains nothing.

A fresh search shuffles every vertex that is indifferent. So its clusters only cut the earlier ones
into pieces, and those move cold, when that strictly pays.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import at_least, by_size, compact, overlay
from factions.algorithms.cluster.search import sharded
from factions.algorithms.cluster.search.moves import move_vertices, shuffled_rows
from factions.algorithms.cluster.search.multilevel import Search
from factions.algorithms.cluster.search.potts import Potts
from factions.core.matrix import Block
from factions.core.native import Array
from factions.graph.shards import Shards, map_copies, per_vertex

COLD = np.empty(0)
# The fresh clusters are taken whole if they are better by this share of all the weight.
CLEARLY = 5e-4
SMALLEST_GROUP = 3


def carry_on(
    shards: Shards, potts: Potts, options: ClusterOptions, earlier: Array, fresh: Array, whole: bool
) -> Array:
    """`earlier` is -1 for a new vertex. `whole` is whether the graph is one block."""
    k, rng = options.k or 0, np.random.default_rng(options.seed)
    start = by_size(np.where(earlier < 0, earlier.max() + 1 + fresh, earlier))
    start = at_least(start, k) if k else start
    piece, pieces = compact(overlay(start, fresh))
    (degree,) = per_vertex(shards, lambda block: (np.diff(block.indptr),))
    coarse, merged = sharded.contracted(shards, piece, pieces, degree), potts.merged(piece)
    label = np.empty(pieces, np.int32)
    label[piece], sizes = start, np.bincount(piece)
    if whole or sum(coarse.scan(lambda block: len(block.indices))) <= 2 * options.region_edges:
        (label,) = map_copies(coarse, 1, lambda _, matrix: _moved(matrix, merged, label, k, sizes))
    else:
        label = sharded.move(coarse, merged, label, k, COLD, rng)
    label = compact(label)[0][piece]
    if whole:
        shards.scan(
            lambda b: move_vertices(b, potts, label, shuffled_rows(len(label), rng), COLD, k, 0)
        )
    else:
        label = sharded.move(shards, potts, label, k, COLD, rng)
    loss = sharded.value(shards, potts, fresh) - sharded.value(shards, potts, label)
    return fresh if loss > CLEARLY * potts.unit * degree.sum() else label


def _moved(matrix: sp.csr_array, potts: Potts, label: Array, k: int, sizes: Array) -> Array:
    if not k:  # groups that no friendship joins gain nothing by parting, and yet are apart
        src, dst = (matrix > 0).nonzero()
        inside = label[src] == label[dst]
        joined = sp.csr_array((np.ones(inside.sum()), (src[inside], dst[inside])), matrix.shape)
        part = connected_components(joined, directed=False)[1]
        size = np.bincount(part, sizes)[part]
        order, largest = np.argsort(size, kind="stable"), np.empty(label.max() + 1, np.int32)
        largest[label[order]] = part[order]
        label = compact(np.where(size >= SMALLEST_GROUP, part, largest[label]))[0]
    return Search(Block.of(matrix), potts, COLD, k).cycle(label, np.random.default_rng(0))
