"""Write the large graphs of the benchmarks, as Parquet in OUT/edges.

graphs.py tiles OUT DATA COUNT      copies of three real networks, which should all give the same
graphs.py big OUT SCALE SIDES       random edges with Douban's size and core, and planted gangs
graphs.py dense OUT JESTER_CSV      users of Jester, linked by like or unlike tastes
"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from factions.core.hashing import rehash
from factions.core.native import Array
from measure import edge_file

ROWS_PER_FILE = 2_500_000
# Table 2 of Chu et al. 2016: the vertices and the edges of Douban's cores, and of all of it.
DOUBAN_VERTICES = np.array([31_800, 79_400, 135_000, 238_300, 1_588_500])
DOUBAN_EDGES = np.array([3.1e6, 7.1e6, 11.3e6, 15.5e6, 19.7e6])
Edges = tuple[Array, Array, Array]


def write(out: Path, parts: Iterable[Edges]) -> None:
    (out / "edges").mkdir(parents=True)
    for number, (src, dst, sign) in enumerate(parts):
        table = pd.DataFrame({"src": src, "dst": dst, "weight": 1.0 * sign})[src != dst]
        table.to_parquet(out / "edges" / f"part-{number:05}.parquet", index=False)


def in_files(edges: Edges, rng: np.random.Generator) -> Iterator[Edges]:
    """Deal edges in a random order to files."""
    order = rng.permutation(len(edges[0]))
    for rows in np.array_split(order, 1 + len(order) // ROWS_PER_FILE):
        yield edges[0][rows], edges[1][rows], edges[2][rows]


def tiles(data: Path, count: int, rng: np.random.Generator) -> Iterator[Edges]:
    """Hashed ids and random friendships between the tiles hide where one ends."""
    names = "epinions", "slashdot", "wikielect"
    tile = pd.concat({name: pd.read_csv(edge_file(data, name)) for name in names})
    ends = tile[["src", "dst"]].stack()
    numbers = ends.groupby([ends.index.get_level_values(0), ends.to_numpy()]).ngroup().to_numpy()
    size, pairs, sign = numbers.max() + 1, numbers.reshape(-1, 2), np.sign(tile.weight.to_numpy())
    files = 1 + len(tile) * count // ROWS_PER_FILE
    for file in range(files):
        copies = pairs[file::files] + size * np.arange(count)[:, None, None]
        bridges = rng.integers(size * count, size=((count > 1) * size * count // (20 * files), 2))
        ids = rehash(np.vstack([*copies, bridges]), 0) >> 8 & 2**55 - 1
        signs = np.append(np.tile(sign[file::files], count), np.ones(len(bridges)))
        order = rng.permutation(len(signs))
        yield ids[order, 0], ids[order, 1], signs[order]


def big(scale: float, sides: int, rng: np.random.Generator) -> tuple[Edges, pd.DataFrame]:
    """Return the edges and the planted members. One in five of the other edges is negative."""
    vertices, edges = int(scale * DOUBAN_VERTICES[-1]), int(scale * DOUBAN_EDGES[-1])
    # A core with a share p of all ends has p² of the edges. The first has a power law within.
    head = np.linspace(0, 1, 1_000, endpoint=False)
    ends = np.sqrt(DOUBAN_EDGES / DOUBAN_EDGES[-1])
    curve = (
        np.append(head * ends[0], ends),
        np.append(head**1.5 * DOUBAN_VERTICES[0], DOUBAN_VERTICES),
    )
    pairs = (scale * np.interp(rng.random((edges, 2)), *curve)).astype(np.int64) % vertices
    pairs[:vertices, 0] = np.arange(vertices)
    sign = np.where(rng.random(edges) < 0.2, -1, 1)

    sizes = rng.integers(8, 21, max(2, int(400 * scale) // sides) * sides)
    group, side = np.divmod(np.arange(len(sizes)).repeat(sizes), sides)
    member = rng.choice(vertices // 3, len(group), replace=False)
    planted = pd.DataFrame({"group": group, "side": side, "vertex": member})
    within = planted.merge(planted, on="group").query("vertex_x < vertex_y")
    within = within.sample(frac=0.9, random_state=rng)
    pairs = np.sort(np.vstack([within[["vertex_x", "vertex_y"]], pairs]))
    sign = np.append(np.where(within.side_x == within.side_y, 1, -1), sign)
    first = np.unique(pairs[:, 0] * vertices + pairs[:, 1], return_index=True)[1]
    name = rng.permutation(vertices)
    src, dst = name[pairs[first]].T
    return (src, dst, sign[first]), planted.assign(vertex=name[member])


def dense(jester: Path) -> Edges:
    """Link users whose ratings, centred by joke and by user, have a cosine beyond ±0.3."""
    ratings = pd.read_csv(jester, header=None, na_values=[99]).iloc[:, 1:]
    ratings -= ratings.mean()
    taste = ratings.sub(ratings.mean(axis=1), axis=0).fillna(0).to_numpy()
    taste = taste / np.sqrt((taste**2).sum(axis=1))[:, None]
    rows = []
    for user in range(len(taste)):
        cosine = taste[:user] @ taste[user]
        linked = np.flatnonzero(np.abs(cosine) >= 0.3)
        rows.append((linked, np.full(len(linked), user), np.sign(cosine[linked])))
    src, dst, sign = map(np.concatenate, zip(*rows, strict=True))
    return src, dst, sign


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    match sys.argv[1:]:
        case "tiles", out, data, count:
            write(Path(out), tiles(Path(data), int(count), generator))
        case "big", out, scale, sides:
            graph, truth = big(float(scale), int(sides), generator)
            write(Path(out), in_files(graph, generator))
            truth.to_csv(Path(out) / "planted.csv", index=False)
        case "dense", out, jester:
            write(Path(out), in_files(dense(Path(jester)), generator))
        case _:
            sys.exit(__doc__)
