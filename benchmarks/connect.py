"""A sparse graph of 20 million text ids, through a real Spark Connect server: connect.py

The server runs on loopback with its default message limit, and 1 GB of heap for each of two cores.
"""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from factions.datasets import synthetic
from factions.metrics.planted import recall
from factions.runtime.spark.jars import spark_home
from measure import job, scratch, show

VERTICES, PARTS, NEGATIVE = 20_000_000, 10, 0.02


def named(numbers: np.ndarray) -> pa.Array:
    return pc.binary_join_element_wise("user-", pa.array(numbers).cast(pa.string()), "")


def write_graph(folder: Path) -> pd.DataFrame:
    """Every even vertex has an edge to an odd one, and half of them to a third. Gives the truth."""
    folder.mkdir()
    rng = np.random.default_rng(0)
    planted, truth = synthetic.planted_gangs(1_000, 0, 50, [2], 6, 0.9, 0, seed=0)
    evens = np.array_split(np.arange(0, VERTICES, 2), PARTS)
    odds = np.array_split(rng.permutation(VERTICES // 2) * 2 + 1, PARTS)
    for part, (even, odd) in enumerate(zip(evens, odds, strict=True)):
        src = np.append(even, even[::2])
        dst = np.append(odd, rng.integers(VERTICES, size=len(src) - len(odd)))
        weight = np.where(rng.random(len(src)) < NEGATIVE, -1.0, 1.0)
        if part == 0:
            src, dst, weight = map(np.append, (src, dst, weight), planted.to_numpy().T)
        ends = {"src": named(src.astype(np.int64)), "dst": named(dst.astype(np.int64))}
        pq.write_table(pa.table(ends | {"weight": weight}), folder / f"part-{part}.parquet")
    return truth.assign(vertex="user-" + truth.vertex.astype(str))


@contextmanager
def server() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.ui.enabled": "false",
        "spark.driver.memory": "2g",
    }
    command = [str(spark_home() / "bin/spark-submit"), "--master", "local[2]"]
    command += [word for key, value in settings.items() for word in ("--conf", f"{key}={value}")]
    command += ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"]
    environment = os.environ | {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    with scratch() as folder, (folder / "log").open("w") as log:
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log, cwd=folder)
        try:
            while "Connect server started" not in (said := (folder / "log").read_text()):
                if process.poll() is not None:
                    raise SystemExit(said)
                time.sleep(0.5)
            yield f"sc://127.0.0.1:{port}"
        finally:
            process.terminate()
            process.wait()


if __name__ == "__main__":
    with scratch() as home, server() as url:
        true = write_graph(home / "edges")
        os.environ["SPARK_REMOTE"] = url
        cost, run = job("gangs", home / "edges", home / "out", "--engine", "spark")
        found = recall(pd.read_parquet(home / "out/members"), true)
    counts = {name: run["input"][name] for name in ("vertices", "edges")}
    show("Spark Connect", seconds=cost.seconds, client_gb=cost.gigabytes, recall=found, **counts)
    show("  seconds per stage", **run["seconds"])
