"""Score DACs by the measures of gangs. They overlap, so each is scored on its own."""

import numpy as np
import scipy.sparse as sp

from factions.algorithms.dac.search import Dacs
from factions.core.matrix import Block, Entries
from factions.core.native import Array, binary_search, kernel
from factions.metrics.means import harmonic_mean


def score_dacs(dacs: Dacs, edges: Entries, vertices: int) -> dict[str, float]:
    """Return MAC, MAO and HAM, given both directions of the edges within the DACs."""
    matrix = sp.csr_array((edges.weight, (edges.src, edges.dst)), (vertices, vertices))
    mac, mao = _totals(dacs, Block.of(matrix.sorted_indices())) / max(len(dacs.sizes), 1)
    return {"dacs": len(dacs.sizes), "mac": mac, "mao": mao, "ham": float(harmonic_mean(mac, mao))}


@kernel
def _totals(dacs: Dacs, block: Block) -> Array:
    """Return the sums of cohesion and of opposition over all DACs."""
    totals, start = np.zeros(2), 0
    for sizes in dacs.sizes:
        members = dacs.vertex[start : start + sizes.sum()]
        for i, v in enumerate(members):
            own = sizes[int(i >= sizes[0])]
            for j, u in enumerate(members):
                at = binary_search(block.indices, block.indptr[v], block.indptr[v + 1], u)
                weight = 0.0 if at < 0 else block.weights[at]
                if (i < sizes[0]) != (j < sizes[0]):
                    totals[1] += max(-weight, 0.0) / (2 * sizes[0] * sizes[1])
                elif weight > 0:
                    totals[0] += weight / (2 * own * (own - 1))
        start += len(members)
    return totals
