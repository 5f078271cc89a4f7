"""`dac` on real and synthetic networks: dac.py DATA [counts|spark_counts|peer|synthetic ...]

`peer` needs pyfim, from the benchmarks extra.
"""

import sys
from functools import partial
from pathlib import Path

import pandas as pd

from factions import find_dacs, read_result
from factions.pipeline.options import EngineName
from measure import edge_file, floor, job, python, scratch, show, timed

SIZES = {
    "soc-sign-epinions.txt.gz": [1, 2, 3, 4, 5],
    "soc-sign-bitcoinotc.csv.gz": [1, 2, 3],
    "highland": [1, 2, 3],
    "bitcoin": [2, 3, 5],
    "wikielect": [3, 5],
    "slashdot": [3, 5],
    "epinions": [8, 10],
}


def counts(data: Path, engine: EngineName = "local") -> None:
    for name, sizes in SIZES.items():
        directed = name.startswith("soc-")
        path = data / "directed" / name if directed else edge_file(data, name)
        runs = [
            find_dacs(path, min_size=s, undirected=not directed, engine=engine).run for s in sizes
        ]
        found = {f"min_{s}": run["metrics"]["dacs"] for s, run in zip(sizes, runs, strict=True)}
        show(name, **found, scc=runs[0]["metrics"]["scc"])


def spark_counts(data: Path) -> None:
    from factions.runtime.spark.session import session

    with session(graphframes=True):
        counts(data, "spark")


def peer(data: Path) -> None:
    import fim

    edges = pd.read_csv(edge_file(data, "epinions"))
    foes = edges[edges.weight < 0]
    both_ways = pd.concat([foes, foes.rename(columns={"src": "dst", "dst": "src"})])
    transactions = both_ways.groupby("src").dst.agg(list).tolist()
    find_dacs(edges, min_size=10, undirected=True)  # load the compiled code
    for size in (5, 3):
        search = partial(find_dacs, edges, min_size=size, undirected=True, max_results=10**8)
        ours, found = timed(search)
        theirs, itemsets = timed(
            partial(fim.fpgrowth, transactions, target="c", supp=-size, zmin=size)
        )
        figures = {"dacs": len(found.groups), "itemsets": len(itemsets)}
        show(
            f"epinions, min size {size}",
            times_faster=theirs / ours,
            ours_s=ours,
            pyfim_s=theirs,
            **figures,
        )
        del itemsets, found


def synthetic(data: Path) -> None:
    def camps(members: pd.DataFrame) -> set[frozenset[frozenset[int]]]:
        sides = members.groupby(["group", "side"]).vertex.agg(frozenset)
        return set(sides.groupby("group").agg(frozenset))

    with scratch() as folder:
        arcs, model = folder / "arcs.parquet", ["--vertices", 800_000, "--edges", 38_400_000]
        python(
            "-m",
            "factions",
            "generate",
            "trust",
            "--out",
            arcs,
            *model,
            "--distrust",
            0.1,
            "--planted",
            100,
        )
        planted, base = camps(pd.read_csv(folder / "arcs.truth.csv")), floor("arcs", arcs)
        show("read into a scipy matrix", seconds=base.seconds, gb=base.gigabytes)
        for engine in ("local", "spark"):
            cost, _ = job("dac", arcs, folder / "out", "--engine", engine)
            found = len(planted & camps(read_result(folder / "out").members))
            figures = {"seconds": cost.seconds, "over_floor": cost.seconds / base.seconds}
            show(
                f"38.4M arcs, {engine}",
                **figures,
                gb=cost.gigabytes,
                planted=f"{found}/{len(planted)}",
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (counts, spark_counts, peer, synthetic)}
    for name in sys.argv[2:] or parts:
        parts[name](Path(sys.argv[1]))
