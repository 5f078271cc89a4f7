"""A cluster in which one of two executors has an empty disk where the work folder should be."""

import os
import shutil
import sys
from pathlib import Path

from deployment import Process

RUNS = 10
# Every second executor starts in a mount namespace of its own.
JAVA = """#!/bin/sh
case "$*" in
  *CoarseGrainedExecutorBackend*"--executor-id 1 "*)
    exec unshare --map-root-user --mount sh -c 'mount -t tmpfs none "$0" && exec "$@"' \\
      '{hidden}' '{java}' "$@" ;;
esac
exec '{java}' "$@"
"""
JOB = """
import sys, time
import pandas as pd
from pyspark.sql import SparkSession
from factions import InputError, find_gangs

spark = SparkSession.builder.master("local-cluster[2,1,1024]").config(map={
    "spark.ui.enabled": "false", "spark.driver.host": "127.0.0.1", "spark.log.level": "OFF",
    "spark.locality.wait": "0s", "spark.task.maxFailures": "2",
    "spark.scheduler.minRegisteredResourcesRatio": "1", "spark.cores.max": "2",
}).getOrCreate()
edges = pd.DataFrame({"src": range(0, 40, 2), "dst": range(1, 40, 2), "weight": -1})
for run in range(int(sys.argv[2])):
    data = spark.createDataFrame(edges).repartition(1 + run % 4)
    try:
        result = find_gangs(data, work_dir=sys.argv[1])
        print("OUTCOME", result.run["input"]["edges"], result.run["metrics"]["gangs"])
    except InputError as error:
        print("OUTCOME", error)
"""


def test_every_run_is_complete_or_refused_by_cause(tmp_path):
    hidden, java = tmp_path / "shared", Path(os.path.realpath(shutil.which("java")))
    hidden.mkdir()
    (tmp_path / "jdk/bin").mkdir(parents=True)
    (tmp_path / "jdk/bin/java").write_text(JAVA.format(hidden=hidden, java=java))
    (tmp_path / "jdk/bin/java").chmod(0o755)
    home = {
        "JAVA_HOME": tmp_path / "jdk",
        "SPARK_SCALA_VERSION": "2.13",
        "PYSPARK_PYTHON": sys.executable,
    }
    log = Process(sys.executable, "-c", JOB, hidden, RUNS, **home).finish()
    outcomes = [line.partition("OUTCOME ")[2] for line in log.splitlines() if "OUTCOME " in line]
    refused = [outcome for outcome in outcomes if outcome != "20 20"]
    assert len(outcomes) == RUNS and refused, log[-3000:]
    assert all("cannot see the work folder" in outcome for outcome in refused), refused
