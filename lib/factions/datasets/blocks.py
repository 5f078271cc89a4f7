"""Synthetic networks in which every vertex belongs to one of a few large clusters."""

import numpy as np
import pandas as pd

from factions.core.errors import check_number, check_whole
from factions.core.native import Array
from factions.datasets.synthetic import MOST_EDGES, Generated, edge_frame, generator, random_pairs

# Rounds in which ends that made a loop or a repeated edge are paired anew. Few are left after.
PAIRINGS = 50


def balanced(vertices: int, groups: int, sparsity: float, noise: float, seed: int) -> Generated:
    """Generate friends within groups and foes between them, as Chu et al. 2016 do."""
    check_whole("groups", groups, 1, vertices)
    rng = generator(seed)
    truth = pd.DataFrame(
        {"vertex": np.arange(vertices), "label": rng.permutation(vertices) % groups}
    )
    return _signed_by(truth, 1 - sparsity, noise, rng)


def _blocks(rng: np.random.Generator, sizes: list[int]) -> pd.DataFrame:
    check_whole("vertices", sum(sizes), 2, 2**31 - 1)
    label = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return pd.DataFrame({"vertex": np.arange(len(label)), "label": label})


def signed_groups(
    clusters: int,
    size: list[int],
    degree: float,
    p_in: float,
    p_minus: float,
    p_plus: float,
    seed: int,
) -> Generated:
    """Generate the model SG(c, n, k, p_in, p-, p+) of Yang et al. 2007.

    Each vertex has its share of each kind of edge, but for rounding and a few ends left unpaired.
    """
    rng = generator(seed)
    truth = _blocks(rng, [size[c % len(size)] for c in range(clusters)])
    check_number("degree", degree, 0, min(len(truth) - 1, MOST_EDGES / len(truth)))
    label, taken, parts = truth.label.to_numpy(), np.empty(0, np.int64), []
    kinds = [(True, False), (True, True), (False, True), (False, False)]  # inside, positive
    shares = np.cumsum([0, p_in * p_minus, p_in * (1 - p_minus), (1 - p_in) * p_plus, 0])
    shares[-1] = 1
    quotas = np.diff(np.floor(degree * shares[:, None] + rng.random(len(label))), axis=0)
    for (inside, positive), quota in zip(kinds, quotas.astype(np.int64), strict=True):
        keys = _pair_up(np.repeat(np.arange(len(label)), quota), label, inside, taken, rng)
        parts.append(edge_frame(keys >> 32, keys & 0xFFFFFFFF, np.full(len(keys), positive)))
        taken = np.concatenate([taken, keys])
    return Generated(pd.concat(parts, ignore_index=True), truth)


def _pair_up(
    ends: Array, label: Array, inside: bool, taken: Array, rng: np.random.Generator
) -> Array:
    """Pair edge ends at random, inside clusters or between them, as keys low << 32 | high."""
    known = len(taken)
    for _ in range(PAIRINGS):
        ends = rng.permutation(ends)
        ends = ends[np.argsort(label[ends], kind="stable")] if inside else ends
        pairs, odd = np.sort(ends[: len(ends) // 2 * 2].reshape(-1, 2)), ends[len(ends) // 2 * 2 :]
        keys, (low, high) = pairs[:, 0] << 32 | pairs[:, 1], pairs.T
        new = ~pd.Index(np.concatenate([taken, keys])).duplicated()[len(taken) :]
        valid = new & (low != high) & ((label[low] == label[high]) == inside)
        taken, ends = np.concatenate([taken, keys[valid]]), np.concatenate([*pairs[~valid].T, odd])
    return taken[known:]


def block_model(
    clusters: int, size: list[int], density: float, noise: float, seed: int
) -> Generated:
    """Generate the signed stochastic block model of Cucuringu et al. 2019."""
    rng = generator(seed)
    return _signed_by(
        _blocks(rng, [size[c % len(size)] for c in range(clusters)]), density, noise, rng
    )


def _signed_by(
    truth: pd.DataFrame, density: float, noise: float, rng: np.random.Generator
) -> Generated:
    """Draw edges that are positive within a label and negative between, and flip some signs."""
    label = truth.label.to_numpy()
    src, dst = random_pairs(rng, len(label), round(density * len(label) * (len(label) - 1) / 2))
    positive = (label[src] == label[dst]) ^ (rng.random(len(src)) < noise)
    return Generated(edge_frame(src, dst, positive), truth)
