"""A cluster whose executors run as another user than the driver. The test must be run by root."""

import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from deployment import GANGS, Process, free_port, members
from factions.runtime.spark.jars import spark_home
from networks import ROOT


def as_user(name, home, *command, **environment):
    """Start a command that may read anything, such as this Python, but write only as that user."""
    home.mkdir(exist_ok=True)
    home.chmod(0o777)
    reading = "--inh-caps", "+dac_read_search", "--ambient-caps", "+dac_read_search"
    user = "setpriv", "--reuid", name, "--regid", "nogroup", "--clear-groups", *reading
    own = dict.fromkeys(["HOME", "NUMBA_CACHE_DIR", "SPARK_LOCAL_DIRS"], home)
    return Process(*user, *command, cwd=home, PYSPARK_PYTHON=sys.executable, **own, **environment)


@pytest.fixture(scope="module")
def folder():
    """A folder that all may enter, unlike pytest's own."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.fixture
def tmp_path(folder):
    return Path(tempfile.mkdtemp(dir=folder))


@pytest.fixture(scope="module")
def submit(folder, network):
    port, daemons = free_port(), []
    local, url = ["--host", "127.0.0.1", "--webui-port", 0], f"spark://127.0.0.1:{port}"
    worker = [
        "worker.Worker",
        "--cores",
        2,
        "--memory",
        "2g",
        "--work-dir",
        folder / "nobody/w",
        url,
    ]
    try:
        for (name, *options), until in [
            (["master.Master", "--port", port], "elected"),
            (worker, "registered with"),
        ]:
            command = spark_home() / "bin/spark-class", f"org.apache.spark.deploy.{name}"
            daemons.append(as_user("nobody", folder / "nobody", *command, *local, *options))
            daemons[-1].wait_for(until)
        options = ["--master", url, "--conf", "spark.driver.host=127.0.0.1"]
        options += ["--conf", "spark.ui.enabled=false"]
        yield lambda *arguments: as_user(
            "daemon",
            folder / "daemon",
            ROOT / "spark-submit.sh",
            "gangs",
            shutil.copy(network, folder),
            *arguments,
            *options,
            PYSPARK_DRIVER_PYTHON=sys.executable,
        )
    finally:
        for daemon in daemons:
            daemon.kill()


@pytest.mark.parametrize("direct", ["true", "false"])
def test_a_folder_that_both_may_write_to_serves(direct, submit, reference, tmp_path):
    tmp_path.chmod(0o777)
    way = "--conf", f"spark.factions.directFiles={direct}"
    submit("--out", tmp_path / "out", *GANGS, *way).finish()
    assert members(tmp_path / "out").equals(reference)
    assert not (tmp_path / "out/_unfinished").exists()


def test_a_folder_of_the_drivers_alone_is_refused_before_the_work(submit, tmp_path):
    shutil.chown(tmp_path, "daemon")
    tmp_path.chmod(0o755)
    log = submit("--out", tmp_path / "out").finish(2)
    assert "executors run as user 65534 and the driver as user 1" in log and "Reading" not in log
