"""Algorithms 1 to 3 of Chu et al. 2016 as printed, in plain scipy and deliberately unoptimised.

The paper leaves two things open. Replicator dynamics never reaches zero, so a weight below ZERO is
dropped. It also needs B >= 0, which fails where sides overlap, so B is shifted by a constant.

With dissent, `friends` and `foes` also hold the edges of the other sign, as negative entries.
"""

import numpy as np
import scipy.sparse as sp

from factions.core.hashing import sampling_keys
from factions.core.native import Array

ZERO, TOLERANCE = 1e-7, 1e-4
MAX_STEPS, MAX_ROUNDS = 20_000, 200


def iocg(
    friends: sp.csr_array,
    foes: sp.csr_array,
    k: int,
    vertex_hash: Array,
    tries: Array,
    eligible: Array,
) -> list[int]:
    """Draw k seeds by IOCG (Algorithm 3), or fewer if they run out of foes.

    The first is an `eligible` vertex, drawn in proportion to its friendship. Each later one is
    drawn in proportion to its enmity towards the seeds so far. `tries` salts each vertex's draws.
    """
    keys = sampling_keys(vertex_hash, tries, friends.sum(axis=1) + ZERO)
    seeds = [int(np.where(eligible, keys, np.inf).argmin())]
    while len(seeds) < k:
        opposition = foes[seeds].sum(axis=0)
        opposition[seeds] = 0
        if not len(rivals := np.flatnonzero(opposition)):
            break
        keys = sampling_keys(
            vertex_hash[rivals] ^ vertex_hash[seeds[-1]], tries[seeds[0]], opposition[rivals]
        )
        seeds.append(int(rivals[keys.argmin()]))
    return seeds


def focg(
    friends: sp.csr_array, foes: sp.csr_array, start: Array, alpha: float, beta: float
) -> Array:
    """Run FOCG (Algorithm 2): optimise each column of X in turn, until none of them moves."""
    x = start.copy()
    for _ in range(MAX_ROUNDS):
        before = x.copy()
        for j in range(x.shape[1]):
            others = np.delete(x, j, axis=1).sum(axis=1)
            x[:, j] = locate_and_update(friends, alpha * (foes @ others) - beta * others, x[:, j])
        if np.abs(x - before).max() < TOLERANCE / 10:
            break
    return x


def locate_and_update(friends: sp.csr_array, m: Array, x: Array) -> Array:
    """Optimise one side x by LUA (Algorithm 1), given the vector M of Equation 4."""
    for _ in range(MAX_ROUNDS):
        x = locate(friends, m, x)
        r = friends @ x + m
        q = x @ r
        omega = (x == 0) & (r > q + TOLERANCE * abs(q))
        if not omega.any():
            break
        b = np.where(omega, r - q, 0.0)  # Equation 16
        s, gain = b.sum(), b @ b
        b -= s * x
        curve = b @ (friends @ b)  # Equation 17
        sigma = 1 / s if curve >= 0 else min(1 / s, -gain / curve)  # Equation 18
        x = np.maximum(x + sigma * b, 0)
    return x


def locate(friends: sp.csr_array, m: Array, x: Array) -> Array:
    """Run replicator dynamics on the subgraph of the vertices that have weight in x."""
    members = np.flatnonzero(x)
    a, m, y = friends[members][:, members], m[members], x[members]
    shift = ZERO - 2 * min(m.min(), 0) - min(a.min(), 0)
    for _ in range(MAX_STEPS):
        by = a @ y + m + m @ y + shift  # B y, with B from Equation 14
        mean = y @ by
        if np.abs(by - mean)[y > ZERO].max() < TOLERANCE * mean / 2:
            break
        y = y * by / mean  # Equation 15
    x = np.zeros(len(x))
    x[members] = np.where(y > ZERO, y, 0)
    return x / x.sum()
