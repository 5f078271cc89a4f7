"""Write a synthetic social network with hubs and high clustering: social.py OUT.parquet [VERTICES]

People join circles, and both the sizes of circles and the number that a person joins are
heavy-tailed. Most pairs in a small circle are linked, and fewer in a large one. One edge in five is
negative, at random. The default of 4 million vertices gives about 33 million edges.
"""

import sys

import numpy as np
import pandas as pd

from factions.core.native import Array

VERTICES = 4_000_000
MEMBERSHIPS_PER_VERTEX, LARGEST_CIRCLE, NEGATIVE_SHARE = 1.93, 400, 0.2


def circle_edges(members: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Link random pairs within each row of `members`, and return the two ends of the edges."""
    size = members.shape[1]
    one, other = np.triu_indices(size, 1)
    circle, pair = np.nonzero(rng.random((len(members), len(one))) < min(0.9, 3.5 / size**0.5))
    return members[circle, one[pair]], members[circle, other[pair]]


def social_network(vertices: int) -> pd.DataFrame:
    """Return the edges as src, dst and weight, each edge once."""
    rng = np.random.default_rng(0)
    activity = np.cumsum(np.minimum(rng.pareto(1.8, vertices) + 0.5, 600))
    sizes = np.arange(2, LARGEST_CIRCLE)
    share = sizes**-2.6 / (sizes**-1.6).sum()
    keys = []
    counts = rng.poisson(MEMBERSHIPS_PER_VERTEX * vertices * share)
    for size, circles in zip(sizes, counts, strict=True):
        members = np.searchsorted(activity, rng.random((circles, size)) * activity[-1])
        src, dst = circle_edges(members, rng)
        keys.append((np.minimum(src, dst) * vertices + np.maximum(src, dst))[src != dst])
    src, dst = np.divmod(rng.permutation(pd.unique(np.concatenate(keys))), vertices)
    weight = np.where(rng.random(len(src)) < NEGATIVE_SHARE, -1.0, 1.0)
    return pd.DataFrame({"src": src, "dst": dst, "weight": weight})


if __name__ == "__main__":
    edges = social_network(int(sys.argv[2]) if sys.argv[2:] else VERTICES)
    edges.to_parquet(sys.argv[1], index=False, row_group_size=2_500_000)
    print(f"{len(edges):,} edges")
