"""The paper's baseline: proximal gradient ascent on the whole matrix X (Parikh and Boyd 2013).

The proximal step is a projection on the simplex, and its length comes from backtracking.
"""

import numpy as np
import scipy.sparse as sp

from factions.core.native import Array

TOLERANCE, MAX_STEPS = 1e-4, 20_000


def proximal_gradient(
    friends: sp.csr_array, foes: sp.csr_array, start: Array, alpha: float, beta: float
) -> Array:
    """Ascend from `start`, which has a column of weights for each side, to a KKT point."""
    x, step = start, 1.0
    reward = rewards(friends, foes, x, alpha, beta)
    for _ in range(MAX_STEPS):
        best, worst = reward.max(axis=0), np.where(x > 0, reward, np.inf).min(axis=0)
        if (best - worst <= TOLERANCE * np.abs(best)).all():
            break
        while True:
            moved = np.column_stack([project(column) for column in (x + 2 * step * reward).T])
            new_reward, change = rewards(friends, foes, moved, alpha, beta), moved - x
            # F is quadratic, so this is the test of sufficient increase without its cancellation.
            if -2 * step * np.vdot(change, new_reward - reward) <= np.vdot(change, change):
                break
            step /= 2
        x, reward, step = moved, new_reward, 1.25 * step
    return x


def rewards(
    friends: sp.csr_array, foes: sp.csr_array, x: Array, alpha: float, beta: float
) -> Array:
    """Return R of Theorem 2, which is half the gradient of F, for every vertex and side."""
    others = x.sum(axis=1, keepdims=True) - x
    return friends @ x + alpha * (foes @ others) - beta * others


def project(point: Array) -> Array:
    """Return the point of the simplex that is nearest to `point`."""
    descending = np.sort(point[point > point.max() - 1])[::-1]
    levels = (np.cumsum(descending) - 1) / np.arange(1, len(descending) + 1)
    return np.maximum(point - levels[descending > levels][-1], 0)
