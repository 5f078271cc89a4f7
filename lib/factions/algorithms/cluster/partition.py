"""What a method returns, and the numbering of clusters."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from factions.core.native import Array


class Partition(NamedTuple):
    label: Array
    columns: Mapping[str, Array] = {}  # more to say of each vertex
    figures: Mapping[str, Any] = {}
    notes: tuple[str, ...] = ()


def compact(label: Array) -> tuple[Array, int]:
    """The same clusters, numbered without gaps in the same order, and their number."""
    used = np.bincount(label) > 0
    return (np.cumsum(used, dtype=np.int32) - np.int32(1))[label], int(used.sum())


def by_size(label: Array) -> Array:
    """Numbered from the largest cluster; among equals, from the one with the lowest vertex."""
    label = pd.factorize(label)[0]
    return np.argsort(np.argsort(-np.bincount(label), kind="stable")).astype(np.int32)[label]


def overlay(one: Array, other: Array) -> Array:
    """The pieces that both partitions leave whole."""
    return pd.factorize(one.astype(np.int64) << 32 | other)[0].astype(np.int32)


def at_least(label: Array, k: int) -> Array:
    """Numbered by size, after the last few vertices have left their clusters to make up k."""
    label = by_size(label)
    if (missing := k - int(label.max()) - 1) > 0:
        followers = np.setdiff1d(np.arange(len(label)), np.unique(label, return_index=True)[1])
        label[followers[-missing:]] = np.arange(k - missing, k)
    return label
