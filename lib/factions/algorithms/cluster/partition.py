"""What a method returns, and the numbering of clusters."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from factions.core.native import Array


class Partition(NamedTuple):
    """A method's result: each vertex's cluster, and any further columns, metrics and notes."""

    label: Array
    columns: Mapping[str, Array] = {}  # further values for each vertex
    figures: Mapping[str, Any] = {}
    notes: tuple[str, ...] = ()


def compact(label: Array) -> tuple[Array, int]:
    """Renumber the clusters without gaps, in the same order, and return their number too."""
    used = np.bincount(label) > 0
    return (np.cumsum(used, dtype=np.int32) - np.int32(1))[label], int(used.sum())


def number_by_size(label: Array) -> Array:
    """Renumber the clusters from the largest. Ties go to the one with the lowest vertex."""
    label = pd.factorize(label)[0]
    return np.argsort(np.argsort(-np.bincount(label), kind="stable")).astype(np.int32)[label]


def common_refinement(one: Array, other: Array) -> Array:
    """Return labels that two vertices share only if they share a cluster in both partitions."""
    return pd.factorize(one.astype(np.int64) << 32 | other)[0].astype(np.int32)


def split_to_k(label: Array, k: int) -> Array:
    """Number the clusters by size, after splitting off the last few vertices to make up k."""
    label = number_by_size(label)
    if (missing := k - int(label.max()) - 1) > 0:
        followers = np.setdiff1d(np.arange(len(label)), np.unique(label, return_index=True)[1])
        label[followers[-missing:]] = np.arange(k - missing, k)
    return label
