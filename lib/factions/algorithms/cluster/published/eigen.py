"""From a matrix to clusters: extreme eigenvectors, then k-means (the survey's Algorithms 1, 2)."""

import warnings
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, lobpcg
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition
from factions.core.matrix import scale_to_unit_mean
from factions.core.native import Array

# Up to here a dense solver is quicker, and exact.
DENSE_VERTICES = 1_000
TOLERANCE, STEPS = 1e-5, 150
UNCONVERGED_NOTE = (
    "The eigenvectors had not converged when the solver stopped. More --effort gives it longer."
)


class Spectrum(NamedTuple):
    values: Array
    vectors: Array
    notes: tuple[str, ...] = ()


class SignedParts(NamedTuple):
    """A⁺, A⁻ and their weighted degrees, scaled to a mean absolute weight of 1."""

    friends: sp.csr_array
    foes: sp.csr_array
    friendship: Array
    enmity: Array

    @classmethod
    def of(cls, adjacency: sp.csr_array) -> "SignedParts":
        scaled = scale_to_unit_mean(adjacency)
        friends, foes = scaled.maximum(0), (-scaled).maximum(0)
        return cls(friends, foes, friends.sum(axis=1), foes.sum(axis=1))

    @property
    def adjacency(self) -> sp.csr_array:
        return self.friends - self.foes

    @property
    def degree(self) -> Array:
        return self.friendship + self.enmity


def diagonal(values: Array) -> sp.csr_array:
    return sp.diags_array(values, format="csr")


def normalised(matrix: sp.csr_array, degree: Array) -> sp.csr_array:
    """Return D^-1/2 M D^-1/2. A vertex of degree 0 gets a row of zeros."""
    scale = diagonal(1 / np.sqrt(np.where(degree > 0, degree, np.inf)))
    return scale @ matrix @ scale


def lowest_eigenpairs(
    matrix: sp.csr_array | LinearOperator,
    count: int,
    options: ClusterOptions,
    metric: sp.csr_array | None = None,
) -> Spectrum:
    """Return a symmetric matrix's lowest eigenpairs, of the generalised problem with `metric`."""
    size = matrix.shape[0]
    if size <= max(5 * count, DENSE_VERTICES if sp.issparse(matrix) else DENSE_VERTICES // 4):
        dense = None if metric is None else metric.toarray()
        values, vectors = scipy.linalg.eigh(matrix @ np.eye(size), dense)
        return Spectrum(values[:count], vectors[:, :count])
    start = np.random.default_rng(options.seed).standard_normal((size, count))
    scale = None
    if sp.issparse(matrix):  # hubs would slow an unnormalised problem down by their degree
        scale = diagonal(1 / (1 + np.abs(matrix.diagonal())))
    steps = int(STEPS * max(options.effort, 0.2))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns when it stops early, which the note says
        values, vectors = lobpcg(
            matrix, start, metric, scale, tol=TOLERANCE, maxiter=steps, largest=False
        )
    error = matrix @ vectors - (vectors if metric is None else metric @ vectors) * values
    rough = np.linalg.norm(error, axis=0).max() > 100 * TOLERANCE * max(1, np.abs(values).max())
    order = np.argsort(values)
    return Spectrum(values[order], vectors[:, order], (UNCONVERGED_NOTE,) * bool(rough))


def k_means(points: Array, k: int, options: ClusterOptions) -> Array:
    starts = max(1, round(options.effort * (30 if points.size < 100_000 else 5)))
    model = KMeans(k, n_init=starts, random_state=options.seed % 2**32)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # fewer distinct points than k
        return np.asarray(model.fit_predict(points))


def cluster_embedding(
    spectrum: Spectrum, options: ClusterOptions, scale: Array | float = 1.0
) -> Partition:
    """Run k-means on the eigenvectors' rows, scaled to unit length (Ng, Jordan and Weiss 2002).

    Their lengths mostly follow degree, and would put all weakly linked vertices in one cluster.
    """
    points = spectrum.vectors * scale
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    points = points / np.maximum(lengths, 1e-9 * lengths.max() + 1e-300)
    return Partition(k_means(points, options.clusters, options), notes=spectrum.notes)
