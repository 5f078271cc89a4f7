"""What spark-submit.sh asks of Python: where Spark is, its settings, and a packed environment.

The archive holds libraries and no interpreter. A packed virtual environment would link to this
machine's Python by a path that workers need not have.
"""

import hashlib
import os
import re
import sys
import tarfile
from collections.abc import Iterable, Iterator
from importlib import metadata
from itertools import pairwise
from pathlib import Path

from packaging.requirements import Requirement

from factions.runtime.spark.jars import graphframes_jars, spark_home

PACKAGE = Path(__file__).parents[2]


def dependencies(name: str, found: dict[str, metadata.Distribution]) -> None:
    for needed in map(Requirement, metadata.requires(name) or []):
        if needed.marker is None or needed.marker.evaluate({"extra": ""}):
            distribution = metadata.distribution(needed.name)
            if distribution.name not in found:
                found[distribution.name] = distribution
                dependencies(needed.name, found)


def pack(folder: Path) -> list[str]:
    """Return two archives: factions with its compiled kernels, and the libraries that it needs.

    The libraries are apart because they are large and seldom change.
    """
    from factions.core.kernels import compiled  # it imports numba, which no other question needs

    own = {
        str(file.relative_to(PACKAGE.parent)): file
        for file in sorted(PACKAGE.rglob("*"))
        if file.is_file() and "__pycache__" not in file.parts
    }
    own |= compiled.all_cached_files()
    stamps = [(name, str(file), file.stat().st_mtime) for name, file in own.items()]
    own[str(compiled.PRECOMPILED_MARKER.relative_to(PACKAGE.parent))] = (
        PACKAGE / "py.typed"
    )  # any empty file
    libraries: dict[str, metadata.Distribution] = {}
    dependencies("factions", libraries)
    versions = sorted((name, library.version) for name, library in libraries.items())
    return [
        _archive(folder, "factions-code", stamps, own.items()),
        _archive(folder, "factions-env", (sys.version, versions), _files(libraries.values())),
    ]


def _files(libraries: Iterable[metadata.Distribution]) -> Iterator[tuple[str, Path]]:
    for library in libraries:
        for path in library.files or []:
            # numpy.testing reaches into its own tests, and numba imports it.
            unused = "tests" in path.parts and library.name not in ("numpy", "numba")
            if path.parts[0] != ".." and not unused and Path(path.locate()).exists():
                yield str(path), Path(path.locate())


def _archive(folder: Path, name: str, key: object, files: Iterable[tuple[str, Path]]) -> str:
    archive = folder / f"{name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.tar.gz"
    if not archive.exists():
        print(f"Packing {archive}, once.", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        partial = archive.with_suffix(f".{os.getpid()}")
        with tarfile.open(partial, "w:gz", compresslevel=1, dereference=True) as tar:
            for inside, file in files:
                tar.add(file, inside)
        partial.replace(archive)
    return f"{archive}#{name}"


def setting(key: str, defaults: Path, arguments: list[str]) -> str:
    """Return the value that spark-submit would give a setting with these arguments, or ''."""
    words = [
        part
        for word in arguments
        for part in (word.split("=", 1) if word.startswith("--") else [word])
    ]
    stated = [
        value
        for flag, value in pairwise(words)
        if flag in ("--conf", "-c") and value.startswith(f"{key}=")
    ]
    if stated:
        return stated[-1].partition("=")[2]
    file = Path(dict(pairwise(words)).get("--properties-file", defaults))
    text = re.sub(r"\\\r?\n\s*", "", file.read_text("utf-8")) if file.is_file() else ""
    values = re.findall(rf"^[ \t]*{re.escape(key)}(?:[ \t]*[=:]|[ \t])(.*)", text, re.MULTILINE)
    return re.sub(r"\\(.)", r"\1", values[-1].strip()) if values else ""


if __name__ == "__main__":
    if sys.argv[1] == "pack":
        print(",".join(pack(Path(sys.argv[2]))))
    elif sys.argv[1] == "setting":
        print(setting(sys.argv[2], Path(sys.argv[3]), sys.argv[4:]))
    else:
        print(spark_home() if sys.argv[1] == "home" else ",".join(graphframes_jars()))
