"""Transform measurements so that independent variables no longer correlate."""

import numpy as np

from factions.builders.significance import known_means
from factions.core.native import Array

PSEUDOCOUNT = 0.5


def out_of_domain(values: Array, transform: str) -> Array:
    """Return which cells a transform cannot take the logarithm of."""
    if transform in ("log-diff", "clr"):
        return values <= 0 if transform == "log-diff" else values < 0
    return np.zeros(values.shape, np.bool_)


def transformed(values: Array, transform: str) -> Array:
    """Return observations by variables after a transform. A difference with a gap is a gap."""
    if transform == "clr":
        logarithms = log_counts(values)  # the centred log-ratios of Aitchison (1982)
        return np.asarray(logarithms - known_means(logarithms, 1))
    if transform == "none":
        return values
    levels = np.log(values) if transform == "log-diff" else values / 2
    steps = np.diff(levels, axis=0)
    # The steps of a straight line differ by rounding errors, which must not correlate.
    size = np.fmax.reduce(np.abs(levels), 0, initial=0)
    spread = np.fmax.reduce(steps, 0, initial=-np.inf) - np.fmin.reduce(steps, 0, initial=np.inf)
    return np.where(np.isfinite(steps) & (spread < 1e-14 * size), 0, steps)


def log_counts(values: Array) -> Array:
    """Return the logarithms of counts or shares, which may be zero.

    Counts get a pseudocount of 0.5. Shares get half the smallest one, and only if some are zero.
    """
    known = values[np.isfinite(values)]
    if (known == np.round(known)).all():
        values = values + PSEUDOCOUNT
    elif not known.all():
        values = values + PSEUDOCOUNT * known[known > 0].min()
    return np.asarray(np.log(values))
