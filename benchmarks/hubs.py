"""How the search for gangs grows with a hub's degree: hubs.py [DEGREE]

Each network is searched at that degree and at ten times as much, by the local engine and by the
search in waves that Spark runs. Both run in this process, so no fixed cost hides the growth.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.search import search
from factions.algorithms.gangs.waves.problem import Problem
from factions.algorithms.gangs.waves.search import search_in_waves
from factions.core.hashing import vertex_hashes
from factions.core.matrix import Entries, adjacency_matrix
from factions.graph.shards import Shards
from measure import show, timed

SETTINGS: list[dict[str, Any]] = [{}, {"k": 3}, {"k": 10}, {"min_size": 5}]


def network(shape: str, degree: int) -> sp.csr_array:
    """Vertices 0 and 1 are the hubs."""
    crowd = 2 + np.arange(degree)
    rows: list[Any] = {
        "two friends with common foes": [(0, 1, 1), (0, crowd, -1), (1, crowd, -1)],
        "one foe of all": [(0, crowd, -1)],
        "one friend of many quarrellers": [(0, crowd, 1), (crowd, crowd + degree, -1)],
    }[shape]  # type: ignore[assignment]
    src, dst, weight = np.hstack([np.vstack(np.broadcast_arrays(*row)) for row in rows])
    return adjacency_matrix(Entries(src, dst, 1.0 * weight), 2 + 2 * degree)


def seconds(matrix: sp.csr_array, options: GangOptions) -> np.ndarray:
    """The least time of two runs, for each search."""
    names = pa.array(np.arange(matrix.shape[0]))
    local = partial(search, matrix, vertex_hashes(names, 0), options)
    in_waves = partial(search_in_waves, Problem(Shards.of(matrix, 2, names), options))
    return np.array([min(timed(run)[0] for _ in range(2)) for run in (local, in_waves)])


if __name__ == "__main__":
    degree = int(sys.argv[1]) if sys.argv[1:] else 10_000
    for shape in (
        "two friends with common foes",
        "one foe of all",
        "one friend of many quarrellers",
    ):
        for setting in SETTINGS:
            small, large = (
                seconds(network(shape, n), GangOptions(**setting)) for n in (degree, 10 * degree)
            )
            local, waves = large / small
            show(
                f"{shape} {setting}",
                local_s=large[0],
                local_growth=local,
                waves_s=large[1],
                waves_growth=waves,
            )
