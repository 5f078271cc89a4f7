"""Clustering by matrix completion (Hsieh, Chiang and Dhillon 2012; the survey's Algorithm 8)."""

import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition
from factions.algorithms.cluster.published.eigen import Spectrum, cluster_embedding
from factions.core.native import Array, kernel

STEPS, CONVERGED = 100, 1e-4


def matrix_completion(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`matrix-completion`: fit rank k to the known signs by singular value projection.

    The fit is kept as its eigenpairs, and each projection is one block Krylov step from the last.
    A vertex counts as its own friend. The step starts at 1 / density and halves until it helps.
    """
    size, k = adjacency.shape[0], options.clusters
    known = (adjacency.sign() + sp.eye_array(size)).tocoo()
    start = np.random.default_rng(options.seed).standard_normal((size, k))
    fit, step = Spectrum(np.zeros(k), np.linalg.qr(start)[0]), size**2 / known.nnz
    error = known.data
    for _ in range(int(STEPS * max(options.effort, 0.2))):
        moved = _project(fit, step * sp.csr_array((error, (known.row, known.col)), known.shape))
        left = known.data - _entries(moved.vectors, moved.values, known.row, known.col)
        gain = 1 - (left @ left) / max(error @ error, 1e-300)
        if gain < 0:
            step /= 2
            continue
        fit, error = moved, left
        if gain < CONVERGED and fit.values.any() and step < 2:
            break
    return cluster_embedding(fit, options, np.sqrt(np.abs(fit.values)))


def _project(fit: Spectrum, change: sp.csr_array) -> Spectrum:
    """Return the best approximation, of the same rank, to the fit plus a sparse change."""
    values, vectors, _ = fit
    once = change @ vectors
    basis = np.linalg.qr(np.hstack([vectors, once, change @ once]))[0]
    overlap = basis.T @ vectors
    found, within = np.linalg.eigh((overlap * values) @ overlap.T + basis.T @ (change @ basis))
    kept = np.argsort(-np.abs(found))[: len(values)]
    return Spectrum(found[kept], np.ascontiguousarray(basis @ within[:, kept]))


@kernel
def _entries(vectors: Array, values: Array, rows: Array, columns: Array) -> Array:
    """Return the given entries of the matrix that has these eigenpairs."""
    entries = np.zeros(len(rows))
    for i in range(len(rows)):
        for j in range(len(values)):
            entries[i] += vectors[rows[i], j] * values[j] * vectors[columns[i], j]
    return entries
