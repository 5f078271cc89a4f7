"""Find the caller's Spark session, or start one."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from pyspark.errors import PySparkRuntimeError
from pyspark.sql import SparkSession

from factions.errors import InputError
from factions.native import thread_count
from factions.spark.jars import graphframes_jars

# For a session that nobody else has set up. spark-submit takes its settings from conf/ instead.
LAPTOP = {
    "spark.driver.memory": "4g",
    "spark.driver.maxResultSize": "0",
    "spark.driver.defaultJavaOptions": (
        "-XX:+UseParallelGC -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m"
    ),
    "spark.sql.adaptive.enabled": "false",
    "spark.shuffle.checksum.enabled": "false",
    "spark.shuffle.compress": "false",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.log.level": "ERROR",
}
if sys.platform != "win32":  # quicker than TCP for short tasks; a socket's path must be short
    LAPTOP["spark.python.unix.domain.socket.enabled"] = "true"
    LAPTOP["spark.python.unix.domain.socket.dir"] = "/tmp"
# Set by spark-submit, by Spark Connect users, and by Databricks.
_SUBMITTED, _REMOTE, _DATABRICKS = (
    "PYSPARK_GATEWAY_PORT",
    "SPARK_REMOTE",
    "DATABRICKS_RUNTIME_VERSION",
)


@contextmanager
def session(
    given: SparkSession | None = None, threads: int | None = None, graphframes: bool = False
) -> Iterator[SparkSession]:
    """Stops only a session that it started."""
    spark = given or _active()
    started = spark is None and _DATABRICKS not in os.environ
    spark = spark or _start(threads, graphframes)
    try:
        yield spark
    finally:
        if started:
            spark.stop()


def _active() -> SparkSession | None:
    try:
        return SparkSession.active()
    except PySparkRuntimeError:
        return None


def _start(threads: int | None, graphframes: bool) -> SparkSession:
    builder = SparkSession.builder
    if os.environ.keys() & {_SUBMITTED, _REMOTE, _DATABRICKS}:
        return builder.getOrCreate()
    if not os.environ.get("JAVA_HOME") and not shutil.which("java"):
        raise InputError("The Spark engine needs Java 17. Install it, or use --engine local.")
    os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    master = f"local[{threads or thread_count()}]"
    if graphframes and (jars := graphframes_jars()):
        builder = builder.config("spark.jars", ",".join(jars))
    return builder.master(master).appName("factions").config(map=dict(LAPTOP)).getOrCreate()
