"""Record what a release promises: python tests/released/record.py tests/released/COMMIT.

Run it with the released code. The folder must hold a program.py, such as that of the release before
with calls added for what is new.
"""

import inspect
import json
import re
import runpy
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import pandas as pd

import factions

TABLES = ("members", "groups", "edges", "changes", "links")


def arguments_of(function):
    parameters = inspect.signature(function).parameters.items()
    return {n: "positional" if p.default is p.empty else repr(p.default) for n, p in parameters}


def public_functions():
    found = {name: getattr(factions, name) for name in factions.__all__ if name.islower()}
    for kind in (factions.Result, factions.Network):
        methods = inspect.getmembers(kind, inspect.isfunction)
        found |= {f"{kind.__name__}.{name}": f for name, f in methods if name[0] != "_"}
    return found


def launcher_flags(root):
    """Return the options that spark-submit.sh names outside its help text and comments."""
    script = (root / "spark-submit.sh").read_text("utf-8").partition("\nTEXT\n")[2]
    return sorted(set(re.findall(r"(?<![\w-])--[a-z][a-z-]+(?= \||\))", script)))


def shape_of(value):
    """Return the columns of each table in a call's value, and the keys of each dictionary."""
    if isinstance(value, pd.DataFrame):
        return {"columns": {"table": list(value)}, "keys": {}}
    if isinstance(value, dict):
        return {"columns": {}, "keys": {"dict": sorted(value)}}
    tables = {name: getattr(value, name) for name in TABLES}
    parts = {name: value.run[name] for name in ("options", "input", "metrics")}
    return {
        "columns": {name: list(table) for name, table in tables.items() if table is not None},
        "keys": {name: sorted(part) for name, part in {"run": value.run, **parts}.items()},
    }


def run_program(release):
    """Run a release's program in the current folder, and return each call's shape."""
    gave = runpy.run_path(str(release / "program.py"))["run"]()
    return {name: shape_of(value) for name, value in gave.items()}


def record(release):
    sys.path.append(str(Path(__file__).parents[1]))
    from commands import COMMANDS, flags_of

    root = Path(factions.__file__).parents[2]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        calls = run_program(release)
        shutil.copytree("results", release, dirs_exist_ok=True)
    surface = {
        "functions": {name: arguments_of(f) for name, f in public_functions().items()},
        "commands": {name: flags_of(command) for name, command in COMMANDS.items()},
        "launcher": {
            "jobs": sorted(job.name for job in root.glob("jobs/[a-z]*.py")),
            "flags": launcher_flags(root),
        },
        "calls": calls,
    }
    sections = []
    for title, section in surface.items():  # an entry on each line, for the sake of diffs
        entries = (f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in section.items())
        sections.append(f' "{title}": {{\n' + ",\n".join(entries) + "\n }")
    (release / "surface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
