"""Matrix means of the friends' Laplacian L⁺ and the foes' signless Laplacian Q⁻, both normalised.

The means are dense, so they are never formed. The inverse of each is an average of inverses of
sparse matrices, and its highest eigenvectors are the mean's lowest.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition
from factions.algorithms.cluster.published.eigen import (
    SignedParts,
    cluster_embedding,
    diagonal,
    lowest_eigenpairs,
    normalised,
)
from factions.core.native import Array

NODES, PRECISION = 6, 1e-4


def geometric_mean(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`geometric-mean`: L⁺ # Q⁻ (Mercado, Tudisco and Hein 2016).

    The inverse of A # B is the mean over θ of the inverse of A cos²θ + B sin²θ, taken here at six
    angles in place of the paper's extended Krylov method. Both matrices are shifted by 0.1. With
    less, every small component of either sign has an eigenvector of its own.
    """
    angles = (np.arange(NODES) + 0.5) * np.pi / (2 * NODES)
    return _by_mean_inverse(adjacency, options, np.cos(angles) ** 2, shift=0.1)


def power_mean(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`power-mean`: the harmonic mean, p = -1, shifted by log10(2) (Mercado et al. 2019)."""
    return _by_mean_inverse(adjacency, options, np.array([0.0, 1.0]), shift=np.log10(2))


def _by_mean_inverse(
    adjacency: sp.csr_array, options: ClusterOptions, shares: Array, shift: float
) -> Partition:
    signs = SignedParts.of(adjacency)
    friends = normalised(signs.friends, signs.friendship)
    foes = normalised(signs.foes, signs.enmity)
    identity = diagonal(np.full(adjacency.shape[0], 1 + shift))
    mixes = [identity - share * friends + (1 - share) * foes for share in shares]

    def times(x: Array) -> Array:
        return -np.mean([solve(mix, x, shift) for mix in mixes], axis=0)

    operator = LinearOperator(adjacency.shape, times, matmat=times, dtype=float)
    spectrum = lowest_eigenpairs(operator, options.clusters, options)
    return cluster_embedding(spectrum, options, np.abs(spectrum.values))


def solve(matrix: sp.csr_array, right: Array, shift: float) -> Array:
    """Solve a system whose eigenvalues lie from shift to 2 + shift, by Chebyshev iteration.

    Unlike conjugate gradients it is the same linear map for every right side, as eigensolvers need.
    """
    centre = 1 + shift
    x, residual, step, rho = np.zeros_like(right), right, right / centre, 1 / centre
    for _ in range(int(np.ceil(np.arccosh(1 / PRECISION) / np.arccosh(centre)))):
        x, residual = x + step, residual - matrix @ step
        rho, last = 1 / (2 * centre - rho), rho
        step = rho * (last * step + 2 * residual)
    return x
