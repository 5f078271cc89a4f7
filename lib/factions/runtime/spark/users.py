"""Share a mounted folder with executors that run as another user, as on YARN and Kubernetes.

The driver makes every folder itself, so that it may rename and remove what tasks put there. It
opens them to others only as far as the folder that the user chose is open.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
from pyspark.sql import SparkSession

from factions.core.errors import InputError
from factions.runtime.spark import tasks

_FOR_OTHERS = stat.S_IRWXG | stat.S_IRWXO | stat.S_ISGID | stat.S_ISVTX


def mode_for_executors(spark: SparkSession, folder: Path, chosen: Path) -> int | None:
    """Return the mode with which executors can write to a new `folder` inside the `chosen` one.

    It is None if they need none, and a folder that they cannot use is refused.
    """
    if not hasattr(os, "getuid") or _is_in_one_process(spark):
        return None
    if (user := _probe(spark, folder)[0]) == os.getuid():
        return None
    folder.chmod(mode := stat.S_IRWXU | chosen.stat().st_mode & _FOR_OTHERS)
    if fault := _probe(spark, folder)[1]:
        raise InputError(
            f"Spark's executors run as user {user} and the driver as user {os.getuid()}, and they "
            f"cannot share {chosen}: {fault}. Let both write to that folder (chmod 777, or chmod "
            "2775 with a group of both, and a umask of 022), or pass `--work-dir` with such a "
            "folder or with a URI."
        )
    return mode


def _is_in_one_process(spark: SparkSession) -> bool:
    return str(spark.sparkContext.master).partition("[")[0] == "local"


def _probe(spark: SparkSession, folder: Path) -> tuple[int, str]:
    """Return a task's user, and what keeps it from exchanging files with the driver."""
    (sent := folder / "from-driver").touch()
    answer = folder / "from-task"

    def task(_: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        fault = ""
        try:
            answer.write_bytes(sent.read_bytes())
        except PermissionError:
            fault = "a task may not read or write there"
        except OSError:
            pass  # the task does not see the folder, which the first table shows
        yield pa.record_batch({"user": [os.getuid()], "fault": [fault]})

    ((user, fault),) = tasks.map_partitions(
        spark.range(1, numPartitions=1), task, "user long, fault string"
    ).collect()
    if answer.exists() and not os.access(answer, os.R_OK):
        fault = "the driver may not read what a task writes"
    with suppress(FileNotFoundError):
        sent.unlink()
        answer.unlink()
    return user, fault
