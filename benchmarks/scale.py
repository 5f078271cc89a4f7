"""Douban's size: scale.py FULL TENTH [text|shuffles|cluster ...]

FULL and TENTH are synthetic graphs: folders with edges/ (Parquet) and planted.csv.
"""

import sys
from pathlib import Path

import pandas as pd

from factions.metrics.planted import recall
from measure import Cost, floor, job, scratch, show


def run(label: str, graph: Path, *options: object) -> Cost:
    with scratch() as out:
        cost, record = job("gangs", graph / "edges", out, *options)
        found = recall(pd.read_parquet(out / "members"), pd.read_csv(graph / "planted.csv"))
    figures = {"seconds": cost.seconds, "gb": cost.gigabytes, "recall": found}
    figures |= {"worker_gb": cost.worker_gigabytes} if cost.worker_gigabytes else {}
    show(label, **figures, gangs=record["metrics"]["gangs"])
    show("  seconds per stage", **record["seconds"])
    return cost


def text(full: Path, tenth: Path) -> None:
    with scratch() as folder:
        (folder / "edges").mkdir()
        for part in (full / "edges").glob("*.parquet"):
            edges = pd.read_parquet(part)
            names = {end: "user-" + edges[end].astype(str) for end in ("src", "dst")}
            edges.assign(**names).to_parquet(folder / "edges" / part.name)
        planted = pd.read_csv(full / "planted.csv")
        planted.assign(vertex="user-" + planted.vertex.astype(str)).to_csv(folder / "planted.csv")
        for engine in ("local", "spark"):
            run(f"text ids, {engine}", folder, "--engine", engine)


def shuffles(full: Path, tenth: Path) -> None:
    with scratch() as out:
        cost, record = job("gangs", tenth / "edges", out, "--shuffles", 19)
        members, groups = (pd.read_parquet(out / name) for name in ("members", "groups"))
    significant = members[members.group.isin(groups.group[groups.p_value <= 0.05])]
    found = recall(significant, pd.read_csv(tenth / "planted.csv"))
    figures = {"significant": record["metrics"]["significant"], "seconds": cost.seconds}
    show("19 shuffles, a tenth", planted_and_significant=found, **figures)


def cluster(full: Path, tenth: Path) -> None:
    with scratch() as out:
        job("cluster", tenth / "edges", out)  # warm-up
        base = floor("load", full / "edges")
        cost, record = job("cluster", full / "edges", out)
    share = record["metrics"]["frustration"] / record["input"]["negative"]
    figures = {"seconds": cost.seconds, "over_floor": cost.seconds / base.seconds}
    show("cluster", **figures, gb=cost.gigabytes, frustration_over_one_cluster=share)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (text, shuffles, cluster)}
    for name in sys.argv[3:] or parts:
        parts[name](Path(sys.argv[1]), Path(sys.argv[2]))
