"""The spectral methods: each names a matrix whose lowest eigenvectors set the clusters apart.

All take k eigenvectors. Those with better eigenvalues count for more, as in the SigNet package
that the survey ran, which matters because k clusters at war need only k - 1 of them.
"""

import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition
from factions.algorithms.cluster.published.eigen import (
    SignedParts,
    cluster_embedding,
    diagonal,
    lowest_eigenpairs,
    normalised,
)

# A balanced component has the eigenvalue 0, which must not outweigh all others without bound.
FLOOR = 1e-2
# Keeps SPONGE's metric definite where a component has no positive edge.
RIDGE = 1e-6


def _cut(
    matrix: sp.csr_array, options: ClusterOptions, metric: sp.csr_array | None = None
) -> Partition:
    """Cluster by the lowest eigenvectors of a matrix whose eigenvalues are costs of cuts."""
    spectrum = lowest_eigenpairs(matrix, options.clusters, options, metric)
    return cluster_embedding(spectrum, options, 1 / (np.abs(spectrum.values) + FLOOR))


def _association(matrix: sp.csr_array, options: ClusterOptions) -> Partition:
    """Cluster by the highest eigenvectors of a matrix, each scaled by its eigenvalue."""
    spectrum = lowest_eigenpairs(-matrix, options.clusters, options)
    return cluster_embedding(spectrum, options, np.abs(spectrum.values))


def laplacian(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`lap`: the signed Laplacian D̄ - A (Kunegis et al. 2010)."""
    signs = SignedParts.of(adjacency)
    return _cut(diagonal(signs.degree) - signs.adjacency, options)


def symmetric_laplacian(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`lap-sym`: the same, normalised by D̄ on both sides (Kunegis et al. 2010)."""
    signs = SignedParts.of(adjacency)
    return _cut(normalised(diagonal(signs.degree) - signs.adjacency, signs.degree), options)


def separated_laplacian(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`lap-sep`: A⁺ and A⁻ each normalised by its own degrees (Kunegis et al. 2010; SigNet)."""
    signs = SignedParts.of(adjacency)
    difference = normalised(signs.friends, signs.friendship) - normalised(signs.foes, signs.enmity)
    return _association(difference, options)


def simple_normalised(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`sns`: simple normalised signed Laplacian (D⁺ - D⁻ - A) / D̄ (Zheng and Skillicorn 2015)."""
    signs = SignedParts.of(adjacency)
    matrix = normalised(diagonal(signs.friendship - signs.enmity) - signs.adjacency, signs.degree)
    return cluster_embedding(lowest_eigenpairs(matrix, options.clusters, options), options)


def balanced_cut(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`bnc`: D⁻ + A, as SigNet reads the balanced cut of Chiang et al. 2012 (survey, Eq. 8)."""
    signs = SignedParts.of(adjacency)
    return _association(diagonal(signs.enmity) + signs.adjacency, options)


def symmetric_balanced_cut(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`bnc-sym`: the balance normalised cut (Chiang et al. 2012; survey, Equation 10)."""
    signs = SignedParts.of(adjacency)
    return _association(normalised(diagonal(signs.enmity) + signs.adjacency, signs.degree), options)


def sponge(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`sponge`: L⁺ + D⁻ against L⁻ + D⁺, so both τ are 1 (Cucuringu et al. 2019)."""
    signs = SignedParts.of(adjacency)
    metric = diagonal((1 + RIDGE) * signs.degree) - signs.foes
    return _cut(diagonal(signs.degree) - signs.friends, options, metric)


def symmetric_sponge(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`sponge-sym`: the normalised L⁺ + I against L⁻ + I (Cucuringu et al. 2019)."""
    signs = SignedParts.of(adjacency)
    twice = diagonal(np.full(adjacency.shape[0], 2.0))
    metric = twice - normalised(signs.foes, signs.enmity)
    return _cut(twice - normalised(signs.friends, signs.friendship), options, metric)
