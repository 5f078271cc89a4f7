"""The permutation test of `--shuffles`: search copies of the graph whose signs are shuffled.

A copy keeps every edge with its strength, and the number of negative edges. Each edge gets a
uniform value that is hashed from its endpoints, and the edges with the lowest values become
negative.
"""

import numpy as np
import scipy.sparse as sp

from factions.core.hashing import hash_uniform
from factions.core.matrix import Block
from factions.core.native import Array, even_ranges
from factions.graph.shards import Shards

# Scores this close differ only by the solver's tolerance. A tie counts against a gang.
TIE_TOLERANCE = 1e-5
# A rating scale has at most this many distinct strengths. Correlations have more.
MAX_RATING_LEVELS = 12
CORRELATION_WARNING = (
    "Warning: these weights look like correlations, which are balanced by construction, so even "
    "noise can beat its shuffled copies. Do not trust p_value. Test the correlations themselves, "
    "as `factions build correlation` does."
)


def edge_uniforms(one: Array, other: Array, copy: int) -> Array:
    """Return a deterministic uniform value per edge, from the hashes of its two endpoints."""
    return hash_uniform(one + other, copy)


def values_near_cutoff(uniforms: Array, edges: int, negative: int) -> tuple[int, Array]:
    """Return the number of values that are surely below the cutoff, and those that are near it.

    The cutoff is the `negative`-th lowest of `edges` uniform values. It lies within ten standard
    deviations of its mean, so only the values in that range need to be collected and sorted.
    """
    margin = 5 * np.sqrt(edges) + 10
    low, high = (negative - margin) / edges, (negative + margin) / edges
    return int((uniforms <= low).sum()), uniforms[(low < uniforms) & (uniforms <= high)]


def negative_cutoff(parts: list[tuple[int, Array]], negative: int) -> float:
    """Return the highest value that a negative edge has.

    `parts` are results of `values_near_cutoff`, which together cover every edge twice.
    """
    below, near = zip(*parts, strict=True)
    return float(np.sort(np.concatenate([[0], *near]))[2 * negative - sum(below)])


def assign_signs(weights: Array, uniforms: Array, cutoff: float) -> Array:
    """Make the weights negative where the value is at most the cutoff, and positive elsewhere."""
    return np.asarray(np.copysign(weights, np.where(uniforms <= cutoff, -1.0, 1.0)))


def shuffle_signs(matrix: sp.csr_array, vertex_hash: Array, copy: int) -> sp.csr_array:
    """Return the shuffled copy of a symmetric matrix that has the number `copy`."""
    uniforms = np.empty(matrix.nnz)
    # In chunks, to bound the memory of the temporary arrays.
    for first, stop in even_ranges(matrix.indptr, 1 + matrix.nnz // 1_000_000):
        block = Block.of(matrix, first, stop)
        found = edge_uniforms(vertex_hash[block.sources()], vertex_hash[block.indices], copy)
        uniforms[matrix.indptr[first] : matrix.indptr[stop]] = found
    negative = int((matrix.data < 0).sum()) // 2
    cutoff = negative_cutoff([values_near_cutoff(uniforms, matrix.nnz // 2, negative)], negative)
    return sp.csr_array(
        (assign_signs(matrix.data, uniforms, cutoff), matrix.indices, matrix.indptr), matrix.shape
    )


def looks_like_correlations(shards: Shards) -> bool:
    """Return whether the weights take many values between -1 and 1, unlike votes or ratings."""

    def visit(block: Block) -> tuple[float, Array, int, int]:
        sizes = np.abs(block.weights)
        magnitudes = np.unique(sizes)[: MAX_RATING_LEVELS + 1]
        return sizes.max(initial=0), magnitudes, int((sizes == 1).sum()), len(sizes)

    largest, magnitudes, unit_weights, entries = zip(*shards.scan(visit), strict=True)
    # A small network has few edges, and so few distinct weights. Each edge is two entries.
    is_continuous = len(np.unique(np.concatenate(magnitudes))) > np.clip(
        sum(entries) // 4, 2, MAX_RATING_LEVELS
    )
    return bool(max(largest) <= 1 + 1e-6 and is_continuous and 2 * sum(unit_weights) < sum(entries))


def p_values(scores: Array, best_of_copies: Array) -> Array:
    """Return, for each score, the share of searches whose best gang is at least as good.

    The search of the real graph counts as one of them, so no p-value is 0.
    """
    weaker = np.searchsorted(np.sort(best_of_copies), scores * (1 - TIE_TOLERANCE))
    return (1 + len(best_of_copies) - weaker) / (1 + len(best_of_copies))
