"""The GraphFrames jars that match the installed Spark: the user's own, or fetched once by Spark."""

import os
import re
import subprocess
import sys
import tempfile
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from factions.core.errors import InputError
from factions.core.notes import add_notes
from factions.core.progress import log

OFFLINE = "FACTIONS_GRAPHFRAMES_JARS"
FETCH_SECONDS = 180


def spark_home() -> Path:
    spec = find_spec("pyspark")
    assert spec is not None and spec.origin is not None
    return Path(os.environ.get("SPARK_HOME") or Path(spec.origin).parent)


def coordinates(spark_version: str, scala: str | None = None) -> str:
    major = spark_version.split(".")[0]
    scala = scala or ("2.12" if major == "3" else "2.13")
    try:
        version = metadata.version("graphframes-py")
    except metadata.PackageNotFoundError:
        version = "VERSION"
    return f"io.graphframes:graphframes-spark{major}_{scala}:{version}"


def graphframes_jars() -> list[str]:
    """Return the jars' URIs, or none: a failed `--packages` would stop Spark from starting."""
    if folder := os.environ.get(OFFLINE):
        if not (jars := sorted(Path(folder).glob("*.jar"))):
            raise InputError(f"{OFFLINE} is {folder}, but that is no folder with jars in it.")
        return [jar.resolve().as_uri() for jar in jars]
    core = re.search(r"spark-core_([\d.]+)-(\d)", " ".join(map(str, spark_home().glob("jars/*"))))
    if core is None or find_spec("graphframes") is None:
        return []
    package = coordinates(core[2], core[1])
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    cache = caches / "factions" / package.split(":", 1)[1].replace(":", "-")
    if not cache.exists():
        log.info("Fetching %s from Maven Central, once.", package)
        try:
            _fetch(package, cache)
        except (OSError, subprocess.SubprocessError):
            add_notes(f"Warning: {package} could not be fetched, so Spark starts without it.")
    return [jar.as_uri() for jar in sorted(cache.glob("*.jar"))]


def _fetch(package: str, cache: Path) -> None:
    """Let spark-submit resolve the package for an empty job, so that its Ivy settings apply."""
    cache.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache.parent) as folder:
        (job := Path(folder) / "empty.py").touch()
        command = [
            str(spark_home() / "bin/spark-submit"),
            "--master",
            "local",
            "--packages",
            package,
        ]
        command += ["--conf", f"spark.jars.ivy={folder}", str(job)]
        python = dict.fromkeys(["PYSPARK_PYTHON", "PYSPARK_DRIVER_PYTHON"], sys.executable)
        environment = os.environ | python | {"SPARK_LOCAL_IP": "127.0.0.1"}
        subprocess.run(
            command, env=environment, capture_output=True, check=True, timeout=FETCH_SECONDS
        )
        (Path(folder) / "jars").rename(cache)
