import os
import subprocess
import sys

import pytest

from factions.io.storage.paths import StoragePath
from factions.runtime.protocol import TO_DRIVER
from factions.runtime.spark.dataset import SparkDataset
from factions.runtime.spark.workspace import Workspace

OWN_SESSION = """
import os, sys
from pyspark.sql import SparkSession
import factions

spark = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate()
network = factions.load([("a", "b", -1)], engine="spark", work_dir=sys.argv[1])
print("files:", len(os.listdir(sys.argv[1])))
spark.sparkContext.pythonExec = os.path.realpath(sys.executable)  # without the packages
try:
    factions.describe([("a", "b", -1)], engine="spark")
except factions.InputError as error:
    print(error)
"""


@pytest.mark.parametrize("pattern", ["finished.json", "*/*.parquet"])
def test_a_truncated_checkpoint_is_made_again(spark, tmp_path, pattern):
    def attempt(value):
        sent = [("kept", 0, value), (TO_DRIVER, 0, value)]
        data = SparkDataset.upload(Workspace(spark, StoragePath.of(tmp_path)), sent)
        topics, for_driver = data.materialize("kept", checkpoint="one")
        return topics["kept"].collect() + for_driver

    assert attempt(1) == attempt(2) == [1, 1]
    for file in tmp_path.glob(f"checkpoint-*/{pattern}"):
        file.write_bytes(file.read_bytes()[:20])
    assert attempt(3) == attempt(4) == [3, 3]


@pytest.mark.spark
def test_a_wrong_python_is_named_and_an_open_network_is_cleared_at_exit(tmp_path):
    own = {n: v for n, v in os.environ.items() if not n.startswith(("PYSPARK", "PYTHONPATH"))}
    own |= {"PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    command = [sys.executable, "-c", OWN_SESSION, tmp_path]
    done = subprocess.run(command, env=own, capture_output=True, text=True)
    assert done.returncode == 0 and "files: 1" in done.stdout, done.stderr[-3000:]
    assert f"PYSPARK_PYTHON to {sys.executable}" in done.stdout
    assert "atexit" not in done.stderr and "weakref" not in done.stderr
    assert not list(tmp_path.iterdir())
