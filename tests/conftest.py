import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from factions.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
# For the runs with other versions of the libraries, which the usual run has gone before.
settings.register_profile("brief", settings.get_profile("seeded"), max_examples=10)
settings.load_profile("seeded")
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """A real session, on loopback."""
    from pyspark.sql import SparkSession

    from factions.runtime.spark.jars import graphframes_jars

    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    options = {
        "spark.jars": ",".join(graphframes_jars()),
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.driver.memory": "2g",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.python.unix.domain.socket.enabled": "true",
        "spark.python.unix.domain.socket.dir": "/tmp",
        "spark.python.daemon.module": "factions.runtime.spark.daemon",
        "spark.sql.shuffle.partitions": "3",
        # Short jobs spend more on the optimising compiler than they get back from it.
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m",
    }
    session = SparkSession.builder.master("local[2]").config(map=options).getOrCreate()
    yield session
    session.stop()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if "spark" in item.fixturenames:
            item.add_marker("spark")
            item.add_marker(pytest.mark.xdist_group("spark"))  # one JVM, in one worker


@pytest.fixture
def cli(capsys):
    """Run the command in this process, and return what a subprocess would."""

    def run(*arguments):
        try:
            main([str(argument) for argument in arguments])
            code = 0
        except SystemExit as stop:
            code = stop.code
        return subprocess.CompletedProcess(arguments, code, *capsys.readouterr())

    return run
