"""Means that scores share."""

import numpy as np

from factions.core.native import Array


def harmonic_mean(a: Array | float, b: Array | float) -> Array:
    return 2 * a * (b / np.where(a + b > 0, a + b, 1))
