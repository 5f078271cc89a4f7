"""Real clusters on loopback, and one reference run to hold them against."""

import pytest

from deployment import GANGS, WORKER_PYTHON, Daemons, free_port, members, submit
from factions import compile_kernels
from factions.datasets import synthetic
from servers import S3


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "edges.csv"
    synthetic.planted_gangs(1500, 5000, 5, [2], 5, 1.0, 0.2, seed=0).edges.to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def reference(network, tmp_path_factory):
    compile_kernels()  # for --ship-env to carry
    out = tmp_path_factory.mktemp("reference") / "out"
    log = submit("gangs", network, "--out", out, *GANGS, "--master", "local[2]").finish()
    assert "Wave 2 is finished" in log
    return members(out)


@pytest.fixture(scope="module")
def standalone(tmp_path_factory):
    """A master with two workers, whose Python does not have factions."""
    with Daemons(tmp_path_factory.mktemp("standalone")) as cluster:
        port = free_port()
        cluster.url = f"spark://127.0.0.1:{port}"
        local = ["--host", "127.0.0.1", "--webui-port", 0]
        master = "org.apache.spark.deploy.master.Master"
        cluster.start("spark-class", master, *local, "--port", port, until="I have been elected")
        for number in range(2):
            options = ["--cores", 1, "--memory", "2g", "--work-dir", cluster.folder / f"w{number}"]
            worker = "org.apache.spark.deploy.worker.Worker"
            cluster.start(
                "spark-class", worker, *local, *options, cluster.url, until="registered with"
            )
        cluster.options = ["--master", cluster.url, "--ship-env", "--executor-cores", 1]
        cluster.options += ["--conf", f"spark.pyspark.python={WORKER_PYTHON}"]
        cluster.options += [
            "--conf",
            "spark.driver.host=127.0.0.1",
            "--conf",
            "spark.ui.enabled=false",
        ]
        yield cluster


@pytest.fixture(scope="session")
def s3():
    server = S3()
    yield server
    server.process.kill()


@pytest.fixture(scope="module")
def connect(s3, tmp_path_factory):
    """The server alone has the keys to S3."""
    with Daemons(tmp_path_factory.mktemp("connect")) as server:
        port = free_port()
        settings = s3.settings | {
            "spark.connect.grpc.binding.address": "127.0.0.1",
            "spark.connect.grpc.binding.port": port,
            "spark.ui.enabled": "false",
            "spark.pyspark.python": server.python,
        }
        options = [word for pair in settings.items() for word in ("--conf", "{}={}".format(*pair))]
        options += ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"]
        server.start(
            "spark-submit", "--master", "local[2]", *options, until="Connect server started"
        )
        yield f"sc://127.0.0.1:{port}"
