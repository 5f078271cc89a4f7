import json
import sys

import pandas as pd

from deployment import GANGS, Process, members
from factions import build_ratings, read_result
from factions.runtime.spark.jars import spark_home
from factions.runtime.spark.session import LAPTOP
from networks import ROOT
from servers import JAVA

JOB = """
import json, sys
from pyspark.sql import SparkSession
from factions.cli import main
from factions.runtime.spark.workspace import Workspace

SparkSession.builder.master("local[2,2]").config(map=json.loads(sys.argv[1])).getOrCreate()
for command in json.loads(sys.argv[2]):
    Workspace.is_mounted = lambda *_: "mounted" in command  # or as on a store, through Spark
    main([*command, "--engine", "spark"])
"""


def test_results_are_identical_when_each_tasks_first_attempt_fails_after_writing(
    network, reference, tmp_path
):
    source = ROOT / "tests/deploy/FailingCommitter.java"
    classes = "-proc:none", "-cp", spark_home() / "jars/*", "-d", tmp_path
    Process(JAVA.with_name("javac"), *classes, source).finish()
    settings = LAPTOP | {
        "spark.driver.extraClassPath": str(tmp_path),
        "spark.sql.parquet.output.committer.class": "FailingCommitter",
        "spark.hadoop.mapreduce.input.pathFilter.class": "FailingCommitter$Committed",
        "spark.plugins": "FailingCommitter$OtherTasks",
        "spark.ui.enabled": "false",
    }
    friends, ratings = tmp_path / "friends.csv", tmp_path / "ratings.csv"
    friends.write_text("src,dst\nann,bob\n")
    ratings.write_text("user,item,rating\n" + "".join(f"ann,{n},5\ncat,{n},1\n" for n in range(5)))
    commands = [
        ["gangs", network, "--out", "mounted", *GANGS],
        ["gangs", network, "--out", "out", *GANGS],
        ["build", "ratings", friends, ratings, "--out", "net.parquet"],
    ]
    given = json.dumps(settings), json.dumps([list(map(str, command)) for command in commands])
    run = Process(sys.executable, "-c", JOB, *given, cwd=tmp_path, PYSPARK_PYTHON=sys.executable)
    log = run.finish()
    assert "fails after writing" in log and "fails at its end" in log
    for out in (tmp_path / "mounted", tmp_path / "out"):
        assert read_result(out).members.equals(reference) and members(out).equals(reference)
    assert pd.read_parquet(tmp_path / "net.parquet").equals(build_ratings(friends, ratings))
