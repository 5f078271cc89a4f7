"""Start, watch and end the processes of a deployment."""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from factions.runtime.spark.jars import spark_home
from networks import ROOT

GANGS = ["--region-edges", 2500, "--top", 40]  # a few waves
WORKER_PYTHON = os.path.realpath(sys.executable)  # what the virtual environment is made from
PATIENCE = 600
ENVIRONMENT = {
    **{
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "PYSPARK", "AWS_", "HADOOP_", "YARN_"))
    },
    "SPARK_HOME": str(spark_home()),
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_REGION": "us-east-1",
    "SPARK_LOCAL_IP": "127.0.0.1",
    "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false",
    # Short jobs spend more on the optimising compiler than they get back from it.
    "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m",
}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def members(out):
    return pd.read_parquet(out / "members")


class ClusterDefaults:
    """A spark-defaults.conf with a jar, whose other setting logs what each job was given."""

    def __init__(self, folder, **more):
        self.logs, self.jar = folder / "events", folder / "the-clusters-own.jar"
        self.logs.mkdir(parents=True)
        self.jar.write_bytes(b"PK\x05\x06" + bytes(18))
        settings = {
            "enabled": "true",
            "dir": self.logs,
            "compress": "false",
            "rolling.enabled": "false",
        }
        lines = [f"spark.eventLog.{key} {value}\n" for key, value in settings.items()]
        lines += [f"{key} {value}\n" for key, value in more.items()]
        (folder / "spark-defaults.conf").write_text("".join(lines) + f"spark.jars {self.jar}\n")
        self.environment = {"SPARK_CONF_DIR": folder}

    def settings_of_jobs(self):
        events = (
            json.loads(line)
            for log in self.logs.glob("[!.]*")
            for line in log.read_text().splitlines()
        )
        return [event["Spark Properties"] for event in events if "Spark Properties" in event]


class Process:
    def __init__(self, *command, cwd=None, **environment):
        self.folder = tempfile.TemporaryDirectory()
        self.file = Path(self.folder.name) / "log"
        with self.file.open("w") as log:
            self.process = psutil.Popen(
                list(map(str, command)),
                env=ENVIRONMENT | {name: str(value) for name, value in environment.items()},
                cwd=cwd or self.folder.name,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def log(self):
        return self.file.read_text(errors="replace")

    def wait_for(self, text):
        deadline = time.monotonic() + PATIENCE
        while text not in self.log:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise AssertionError(f"{text!r} never came:\n{self.log[-5000:]}")
            time.sleep(0.05)

    def finish(self, code=0):
        try:
            assert self.process.wait(PATIENCE) == code, self.log[-5000:]
        finally:
            self.kill()
        return self.log

    def descendants(self):
        with suppress(psutil.NoSuchProcess):
            return self.process.children(recursive=True)
        return []

    def kill(self):
        for process in [*self.descendants(), self.process]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)
        self.process.wait()


def submit(*arguments, **environment):
    return Process(
        ROOT / "spark-submit.sh", *arguments, PYSPARK_DRIVER_PYTHON=sys.executable, **environment
    )


class Daemons:
    python = sys.executable

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, script, *arguments, until):
        python = {"PYSPARK_PYTHON": self.python} if script == "spark-submit" else {}
        command = spark_home() / "bin" / script, *arguments
        self.processes.append(Process(*command, SPARK_LOCAL_DIRS=self.folder, **python))
        self.processes[-1].wait_for(until)

    def executors(self):
        found = []
        for process in (child for daemon in self.processes for child in daemon.descendants()):
            with suppress(psutil.Error):
                if any("CoarseGrainedExecutorBackend" in word for word in process.cmdline()):
                    found.append(process)
        return found

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
