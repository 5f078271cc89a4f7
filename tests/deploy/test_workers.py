import os
import re
import socket
import subprocess
import sys
import tempfile

import psutil
import pytest

from factions.runtime.spark.session import LAPTOP
from factions.runtime.spark.submit import setting
from networks import ROOT

DAEMON = "spark.python.daemon.module"


def read_int(stream):
    return int.from_bytes(stream.read(4), "big")


def printed_once_an_idle_workers_socket_closes(module):
    """Take the JVM's part, since a real one loses this race only now and then."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        environment = os.environ | {
            "PYTHON_UNIX_DOMAIN_ENABLED": "true",
            "PYTHON_WORKER_FACTORY_SOCK_DIR": folder,
            "PYTHON_DAEMON_KILL_WORKER_ON_FLUSH_FAILURE": "1",
            "SPARK_REUSE_WORKER": "1",
        }
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = sys.executable, "-m", module, "pyspark.worker"
        with subprocess.Popen(command, env=environment, **pipes) as daemon:
            with socket.socket(socket.AF_UNIX) as connection:
                connection.connect(daemon.stdout.read(read_int(daemon.stdout)))
                with connection.makefile("rb") as stream:
                    worker = psutil.Process(read_int(stream))
            worker.wait(60)
            return daemon.communicate(timeout=60)[1].decode()


@pytest.mark.parametrize(
    ("module", "printed"),
    [
        ("pyspark.daemon", "Traceback.*BrokenPipeError.*"),
        (LAPTOP[DAEMON], ""),
        (setting(DAEMON, ROOT / "conf/laptop.properties", []), ""),
    ],
    ids=["Spark's own", "a session that factions starts", "the laptop profile"],
)
def test_only_sparks_own_daemon_prints_a_traceback_when_the_session_stops(module, printed):
    assert re.fullmatch(printed, printed_once_an_idle_workers_socket_closes(module), re.DOTALL)
