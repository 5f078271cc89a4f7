"""`--shuffles`: how good a gang the same search finds once the signs are dealt out anew.

A copy keeps every edge with its strength, and the number of negative ones. Those are the edges
with the lowest random numbers, and an edge's number follows from the ids of its ends.
"""

import numpy as np
import scipy.sparse as sp

from factions.core.hashing import hash_uniform
from factions.core.matrix import Block
from factions.core.native import Array, even_ranges
from factions.graph.shards import Shards

# Scores this close are the same but for the solver's tolerance, and a tie counts against a gang.
TIE_TOLERANCE = 1e-5
# More strengths than a scale of ratings has, and fewer than correlations to two decimals.
MAX_RATING_LEVELS = 12
CORRELATION_WARNING = (
    "Warning: these weights look like correlations, which are balanced by construction, so even "
    "noise can beat its shuffled copies. Do not trust p_value. Test the correlations themselves, "
    "as `factions build correlation` does."
)


def edge_uniforms(one: Array, other: Array, copy: int) -> Array:
    """From the hashes of the two ends."""
    return hash_uniform(one + other, copy)


def values_near_cutoff(uniforms: Array, edges: int, negative: int) -> tuple[int, Array]:
    """The bar is within ten standard deviations of its mean: the count below, and those within."""
    margin = 5 * np.sqrt(edges) + 10
    low, high = (negative - margin) / edges, (negative + margin) / edges
    return int((uniforms <= low).sum()), uniforms[(low < uniforms) & (uniforms <= high)]


def negative_cutoff(parts: list[tuple[int, Array]], negative: int) -> float:
    """The highest number of a negative edge. The parts have every edge twice."""
    below, near = zip(*parts, strict=True)
    return float(np.sort(np.concatenate([[0], *near]))[2 * negative - sum(below)])


def assign_signs(weights: Array, uniforms: Array, cutoff: float) -> Array:
    return np.asarray(np.copysign(weights, np.where(uniforms <= cutoff, -1.0, 1.0)))


def shuffle_signs(matrix: sp.csr_array, vertex_hash: Array, copy: int) -> sp.csr_array:
    uniforms = np.empty(matrix.nnz)
    for first, stop in even_ranges(matrix.indptr, 1 + matrix.nnz // 1_000_000):  # to spare memory
        block = Block.of(matrix, first, stop)
        found = edge_uniforms(vertex_hash[block.sources()], vertex_hash[block.indices], copy)
        uniforms[matrix.indptr[first] : matrix.indptr[stop]] = found
    negative = int((matrix.data < 0).sum()) // 2
    cutoff = negative_cutoff([values_near_cutoff(uniforms, matrix.nnz // 2, negative)], negative)
    return sp.csr_array(
        (assign_signs(matrix.data, uniforms, cutoff), matrix.indices, matrix.indptr), matrix.shape
    )


def looks_like_correlations(shards: Shards) -> bool:
    """Whether the weights are finely graded between -1 and 1, as a vote or a rating is not."""

    def visit(block: Block) -> tuple[float, Array, int, int]:
        sizes = np.abs(block.weights)
        magnitudes = np.unique(sizes)[: MAX_RATING_LEVELS + 1]
        return sizes.max(initial=0), magnitudes, int((sizes == 1).sum()), len(sizes)

    largest, magnitudes, unit_weights, entries = zip(*shards.scan(visit), strict=True)
    # A few variables have few pairs, each listed twice.
    is_continuous = len(np.unique(np.concatenate(magnitudes))) > np.clip(
        sum(entries) // 4, 2, MAX_RATING_LEVELS
    )
    return bool(max(largest) <= 1 + 1e-6 and is_continuous and 2 * sum(unit_weights) < sum(entries))


def p_values(scores: Array, best_of_copies: Array) -> Array:
    """The share of all searches, the real one included, whose best gang is at least as good."""
    weaker = np.searchsorted(np.sort(best_of_copies), scores * (1 - TIE_TOLERANCE))
    return (1 + len(best_of_copies) - weaker) / (1 + len(best_of_copies))
