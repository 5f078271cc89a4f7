"""Means that scores share."""

import numpy as np

from factions.core.native import Array


def harmonic_mean(a: Array | float, b: Array | float) -> Array:
    """Return the harmonic mean of non-negative values, which is 0 if both are 0."""
    return 2 * a * (b / np.where(a + b > 0, a + b, 1))
