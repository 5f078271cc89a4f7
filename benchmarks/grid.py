"""`gangs` at many settings: grid.py DATA SYNTHETIC [grid|sides|edges|interrupt ...]

SYNTHETIC holds big/, big10/, half/, double/ and fourfold/, which are folders with edges/ (Parquet)
and planted.csv, and the files dense.parquet and social.parquet. graphs.py and social.py write them,
and dense.parquet is the folder edges/ of the former.

Times are of whole commands. A floor is the median of three loads, taken among those commands.
"""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import pandas as pd

from factions.metrics.planted import recall
from measure import edge_file, floor, python, scratch, show

COUNTED = Path(__file__).with_name("counted.py")
BIG_SETTINGS = ["", "--top 100", "--effort 0", "-k 3", "--min-size 5", "-k 10", "-k auto"]
REAL_SETTINGS = ["", "--effort 0", "--effort 4", "--min-size 5", "-k 10", "-k 10 --effort 4"]


def measure(name: str, edges: Path, settings: list[str], floors: bool = True) -> None:
    """Print a line for each setting, with its time, memory, solves for each gang, and quality."""
    loads: list[float] = []
    lines = []
    for flags in settings:
        loads += [floor("load", edges).seconds] if floors and len(loads) < 2 else []
        with scratch() as out:
            cost = python(COUNTED, "gangs", edges, "--out", out, *flags.split())
            record = json.loads((out / "run.json").read_text())
            groups, members = (pd.read_parquet(out / table) for table in ("groups", "members"))
        figures = {"gb": cost.gigabytes, "search_s": record["seconds"]["mine"]}
        solves = int(cost.output.split()[-1])
        figures |= {"gangs": len(groups), "solves_per_gang": solves / len(groups)}
        figures |= {f"top{n}": groups.objective.nlargest(n).mean() for n in (100, 1000, 10_000)}
        figures |= {"kkt_gap": groups.kkt_gap.max(), "in_two": members.vertex.duplicated().sum()}
        if (planted := edges.parent / "planted.csv").exists():
            figures["recall"] = recall(members, pd.read_csv(planted))
        lines.append((f"{name} {flags}", cost.seconds, figures))
    loads += [floor("load", edges).seconds for _ in range(3 - len(loads) if floors else 0)]
    for label, seconds, figures in lines:
        ratio = {"floors": seconds / median(loads)} if floors else {}
        show(label, seconds=seconds, **ratio, **figures)


def grid(data: Path, synthetic: Path) -> None:
    for name in ("wikielect", "slashdot", "epinions"):
        measure(name, edge_file(data, name), REAL_SETTINGS, floors=False)
    measure("big", synthetic / "big/edges", BIG_SETTINGS)
    measure("big10", synthetic / "big10/edges", ["-k 10"])
    measure("dense", synthetic / "dense.parquet", ["", "-k 3", "--min-size 5"])
    measure("social", synthetic / "social.parquet", [""])


def sides(data: Path, synthetic: Path) -> None:
    """The paper's curve of time against k."""
    settings = [f"-k {k}" for k in (2, 4, 6, 8, 10, 15, 20)]
    measure("slashdot", edge_file(data, "slashdot"), settings, floors=False)


def edges(data: Path, synthetic: Path) -> None:
    """The paper's curve of time against the number of edges, at its k of 10."""
    for name in ("half", "big", "double", "fourfold"):
        measure(name, synthetic / name / "edges", ["-k 10"], floors=False)


def interrupt(data: Path, synthetic: Path) -> None:
    """The longest wait from Ctrl-C to the end of the command, over several moments of a run."""
    big, dense = synthetic / "big/edges", synthetic / "dense.parquet"
    for path, flags in ((big, "-k 10"), (dense, "-k 10"), (edge_file(data, "slashdot"), "-k 100")):
        waits = []
        for moment in (3, 5, 8):
            with scratch() as out:
                command = [sys.executable, "-m", "factions", "gangs", str(path), "--out", str(out)]
                process = subprocess.Popen(
                    command + flags.split(),
                    stderr=subprocess.DEVNULL,
                    preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                )
                time.sleep(moment)
                process.send_signal(signal.SIGINT)
                sent = time.perf_counter()
                process.wait()
                waits.append(time.perf_counter() - sent)
        show(f"Ctrl-C, {path.parent.name}/{path.name} {flags}", longest_wait=max(waits))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (grid, sides, edges, interrupt)}
    small = edge_file(Path(sys.argv[1]), "wikielect")
    measure("warm-up", small, ["", "-k auto"], floors=False)
    for part_name in sys.argv[3:] or parts:
        parts[part_name](Path(sys.argv[1]), Path(sys.argv[2]))
