"""`multilevel` as users call it: at a given resolution, or at the one that yields k clusters."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.options import OBJECTIVES, ClusterOptions
from factions.algorithms.cluster.partition import Partition, at_least, by_size
from factions.algorithms.cluster.search import sharded
from factions.algorithms.cluster.search.multilevel import multilevel
from factions.algorithms.cluster.search.potts import Potts
from factions.algorithms.cluster.search.since import carry_on
from factions.core.matrix import Block
from factions.core.native import Array
from factions.graph.shards import Shards, map_copies

# Strays and pairs break off long before a network's real groups part, so they don't count for k.
SUBSTANTIAL = 3
BISECTIONS, MOST_DOUBLINGS = 3, 60
# The lowest resolution that yields k has only just parted the last two, so try one step more.
STEP = 1.25

# Takes an objective, clusters to start from, and k or 0, as `multilevel` does.
Solve = Callable[[Potts, Array | None, int], Array]


def in_memory(
    adjacency: sp.csr_array, options: ClusterOptions, earlier: Array | None = None
) -> Partition:
    block = Block.of(adjacency)

    def solve(potts: Potts, start: Array | None, k: int) -> Array:
        return multilevel(block, potts, options.effort, options.seed, start, k)

    shards = Shards.of(adjacency, 1)
    return _since(shards, options, _divide(shards, solve, options), earlier, whole=True)


def in_regions(
    shards: Shards, edges: int, options: ClusterOptions, earlier: Array | None = None
) -> Partition:
    if edges <= options.region_edges:
        return map_copies(shards, 1, lambda _, adjacency: in_memory(adjacency, options, earlier))[0]
    fresh = _divide(shards, lambda *problem: sharded.search(shards, options, *problem), options)
    return _since(shards, options, fresh, earlier, whole=False)


def _since(
    shards: Shards, options: ClusterOptions, fresh: Partition, earlier: Array | None, whole: bool
) -> Partition:
    if earlier is None:
        return fresh
    potts = Potts.of(shards, options.objective).at(fresh.figures["resolution"])
    return fresh._replace(label=carry_on(shards, potts, options, earlier, fresh.label, whole))


def _divide(shards: Shards, solve: Solve, options: ClusterOptions) -> Partition:
    potts, k = Potts.of(shards, options.objective), options.k
    resolution = OBJECTIVES[options.objective] if options.resolution is None else options.resolution
    tried = {resolution: by_size(solve(potts.at(resolution), None, 0))}
    if k is not None:
        if options.resolution is None:
            _climb(tried, lambda r: by_size(solve(potts.at(r), None, 0)), k, _density(shards))
        enough = [r for r, label in tried.items() if label.max() + 1 >= k] or [max(tried)]
        tried = {r: by_size(solve(potts.at(r), at_least(tried[r], k), k)) for r in sorted(enough)}
    if len(tried) > 1:
        modularity = Potts.of(shards, "modularity")
        resolution = max(tried, key=lambda r: sharded.value(shards, modularity, tried[r]))
    else:
        (resolution,) = tried
    return Partition(tried[resolution], figures={"resolution": float(resolution)})


def _density(shards: Shards) -> float:
    """The constant toll at which one big cluster of friends stops paying."""
    friendship = sum(shards.scan(lambda block: float(block.weights[block.weights > 0].sum())))
    return friendship / shards.vertices**2


def _climb(
    tried: dict[float, Array], solve: Callable[[float], Array], k: int, density: float
) -> None:
    """Add the resolutions on the way to the lowest one that yields k substantial clusters."""
    ((low, label),) = tried.items()
    least = int(np.clip(len(label) // (2 * k), 1, SUBSTANTIAL))

    def enough(resolution: float) -> bool:
        if resolution not in tried:
            tried[resolution] = solve(resolution)
        sizes = np.bincount(tried[resolution])
        return (sizes >= least).sum() >= k or len(sizes) >= max(k, len(label) / 2)

    if enough(low) or not density:
        return
    high = 2 * low or density
    for _ in range(MOST_DOUBLINGS):
        if enough(high):
            break
        low, high = high, 2 * high
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    enough(STEP * high)
    # Those on the way are of use only if they have just k clusters, small ones included.
    for resolution in [r for r in tried if r != STEP * high and tried[r].max() + 1 != k]:
        del tried[resolution]
