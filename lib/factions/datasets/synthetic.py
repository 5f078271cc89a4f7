"""Synthetic signed networks, each with the truth that was planted in it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from factions.core.errors import InputError, check_whole
from factions.core.native import Array

MOST_EDGES = 500_000_000


class Generated(NamedTuple):
    edges: pd.DataFrame
    truth: pd.DataFrame


def edge_frame(src: Array, dst: Array, positive: Array) -> pd.DataFrame:
    return pd.DataFrame({"src": src, "dst": dst, "weight": np.where(positive, 1, -1).astype("i1")})


def generator(seed: int) -> np.random.Generator:
    check_whole("seed", seed, 0)
    return np.random.default_rng(seed)


def distinct_draws(rng: np.random.Generator, choices: int, count: int) -> Array:
    """Return `count` distinct sorted numbers below `choices`, in memory proportional to `count`."""
    if count > min(choices, MOST_EDGES):
        most = min(choices, MOST_EDGES)
        raise InputError(f"{count:,} edges were asked for, but there is room for {most:,}.")
    if count > choices // 2:
        kept = np.ones(choices, np.bool_)
        kept[distinct_draws(rng, choices, choices - count)] = False
        return np.flatnonzero(kept)
    drawn = np.empty(0, np.int64)
    while len(drawn) < count:
        drawn = np.concatenate([drawn, np.sort(rng.integers(0, choices, count - len(drawn)))])
        drawn.sort(kind="stable")
        drawn = drawn[np.diff(drawn, prepend=-1) > 0]
    return drawn


def random_pairs(rng: np.random.Generator, vertices: int, count: int) -> tuple[Array, Array]:
    """Return `count` distinct pairs of vertices, with the lower vertex first."""
    keys = distinct_draws(rng, vertices * (vertices - 1) // 2, count)
    starts = np.arange(vertices) * (np.arange(vertices) - 1) // 2
    high = np.searchsorted(starts, keys, side="right") - 1
    return keys - starts[high], high


def planted_sides(
    rng: np.random.Generator, vertices: int, sides: list[int], size: int
) -> pd.DataFrame:
    """Choose the members of groups with the given numbers of sides, each of `size` vertices."""
    if (needed := sum(sides) * size) > vertices:
        raise InputError(
            f"The planted groups need {needed:,} vertices, but there are {vertices:,}."
        )
    group = np.repeat(np.arange(len(sides)), np.array(sides, np.int64) * size)
    label = np.arange(needed) // size
    side = label - (np.cumsum(sides, dtype=np.int64) - sides)[group].astype(np.int64)
    vertex = rng.choice(vertices, needed, replace=False)
    return pd.DataFrame({"vertex": vertex, "label": label, "group": group, "side": side})


def outside_groups(truth: pd.DataFrame, vertices: int, src: Array, dst: Array) -> Array:
    """Return which pairs do not lie within one planted group."""
    group = np.full(vertices, -1, np.int32)
    group[truth.vertex] = truth.group
    return (group[src] != group[dst]) | (group[src] < 0)


def planted_gangs(
    vertices: int,
    edges: int,
    gangs: int,
    sides: list[int],
    size: int,
    density: float,
    negative: float,
    seed: int,
) -> Generated:
    """Plant gangs among random edges. Their numbers of sides cycle through `sides`."""
    check_whole("gangs", gangs, 0, vertices)
    rng = generator(seed)
    truth = planted_sides(rng, vertices, [sides[g % len(sides)] for g in range(gangs)], size)
    pairs = truth.merge(truth, on="group").query("vertex_x < vertex_y")
    pairs = pairs[rng.random(len(pairs)) < density]
    inside = edge_frame(pairs.vertex_x, pairs.vertex_y, pairs.side_x == pairs.side_y)
    src, dst = random_pairs(rng, vertices, edges)
    noise = edge_frame(src, dst, rng.random(edges) >= negative)
    noise = noise[outside_groups(truth, vertices, src, dst)]
    return Generated(pd.concat([inside, noise], ignore_index=True), truth)


def trust_network(
    vertices: int, edges: int, distrust: float, planted: int, size: int, seed: int
) -> Generated:
    """Generate the model of Lo et al. 2011: random arcs, of which a share are distrust.

    The paper leaves the details to a report. Here arcs are uniform and independent, so distrust is
    mutual only by chance. A planted DAC has two rings of trust.
    """
    check_whole("planted", planted, 0, vertices)
    rng = generator(seed)
    truth = planted_sides(rng, vertices, [2] * planted, size)
    ranked = truth.assign(rank=np.arange(len(truth)) % size)
    pairs = ranked.merge(ranked, on="group").query("vertex_x != vertex_y")
    allies = pairs.side_x == pairs.side_y
    pairs = pairs[~allies | ((pairs.rank_x + 1) % size == pairs.rank_y)]
    inside = edge_frame(pairs.vertex_x, pairs.vertex_y, pairs.side_x == pairs.side_y)
    src, dst = np.divmod(
        rng.permutation(distinct_draws(rng, vertices * (vertices - 1), edges)), vertices - 1
    )
    dst += dst >= src
    noise = edge_frame(src, dst, rng.random(edges) >= distrust)
    noise = noise[outside_groups(truth, vertices, src, dst)]
    return Generated(pd.concat([inside, noise], ignore_index=True), truth)
