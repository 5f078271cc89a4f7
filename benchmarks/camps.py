"""Polarity and time of `camps`: camps.py DATA [--large GRAPH]

GRAPH is a folder with edges/ (Parquet). Times are of whole commands.
"""

import argparse
import os
import sys
from pathlib import Path
from statistics import median

from factions import read_result
from factions.algorithms.camps.scores import CampSums
from factions.algorithms.camps.starts import spectral
from factions.graph.shards import Shards
from measure import command, edge_file, floor, job, loaded, scratch, show

SUBMIT = Path(__file__).parents[1] / "spark-submit.sh"


def on_spark(path: Path, out: Path, *options: object) -> dict[str, float]:
    spark = "--master", "local[2]", "--driver-memory", "2g"
    cost = command(SUBMIT, "camps", path, "--out", out, "--overwrite", *spark, *options)
    polarity = read_result(out).run["metrics"]["polarity"]
    return {"polarity": polarity, "seconds": cost.seconds, "driver_gb": cost.gigabytes}


def quality(path: Path, out: Path) -> None:
    name, matrix = path.parent.name, loaded(path)
    baseline = CampSums.of(Shards.of(matrix), spectral(matrix, 2), 2).metrics()
    show(f"{name}, Eigensign", **baseline)
    for share in (0, 0.3):
        show(
            f"{name}, share {share}", **job("camps", path, out, "--min-share", share)[1]["metrics"]
        )
    show(f"{name}, Spark", **on_spark(path, out))


def speed(path: Path, out: Path) -> None:
    turns = [[job(name, path, out)[0].seconds for name in ("camps", "gangs")] for _ in range(5)]
    camps, gangs = map(median, zip(*turns, strict=True))
    show(f"{path.parent.name}, medians", camps=camps, gangs=gangs, ratio=camps / gangs)


def large(path: Path, out: Path) -> None:
    base, (cost, run) = floor("load", path), job("camps", path, out)
    figures = {"seconds": cost.seconds, "over_floor": cost.seconds / base.seconds}
    show("large, local", polarity=run["metrics"]["polarity"], gb=cost.gigabytes, **figures)
    show("large, Spark", **on_spark(path, out))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--large", type=Path)
    asked = parser.parse_args()
    os.environ["PYSPARK_DRIVER_PYTHON"] = sys.executable
    with scratch() as folder:
        for network in ("bitcoin", "wikielect", "slashdot", "epinions"):
            quality(edge_file(asked.data, network), folder)
        speed(edge_file(asked.data, "epinions"), folder)
        if asked.large:
            large(asked.large / "edges", folder)
