"""The gangs of the search in waves beside the local engine's: waves.py EDGES [SETTING ...]

A setting is JSON, such as '{"k": 3}'. The waves run on threads in this process, which gives the
same gangs as Spark does, and sooner. With TILE in the environment, the local engine searches that
one tile, and the figures are compared for each tile.
"""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from factions import load
from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.waves.problem import Problem
from factions.algorithms.gangs.waves.search import search_in_waves
from factions.analyses.gangs.searches import search_in_memory
from factions.graph.shards import Shards, partitions_for
from factions.graph.signed import Whole
from factions.metrics.planted import recall
from measure import show


def in_memory(path: str) -> Whole:
    whole = load(path)._graph.whole
    assert whole is not None
    return whole


def figures(gangs: Gangs, tiles: int) -> dict[str, float]:
    best = -np.sort(-gangs.objective)
    tops = {f"top{n}": float(best[: n * tiles].mean()) for n in (100, 1_000, 10_000)}
    return {"gangs": len(best) / tiles, **tops}


if __name__ == "__main__":
    graph = in_memory(sys.argv[1])
    tile = in_memory(os.environ["TILE"]) if "TILE" in os.environ else graph
    shards = Shards.of(graph.matrix, partitions_for(graph.matrix.nnz), graph.names)
    for setting in sys.argv[2:] or ["{}"]:
        options = GangOptions(**json.loads(setting))
        expected = figures(search_in_memory(tile, options), 1)
        gangs = search_in_waves(Problem(shards, options)).collect(shards)
        found = figures(gangs, round(len(graph.names) / len(tile.names)))
        shares = {name: found[name] / expected[name] for name in expected}
        if (planted := Path(sys.argv[1]).parent / "planted.csv").exists():
            vertex = graph.names.take(gangs.vertex).to_numpy()
            members = pd.DataFrame({"group": gangs.group, "side": gangs.side, "vertex": vertex})
            shares["recall"] = recall(members, pd.read_csv(planted))
        show(f"{sys.argv[1]} {setting}", **shares)
