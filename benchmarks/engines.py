"""Spark beside the local engine: engines.py GRAPH [GRAPH ...] [--jobs gangs cluster] [--cores 32]

A GRAPH is a folder with edges/ (Parquet), and planted.csv for gangs. Both engines run as whole
commands, Spark on local[2] with 2 GB of heap. Its event logs stay in --logs, for a replay.
"""

import argparse
import json
import os
import sys
from pathlib import Path

import pandas as pd

from factions.metrics.planted import recall
from measure import Cost, command, job, scratch, show

SUBMIT = Path(__file__).parents[1] / "spark-submit.sh"
FIGURES = {"gangs": "gangs", "cluster": "frustration", "dac": "dacs"}


def report(label: str, name: str, graph: Path, out: Path, cost: Cost, **more: object) -> None:
    run = json.loads((out / "run.json").read_text())
    more[FIGURES[name]] = f"{run['metrics'][FIGURES[name]]:,.0f}"
    if name == "gangs":
        more["kkt_gap"] = pd.read_parquet(out / "groups").kkt_gap.max()
        more["recall"] = recall(
            pd.read_parquet(out / "members"), pd.read_csv(graph / "planted.csv")
        )
    show(f"{name} {graph.name}, {label}", seconds=cost.seconds, gb=cost.gigabytes, **more)
    show("  seconds per stage", **run["seconds"])


def compare(name: str, graph: Path, cores: int | None, logs: Path | None) -> None:
    settings: dict[str, object] = {"spark.default.parallelism": cores} if cores else {}
    if logs is not None:
        logs.mkdir(parents=True, exist_ok=True)
        log = {"enabled": "true", "dir": logs, "compress": "false", "rolling.enabled": "false"}
        settings |= {f"spark.eventLog.{key}": value for key, value in log.items()}
    options = [word for key, value in settings.items() for word in ("--conf", f"{key}={value}")]
    options += ["--master", "local[2]", "--driver-memory", "2g", "--overwrite"]
    with scratch() as out:
        local = job(name, graph / "edges", out)[0]
        report("local", name, graph, out, local)
        spark = command(SUBMIT, name, graph / "edges", "--out", out, *options)
        ratio = spark.seconds / local.seconds
        report("Spark", name, graph, out, spark, worker_gb=spark.worker_gigabytes, over_local=ratio)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, nargs="+")
    parser.add_argument("--jobs", nargs="+", default=["gangs"], choices=list(FIGURES))
    parser.add_argument("--cores", type=int, help="spark.default.parallelism")
    parser.add_argument("--logs", type=Path)
    asked = parser.parse_args()
    os.environ["PYSPARK_DRIVER_PYTHON"] = sys.executable
    for folder in asked.graphs:
        for kind in asked.jobs:
            compare(kind, folder, asked.cores, asked.logs)
