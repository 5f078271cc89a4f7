"""Camps for the search to start from."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import ArpackError, eigsh

from factions.algorithms.camps.annealing import Annealer, Solution
from factions.core.native import Array

TOLERANCE, MAX_RESTARTS = 1e-3, 30


def spectral(matrix: sp.csr_array, k: int) -> Array:
    """Return labels from the leading eigenvectors, cut off where polarity is highest.

    For two camps this is Eigensign (Bonchi et al. 2019). For more, each vertex joins the nearest of
    k centres that lie far apart in k - 1 eigenvectors.
    """
    size, label = matrix.shape[0], np.full(matrix.shape[0], -1, np.int32)
    if k >= size or not matrix.nnz:
        return label
    try:
        first = np.random.default_rng(0).normal(size=size)
        _, points = eigsh(matrix, k - 1, which="LA", v0=first, tol=TOLERANCE, maxiter=MAX_RESTARTS)
    except ArpackError:  # no vector stands out, so it would be no better a start than the others
        return label
    length = np.linalg.norm(points, axis=1)
    centres = [points[length.argmax()]]
    while len(centres) < k - 1:
        centres.append(points[(points @ np.transpose(centres)).max(axis=1).argmin()])
    camp = (points @ np.transpose([*centres, -np.sum(centres, axis=0)])).argmax(axis=1)
    rank = np.argsort(np.argsort(-length, kind="stable"))
    edges = sp.triu(matrix, format="coo")
    contribution = edges.data * np.where(camp[edges.row] == camp[edges.col], 1, -1 / (k - 1))
    added = np.bincount(np.maximum(rank[edges.row], rank[edges.col]), contribution, size)
    last = (np.cumsum(added) / np.arange(1, size + 1)).argmax()
    return np.where(rank <= last, camp, label).astype(np.int32)


def _weighted_draw(weights: Array, rng: np.random.Generator) -> int:
    bounds = np.cumsum(weights)
    return min(int(np.searchsorted(bounds, rng.random() * bounds[-1], "right")), len(bounds) - 1)


def _friends_and_foes(matrix: sp.csr_array, v: int) -> tuple[Array, Array]:
    """Return a vertex's friends together with itself, and its foes."""
    row = slice(*matrix.indptr[v : v + 2])
    others, friendly = matrix.indices[row], matrix.data[row] > 0
    return np.append(others[friendly], v), others[~friendly]


def from_neighbourhood(annealer: Annealer, strength: Array, rng: np.random.Generator) -> Solution:
    """Draw a vertex, put it and its friends in one camp, and spread its foes over the others."""
    label = np.full(len(strength), -1, np.int32)
    friends, foes = _friends_and_foes(
        annealer.matrix, _weighted_draw(strength ** rng.choice([1, 2]), rng)
    )
    label[friends], label[foes] = 0, rng.integers(1, annealer.k, len(foes))
    return Solution.unscored(label, annealer.k)


def from_single_vertices(annealer: Annealer, strength: Array, rng: np.random.Generator) -> Solution:
    """Draw one vertex for each camp, so that no two of them are friends."""
    label = np.full(len(strength), -1, np.int32)
    weights = np.maximum(strength, 1e-9) ** rng.choice([-1, 0, 1])
    for camp in range(annealer.k):
        label[v := _weighted_draw(weights, rng)] = camp
        weights[_friends_and_foes(annealer.matrix, v)[0]] = 0
    return Solution.unscored(label, annealer.k)


def replace_one_camp(
    annealer: Annealer, camps: Solution, strength: Array, rng: np.random.Generator
) -> Solution:
    """Replace the weaker of two random camps by a vertex and its friends.

    Only neutral vertices without a positive weight to any other camp are taken.
    """
    state = annealer.state(camps)
    pair = rng.integers(annealer.k, size=2)
    camp = pair[(state.totals.diagonal() / np.maximum(state.sizes, 1))[pair].argmin()]
    label = np.where(camps.label == camp, -1, camps.label)
    free = (label < 0) & (np.delete(state.weight_to, camp, axis=1).max(axis=1) <= 0)
    friends, _ = _friends_and_foes(annealer.matrix, _weighted_draw(free * strength**2, rng))
    label[friends[free[friends]]] = camp
    return Solution.unscored(label, annealer.k)
