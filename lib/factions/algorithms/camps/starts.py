"""Camps for the search to start from."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import ArpackError, eigsh

from factions.algorithms.camps.annealing import Arena, Camps
from factions.core.native import Array

TOLERANCE, MOST_RESTARTS = 1e-3, 30


def spectral(matrix: sp.csr_array, k: int) -> Array:
    """For two camps this is Eigensign (Bonchi et al. 2019), at the best of all thresholds.

    For more, each vertex follows one of k anchors that lie far apart in k - 1 eigenvectors.
    """
    size, label = matrix.shape[0], np.full(matrix.shape[0], -1, np.int32)
    if k >= size or not matrix.nnz:
        return label
    try:
        first = np.random.default_rng(0).normal(size=size)
        _, points = eigsh(matrix, k - 1, which="LA", v0=first, tol=TOLERANCE, maxiter=MOST_RESTARTS)
    except ArpackError:  # no vector stands out, so it would be no better a start than the others
        return label
    length = np.linalg.norm(points, axis=1)
    anchors = [points[length.argmax()]]
    while len(anchors) < k - 1:
        anchors.append(points[(points @ np.transpose(anchors)).max(axis=1).argmin()])
    camp = (points @ np.transpose([*anchors, -np.sum(anchors, axis=0)])).argmax(axis=1)
    rank = np.argsort(np.argsort(-length, kind="stable"))
    edges = sp.triu(matrix, format="coo")
    worth = edges.data * np.where(camp[edges.row] == camp[edges.col], 1, -1 / (k - 1))
    added = np.bincount(np.maximum(rank[edges.row], rank[edges.col]), worth, size)
    last = (np.cumsum(added) / np.arange(1, size + 1)).argmax()
    return np.where(rank <= last, camp, label).astype(np.int32)


def _drawn(chances: Array, rng: np.random.Generator) -> int:
    bounds = np.cumsum(chances)
    return min(int(np.searchsorted(bounds, rng.random() * bounds[-1], "right")), len(bounds) - 1)


def _circle(matrix: sp.csr_array, v: int) -> tuple[Array, Array]:
    """A vertex with its friends, and its foes."""
    row = slice(*matrix.indptr[v : v + 2])
    others, friendly = matrix.indices[row], matrix.data[row] > 0
    return np.append(others[friendly], v), others[~friendly]


def around_a_vertex(arena: Arena, strength: Array, rng: np.random.Generator) -> Camps:
    """Its friends are one camp, and its foes are dealt among the others."""
    label = np.full(len(strength), -1, np.int32)
    friends, foes = _circle(arena.matrix, _drawn(strength ** rng.choice([1, 2]), rng))
    label[friends], label[foes] = 0, rng.integers(1, arena.k, len(foes))
    return Camps.unscored(label, arena.k)


def strangers(arena: Arena, strength: Array, rng: np.random.Generator) -> Camps:
    """A vertex for each camp, no two of them friends."""
    label = np.full(len(strength), -1, np.int32)
    chances = np.maximum(strength, 1e-9) ** rng.choice([-1, 0, 1])
    for camp in range(arena.k):
        label[v := _drawn(chances, rng)] = camp
        chances[_circle(arena.matrix, v)[0]] = 0
    return Camps.unscored(label, arena.k)


def with_one_camp_anew(
    arena: Arena, camps: Camps, strength: Array, rng: np.random.Generator
) -> Camps:
    """The weaker of two camps gives way to a circle of friends whom the others do not like."""
    state = arena.state(camps)
    pair = rng.integers(arena.k, size=2)
    camp = pair[(state.totals.diagonal() / np.maximum(state.sizes, 1))[pair].argmin()]
    label = np.where(camps.label == camp, -1, camps.label)
    free = (label < 0) & (np.delete(state.pull, camp, axis=1).max(axis=1) <= 0)
    friends, _ = _circle(arena.matrix, _drawn(free * strength**2, rng))
    label[friends[free[friends]]] = camp
    return Camps.unscored(label, arena.k)
