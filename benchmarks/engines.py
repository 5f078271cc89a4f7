"""Spark beside the local engine: engines.py EDGES [EDGES ...] [--job gangs] [--flags "" "-k 3"]

EDGES is Parquet. If planted.csv lies beside it, the share of planted gangs found is shown too. Both
engines run as whole commands, Spark on local[2] with 2 GB of heap. Its event logs stay in --logs,
for a replay on more cores.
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
FIGURES = {"gangs": "gangs", "cluster": "frustration", "dac": "dacs", "camps": "polarity"}


def quality(name: str, edges: Path, out: Path) -> dict[str, float]:
    """Return the figures by which the two engines' results are compared."""
    figures = {FIGURES[name]: json.loads((out / "run.json").read_text())["metrics"][FIGURES[name]]}
    if name == "gangs":
        objective = pd.read_parquet(out / "groups").objective
        figures |= {f"top{n}": objective.nlargest(n).mean() for n in (100, 10_000)}
        if (planted := edges.parent / "planted.csv").exists():
            figures["recall"] = recall(pd.read_parquet(out / "members"), pd.read_csv(planted))
    return figures


def report(label: str, out: Path, cost: Cost, **figures: object) -> None:
    show(label, seconds=cost.seconds, gb=cost.gigabytes, **figures)
    show("  seconds per stage", **json.loads((out / "run.json").read_text())["seconds"])


def compare(name: str, edges: Path, flags: str, cores: int | None, logs: Path | None) -> None:
    settings: dict[str, object] = {"spark.default.parallelism": cores} if cores else {}
    if logs is not None:
        logs.mkdir(parents=True, exist_ok=True)
        log = {"enabled": "true", "dir": logs, "compress": "false", "rolling.enabled": "false"}
        settings |= {f"spark.eventLog.{key}": value for key, value in log.items()}
    options = [word for key, value in settings.items() for word in ("--conf", f"{key}={value}")]
    options += ["--master", "local[2]", "--driver-memory", "2g", "--overwrite", *flags.split()]
    with scratch() as out:
        local, expected = job(name, edges, out, *flags.split())[0], quality(name, edges, out)
        report(f"{name} {edges} {flags}, local", out, local, **expected)
        spark, found = (
            command(SUBMIT, name, edges, "--out", out, *options),
            quality(name, edges, out),
        )
        shares = {f"{key}_share": found[key] / value for key, value in expected.items() if value}
        ratio = spark.seconds / local.seconds
        report("  Spark", out, spark, worker_gb=spark.worker_gigabytes, over_local=ratio, **shares)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", type=Path, nargs="+")
    parser.add_argument("--job", default="gangs", choices=list(FIGURES))
    parser.add_argument("--flags", nargs="+", default=[""], help="one setting of the job in each")
    parser.add_argument("--cores", type=int, help="spark.default.parallelism")
    parser.add_argument("--logs", type=Path)
    asked = parser.parse_args()
    os.environ["PYSPARK_DRIVER_PYTHON"] = sys.executable
    for path in asked.edges:
        for setting in asked.flags:
            compare(asked.job, path, setting, asked.cores, asked.logs)
