"""Whether findings are real: chance.py DATA PART [GRAPH ...]

triangles           the counts and their time, beside scipy's matrix products
spark               the same counts on Spark
large GRAPH ...     the whole `balance` command in floors; a graph is a Parquet file or folder
nulls               balance and camps against both nulls, on real networks and on disliked vertices
calibration         how often 200 networks that are drawn from a null reach p = 0.05
stability GRAPH     planted gangs against the others; a folder with edges/ and planted.csv
cost                the time of 19 copies in runs, and whether threads change a result
"""

import logging
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from factions import Result, find_camps, find_clusters, find_gangs, load, measure_balance
from factions.core.search_options import NULLS
from factions.graph.shards import Shards
from factions.metrics.triangles import count_triangles
from measure import edge_file, floor, loaded, python, show, timed

JOBS: dict[str, Callable[..., Result[Any]]] = {
    "gangs": find_gangs,
    "camps": find_camps,
    "cluster": find_clusters,
}
# Rows of a product at once. All of epinions' would take several gigabytes.
ROWS = 5_000


def by_products(matrix: sp.csr_array) -> list[int]:
    """Count the triangles by their negative edges, from the paths of two edges of one sign."""
    plus, minus = ((sign * matrix > 0).astype(np.int64) for sign in (1, -1))
    closed = np.zeros(4, np.int64)
    for rows in (slice(first, first + ROWS) for first in range(0, matrix.shape[0], ROWS)):
        for at, sign in ((0, plus), (2, minus)):
            paths = sign[rows] @ sign
            closed[at : at + 2] += [(paths * third[rows]).sum() for third in (plus, minus)]
    return list(map(int, closed // [6, 2, 2, 6]))


def graph_files(data: Path) -> dict[str, Path]:
    return {graph.name: edge_file(data, graph.name) for graph in sorted(data.glob("graphs/*/"))}


def triangles(data: Path) -> None:
    for name, file in graph_files(data).items():
        matrix, found = loaded(file), measure_balance(file, shuffles=0)["triangles"]
        ours, _ = timed(partial(count_triangles, Shards.of(matrix)))
        theirs, expected = timed(partial(by_products, matrix))
        show(name, triangles=sum(found), equal=found == expected, over_scipy=ours / theirs)


def spark(data: Path) -> None:
    from factions.runtime.spark.session import session

    with session():
        for name, file in graph_files(data).items():
            found = measure_balance(file, engine="spark")
            equal = found["triangles"] == by_products(loaded(file))
            show(name, equal=equal, same_as_local=found == measure_balance(file))


def large(data: Path, *graphs: Path) -> None:
    python("-m", "factions", "balance", edge_file(data, "bitcoin"))  # warm-up
    for graph in graphs:
        base, cost = floor("load", graph), python("-m", "factions", "balance", graph)
        show(
            str(graph), seconds=cost.seconds, floors=cost.seconds / base.seconds, gb=cost.gigabytes
        )


def drawn(seed: int, vertices: int, density: float, model: str) -> pd.DataFrame:
    """Return a random network whose signs depend at most on how disliked each end is."""
    rng, (src, dst) = np.random.default_rng(seed), np.triu_indices(vertices, 1)
    kept = rng.random(len(src)) < density
    src, dst = src[kept], dst[kept]
    if model == "either end":  # not of the form that the null assumes
        disliked = rng.beta(0.3, 2, vertices)
        probability = 1 - (1 - disliked[src]) * (1 - disliked[dst])
    else:
        disliked = rng.normal(-0.5, 1.0 if model == "degrees" else 0.0, vertices)
        probability = 1 / (1 + np.exp(-disliked[src] - disliked[dst]))
    weight = np.where(rng.random(len(src)) < probability, -1.0, 1.0)
    return pd.DataFrame({"src": src, "dst": dst, "weight": weight})


def show_balance(label: str, network: Any) -> None:
    found = measure_balance(network)
    chance = {f"{null}_{k}": v for null in NULLS for k, v in found["chance"][null].items()}
    show(label, balance=found["balance"], **chance)


def nulls(data: Path) -> None:
    for model in ("degrees", "either end"):
        show_balance(f"disliked vertices, {model}", drawn(0, 2_000, 0.03, model))
    for name in ("bitcoin", "epinions"):
        show_balance(name, network := load(edge_file(data, name)))
        found = {null: p_value(find_camps(network, shuffles=19, null=null)) for null in NULLS}
        show("  p of its camps", **found)


def p_value(result: Result[Any]) -> float:
    """Return the result's p-value, or that of its best gang."""
    if result.run["job"] == "gangs":
        return float(result.groups.p_value.to_numpy().min(initial=1))
    return float(result.run["metrics"]["p_value"])


def calibration(data: Path) -> None:
    logging.disable()  # many results on noise come with a warning

    def passing(job: Callable[..., Result[Any]], networks: list[Any], null: str) -> float:
        runs = (job(network, shuffles=19, null=null, effort=0, threads=1) for network in networks)
        return float(np.mean([p_value(run) <= 0.05 for run in runs]))

    for null in NULLS:
        networks = [load(drawn(seed, 30, 0.3, null)) for seed in range(200)]
        balance = np.mean([measure_balance(n)["chance"][null]["p_value"] <= 0.05 for n in networks])
        shares = {name: passing(job, networks, null) for name, job in JOBS.items()}
        show(f"p <= 0.05 under {null}", balance=balance, **shares)
    for vertices, density, count in ((16, 0.9, 500), (60, 0.9, 200), (60, 0.5, 200)):
        dense = [drawn(seed, vertices, density, "degrees") for seed in range(count)]
        label = f"  on {vertices} vertices with a density of {density}"
        show(label, camps=passing(find_camps, dense, "degrees"))


def stability(data: Path, graph: Path) -> None:
    """A gang counts as planted if most of its members are in one planted gang."""
    result = find_gangs(graph / "edges", top=40, resamples=10)
    joined = result.members.merge(pd.read_csv(graph / "planted.csv"), on="vertex")
    shared = joined.groupby(["group_x", "group_y"]).size().groupby("group_x").max()
    groups = result.groups.set_index("group")
    planted = 2 * shared.reindex(groups.index, fill_value=0) > groups["size"]
    for label, which in (("planted gangs", planted), ("the others", ~planted)):
        show(label, gangs=int(which.sum()), median_stability=groups.stability[which].median())


def cost(data: Path) -> None:
    file = edge_file(data, "wikielect")
    copies: list[dict[str, Any]] = [{"shuffles": 19, "null": null} for null in NULLS]
    for name, job in JOBS.items():
        options = {"shuffles": 3, "null": "degrees", "resamples": 3}
        one, all_threads = job(file, threads=1, **options), job(file, **options)
        same = one.groups.equals(all_threads.groups)
        same = same and one.run["metrics"] == all_threads.run["metrics"]
        run = min(timed(partial(job, file))[0] for _ in range(3))
        runs = [timed(partial(job, file, **o))[0] / run for o in [*copies, {"resamples": 19}]]
        figures = dict(zip([*NULLS, "resamples"], runs, strict=True))
        show(f"{name}, 19 copies in runs", **figures, same_on_one_thread=same)


if __name__ == "__main__":
    every: list[Callable[..., None]] = [
        triangles,
        spark,
        large,
        nulls,
        calibration,
        stability,
        cost,
    ]
    parts = {part.__name__: part for part in every}
    parts[sys.argv[2]](Path(sys.argv[1]), *map(Path, sys.argv[3:]))
