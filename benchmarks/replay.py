"""Simulate a Spark run on more cores, from its event log: replay.py EVENT_LOG

Every task keeps its measured time, and goes to the core that is free first. A stage starts when
the one before has ended. The time in which no task ran is the driver's, and stays as it is. The
network is free, so a real cluster is slower.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from measure import show

CORES = 2, 8, 32, 128
# The settings under which Spark writes a log that `replay` reads.
LOG_SETTINGS = {
    "spark.eventLog.enabled": "true",
    "spark.eventLog.compress": "false",
    "spark.eventLog.rolling.enabled": "false",
}


def _read(log: Path) -> tuple[pd.DataFrame, float]:
    """Return the tasks in the order of their starts, and the seconds of the whole application."""
    tasks, moments = [], []
    with log.open() as lines:
        for event in map(json.loads, lines):
            if event["Event"].startswith("SparkListenerApplication"):
                moments.append(event["Timestamp"])
            elif event["Event"] == "SparkListenerTaskEnd":
                times = (event["Task Info"][f"{end} Time"] / 1000 for end in ("Launch", "Finish"))
                written = event.get("Task Metrics", {}).get("Shuffle Write Metrics", {})
                tasks.append((event["Stage ID"], *times, written.get("Shuffle Bytes Written", 0)))
    table = pd.DataFrame(tasks, columns=["stage", "start", "end", "shuffled"])
    return table.sort_values("start"), (max(moments) - min(moments)) / 1000


def _stage_seconds(durations: pd.Series, cores: int) -> float:
    load = np.zeros(cores)
    for duration in durations:
        load[load.argmin()] += duration
    return float(load.max())


def replay(log: Path) -> dict[str, float]:
    """Return the counts of a run, and its simulated seconds on each number of cores."""
    tasks, seconds = _read(log)
    covered_until = np.maximum(tasks.end.cummax().shift(fill_value=0), tasks.start)
    driver = seconds - (tasks.end - covered_until).clip(lower=0).sum()
    stages = (tasks.end - tasks.start).groupby(tasks.stage)
    figures = {
        "stages": stages.ngroups,
        "shuffled_gb": tasks.shuffled.sum() / 1e9,
        "driver": driver,
    }
    return figures | {f"on_{n}": driver + stages.agg(_stage_seconds, n).sum() for n in CORES}


if __name__ == "__main__":
    show(sys.argv[1], **replay(Path(sys.argv[1])))
