"""Spark beside the local engine: engines.py EDGES [EDGES ...] [--job gangs] [--flags "" "-k 3"]

EDGES is Parquet, as graphs.py writes it. If planted.csv lies beside it, the share of planted gangs
found is shown too. Both engines run as whole commands, Spark on local[2] with 2 GB of heap and a
default parallelism of 128. Its event log is then replayed on more cores.

With --tile, the local engine runs on that one tile, and the figures are compared for each tile.
"""

import argparse
import json
import os
import sys
from pathlib import Path

import pandas as pd

from factions.metrics.planted import recall
from measure import Cost, command, job, scratch, show
from replay import CORES, LOG_SETTINGS, replay

SUBMIT = Path(__file__).parents[1] / "spark-submit.sh"
FIGURES = {"gangs": "gangs", "cluster": "frustration", "dac": "dacs", "camps": "polarity"}


def quality(name: str, edges: Path, out: Path, tiles: int = 1) -> dict[str, float]:
    """Return the figures by which the two engines' results are compared."""
    metrics = json.loads((out / "run.json").read_text())["metrics"]
    figures = {FIGURES[name]: metrics[FIGURES[name]] / (1 if name == "camps" else tiles)}
    if name == "gangs":
        objective = pd.read_parquet(out / "groups").objective
        figures["f3"] = (objective >= 3 - 1e-6).sum() / tiles
        figures |= {f"top{n}": objective.nlargest(n * tiles).mean() for n in (100, 1_000, 10_000)}
        if (planted := edges.parent / "planted.csv").exists():
            figures["recall"] = recall(pd.read_parquet(out / "members"), pd.read_csv(planted))
    return figures


def report(label: str, out: Path, cost: Cost, **figures: object) -> int:
    """Show a run, and return its number of vertices."""
    record = json.loads((out / "run.json").read_text())
    show(label, seconds=cost.seconds, gb=cost.gigabytes, **figures)
    show("  seconds per stage", **record["seconds"])
    return int(record["input"]["vertices"])


def compare(name: str, edges: Path, flags: str, tile: Path | None, as_store: bool) -> None:
    with scratch() as out, scratch() as logs:
        local = job(name, tile or edges, out, *flags.split())[0]
        expected = quality(name, tile or edges, out)
        vertices = report(f"{name} {tile or edges} {flags}, local", out, local, **expected)
        settings = LOG_SETTINGS | {
            "spark.eventLog.dir": str(logs),
            "spark.default.parallelism": str(max(CORES)),
            "spark.factions.directFiles": str(not as_store).lower(),
        }
        options = [word for pair in settings.items() for word in ("--conf", "=".join(pair))]
        options += ["--master", "local[2]", "--driver-memory", "2g", "--overwrite", *flags.split()]
        spark = command(SUBMIT, name, edges, "--out", out, *options)
        tiles = json.loads((out / "run.json").read_text())["input"]["vertices"] / vertices
        found = quality(name, edges, out, round(tiles))
        shares = {f"{key}_share": found[key] / value for key, value in expected.items() if value}
        report(f"  Spark on {edges}", out, spark, worker_gb=spark.worker_gigabytes, **shares)
        show("  simulated", **replay(next(logs.glob("[!.]*"))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", type=Path, nargs="+")
    parser.add_argument("--job", default="gangs", choices=list(FIGURES))
    parser.add_argument("--flags", nargs="+", default=[""], help="one setting of the job in each")
    parser.add_argument("--tile", type=Path, help="one tile of the graphs")
    parser.add_argument("--as-store", action="store_true", help="use files as on HDFS or S3")
    asked = parser.parse_args()
    os.environ["PYSPARK_DRIVER_PYTHON"] = sys.executable
    for path in asked.edges:
        for setting in asked.flags:
            compare(asked.job, path, setting, asked.tile, asked.as_store)
