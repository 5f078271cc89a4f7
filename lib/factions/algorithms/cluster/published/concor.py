"""CONCOR (Breiger, Boorman and Arabie 1975): correlate the correlations until they are all ±1."""

import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition
from factions.core.native import Array

MAX_STEPS, CONVERGED = 25, 1e-6


def concor(adjacency: sp.csr_array, options: ClusterOptions) -> Partition:
    """`concor`: split the cluster whose members' ties differ most, until there are k.

    The paper splits every block alike. Here a vertex also counts as its own best friend, or two
    friends would differ just where they meet.
    """
    profiles = adjacency.toarray() / np.abs(adjacency.data).max() + np.eye(adjacency.shape[0])
    label = np.zeros(len(profiles), np.int32)
    spread = [1.0]
    while len(spread) < options.clusters and max(spread) > 0:
        widest = int(np.argmax(spread))
        members = np.flatnonzero(label == widest)
        apart = _split(profiles[members])
        spread[widest] = 0
        if apart.any():
            label[members[apart]] = len(spread)
            spread[widest] = _spread(profiles[members[~apart]])
            spread.append(_spread(profiles[members[apart]]))
    return Partition(label)


def _spread(rows: Array) -> float:
    return float(((rows - rows.mean(axis=0)) ** 2).sum())


def _split(rows: Array) -> Array:
    """Iterate the correlations of the rows, and return a mask of one of the two blocks."""
    for _ in range(MAX_STEPS):
        rows = rows - rows.mean(axis=1, keepdims=True)
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
        rows = rows @ rows.T
        if np.abs(rows).min() > 1 - CONVERGED:
            break
    return rows[np.abs(rows).sum(axis=1).argmax()] < 0
