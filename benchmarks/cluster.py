"""`cluster` on real networks: cluster.py DATA [peer|effort|spark|survey|seeds|fec|large ...]

`peer` needs chszlablib, from the benchmarks extra.
"""

import sys
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from factions import compare, find_clusters
from factions.algorithms.cluster.methods import run_method
from factions.algorithms.cluster.options import ClusterOptions
from factions.core.native import thread_limit
from factions.datasets import blocks
from factions.graph.shards import Shards
from factions.metrics.partition import score_partition
from measure import edge_file, job, loaded, scratch, show, timed

LARGE = "wikielect", "slashdot", "epinions"
LABELLED = "highland", "sampson", "football_synthneg", "olympics_synthneg"


def peer(data: Path) -> None:
    """Both search a graph that is in memory, on one thread."""
    from chszlablib import Decomposition, Graph

    for name in LARGE:
        matrix = loaded(edge_file(data, name))
        graph = Graph.from_csr(matrix.indptr, matrix.indices, edge_weights=matrix.data.astype(int))
        runs = [
            timed(partial(Decomposition.correlation_clustering, graph, seed=s)) for s in range(5)
        ]
        search = partial(run_method, matrix, ClusterOptions())
        search()  # load the compiled code
        with thread_limit(1):
            ours, found = timed(search)
        labels = [found.label, *(np.unique(r.assignment, return_inverse=True)[1] for _, r in runs)]
        mine, *theirs = (
            score_partition(Shards.of(matrix), c).metrics["frustration"] for c in labels
        )
        five = sum(seconds for seconds, _ in runs)
        show(name, ours=int(mine), kahip=int(min(theirs)), time_share=ours / five, five_runs_s=five)


def effort(data: Path) -> None:
    for name in LARGE:
        for level in (0, 1, 4, 12):
            run = find_clusters(edge_file(data, name), effort=level).run
            figures = {"frustration": int(run["metrics"]["frustration"])}
            show(f"{name}, effort {level}", **figures, seconds=run["seconds"]["cluster"])


def spark(data: Path) -> None:
    from factions.runtime.spark.session import session

    with session():
        for name in LARGE:
            path = edge_file(data, name)
            local = find_clusters(path).run
            run = find_clusters(path, engine="spark", region_edges=local["input"]["edges"] // 8).run
            ours, whole = (record["metrics"]["frustration"] for record in (run, local))
            seconds = sum(run["seconds"].values())
            show(f"{name}, Spark", frustration=int(ours), over_local=ours / whole, seconds=seconds)


def survey(data: Path) -> None:
    """ARI by `compare`, as the median of three seeds."""
    scores: dict[str, dict[str, list[float]]] = {}
    for name in LABELLED:
        for seed in range(3):
            truth = data / "graphs" / name / "labels.csv"
            for _, row in compare(edge_file(data, name), truth=truth, seed=seed).iterrows():
                scores.setdefault(row["method"], {}).setdefault(name, []).append(row["ari"])
    for method, by_graph in scores.items():
        show(method, **{name: f"{median(aris):.3f}" for name, aris in by_graph.items()})


def seeds(data: Path) -> None:
    """ARI of `sssnet` given a tenth of each true cluster, as the median of three draws."""
    for name in LABELLED:
        truth, aris = pd.read_csv(data / "graphs" / name / "labels.csv"), []
        for seed in range(3):
            mixed = truth.sample(frac=1, random_state=seed)
            known = mixed[mixed.groupby("label").cumcount() % 10 == 0]
            options = {"method": "sssnet", "k": truth.label.nunique(), "seed": seed}
            run = find_clusters(edge_file(data, name), labels=known, truth=truth, **options).run
            aris.append(run["metrics"]["ari"])
        show(f"sssnet with labels, {name}", ari=f"{median(aris):.3f}")


def fec(data: Path) -> None:
    for method in ("fec", "fec-approx"):
        for name, k in (("slovene1994", None), ("highland", None), ("karate", 2)):
            truth = data / "graphs" / name / "labels.csv"
            run = find_clusters(edge_file(data, name), method=method, k=k, truth=truth).run
            show(f"{method}, {name}", **{m: run["metrics"][m] for m in ("error_rate", "ari")})
        models = (blocks.signed_groups(4, [64], 32, 0.8, 0.2, 0.2, seed) for seed in range(20))
        runs = (find_clusters(edges, method=method, truth=truth).run for edges, truth in models)
        show(f"{method}, SG", recovered_of_20=sum(run["metrics"]["ari"] == 1 for run in runs))


def large(data: Path) -> None:
    for method, *options in (["multilevel"], ["fec"], ["fec-approx"], ["fcsg"], ["graphb", "-k2"]):
        with scratch() as out:
            cost, run = job(
                "cluster", edge_file(data, "epinions"), out, "--method", method, *options
            )
        figures = {name: int(run["metrics"][name]) for name in ("frustration", "clusters")}
        show(f"epinions, {method}", seconds=cost.seconds, gb=cost.gigabytes, **figures)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peer, effort, spark, survey, seeds, fec, large)}
    for name in sys.argv[2:] or parts:
        parts[name](Path(sys.argv[1]))
