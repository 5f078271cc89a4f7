"""What a newcomer waits for: first_run.py DATA [LIB]

Whole commands with an empty cache of kernels, beside their second run. LIB is the lib/ folder of
another version, whose first run is then measured too.
"""

import os
import sys
from pathlib import Path
from statistics import median

from factions.core.kernels import compiled
from measure import edge_file, job, scratch, show


def runs(count: int, path: Path, name: str, *options: str) -> list[float]:
    with scratch() as folder:
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "cache")
        return [job(name, path, folder / "out", *options)[0].seconds for _ in range(count)]


def main(data: Path, other: str | None = None) -> None:
    if compiled.PRECOMPILED_MARKER.exists():
        raise SystemExit(
            f"This install is compiled ahead. Remove {compiled.PRECOMPILED_MARKER} first."
        )
    for command in ("gangs", "dac --undirected", "cluster"):
        first, second = runs(2, edge_file(data, "highland"), *command.split())
        show(f"{command}, highland", first_s=first, second_s=second, ratio=first / second)
    ours, theirs = [], []
    for _ in range(3):
        ours += runs(1, edge_file(data, "epinions"), "gangs")
        if other is not None:
            os.environ["PYTHONPATH"] = other
            theirs += runs(1, edge_file(data, "epinions"), "gangs")
            del os.environ["PYTHONPATH"]
    show("gangs, epinions", first_s=median(ours))
    if theirs:
        show("  the other version", first_s=median(theirs), ratio=median(ours) / median(theirs))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
