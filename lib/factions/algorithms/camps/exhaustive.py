"""The best camps of a tiny network, by trying all."""

from math import factorial

import numpy as np
import scipy.sparse as sp

from factions.algorithms.camps.scores import SLACK, polarity
from factions.core.native import Array

# There are at most 678,570 ways to form camps among this many. Few camps allow a few more.
MOST_VERTICES, MOST_WAYS = 10, 10**6


def is_tiny(vertices: int, k: int) -> bool:
    return vertices <= MOST_VERTICES or (k + 1) ** min(vertices, 99) <= MOST_WAYS * factorial(k)


def _assignments(vertices: int, k: int) -> Array:
    """With exactly k camps, numbered by their first members."""
    labels = np.empty((1, 0), np.int8)
    for _ in range(vertices):
        opened = labels.max(axis=1, initial=-1) + 1
        row, choice = np.nonzero(np.arange(-1, k) <= opened[:, None])
        labels = np.column_stack([labels[row], (choice - 1).astype(np.int8)])
    return np.asarray(labels[labels.max(axis=1, initial=-1) == k - 1])


def best_of_all(matrix: sp.csr_array, k: int, share: float) -> Array:
    """All are neutral if no camps keep the rules at a polarity above 0."""
    labels, unit = _assignments(matrix.shape[0], k), np.abs(matrix.data).mean()
    sizes = np.column_stack([(labels == camp).sum(axis=1) for camp in range(k)])
    fair = sizes.min(axis=1) >= share * sizes.sum(axis=1) - SLACK
    labels, members, edges = labels[fair], sizes[fair].sum(axis=1), matrix.tocoo()
    totals, rows = np.zeros((len(labels), k + 1, k + 1)), np.arange(len(labels))
    for src, dst, weight in zip(edges.row, edges.col, edges.data, strict=True):
        totals[rows, labels[:, src], labels[:, dst]] += weight
    totals = totals[:, :k, :k]
    hostile = (np.triu(totals, 1) <= SLACK * unit).all(axis=(1, 2))
    value = np.where(hostile, polarity(totals, members), 0)
    if value.max(initial=0) <= SLACK * unit:
        return np.full(matrix.shape[0], -1, np.int32)
    # Of equally good camps, the largest.
    best = np.argmax(members * (value >= value.max() - SLACK * unit))
    return np.asarray(labels[best], np.int32)
