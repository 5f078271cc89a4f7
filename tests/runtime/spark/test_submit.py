import os
import subprocess
import sys
from itertools import pairwise

import pytest

from factions.runtime.spark.submit import setting
from networks import ROOT

DEFAULTS = """# spark.jars commented.jar
spark.jars.packages  a:b:1
 spark.jars = file\\:/one.jar,\\
    two.jar
"""


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], "file:/one.jar,two.jar"),
        (["--conf", "spark.jars=a.jar", "--conf=spark.jars=b=c.jar"], "b=c.jar"),
        (["--conf", "spark.jars.ivy=x"], "file:/one.jar,two.jar"),
        (["--properties-file", "nowhere"], ""),
    ],
)
def test_a_setting_is_found_where_spark_submit_looks(arguments, expected, tmp_path):
    (tmp_path / "defaults").write_text(DEFAULTS)
    assert setting("spark.jars", tmp_path / "defaults", arguments) == expected


@pytest.mark.parametrize(
    "naming", ["--master {}", "--conf spark.master={}", "-- --master {}", "-- --master={}"]
)
def test_a_cluster_gets_its_profile_however_its_master_is_named(naming, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/spark-submit").write_text("#!/bin/sh\nprintf '%s\\n' \"$@\"\n")
    (tmp_path / "bin/spark-submit").chmod(0o755)
    environment = os.environ | {
        "SPARK_HOME": str(tmp_path),
        "PYSPARK_DRIVER_PYTHON": sys.executable,
    }
    master = "spark://127.0.0.1:7077"
    command = ROOT / "spark-submit.sh", "gangs", "edges.csv", *naming.format(master).split()
    words = subprocess.check_output(command, env=environment, text=True).splitlines()
    assert dict(pairwise(words))["--master"] == master
    assert setting("spark.executor.cores", tmp_path, words) == "2"
    assert not setting("spark.driver.host", tmp_path, words)
