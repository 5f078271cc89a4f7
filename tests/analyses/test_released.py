"""The two promises of docs/compatibility.md. tests/released holds what each release wrote."""

import json
import shutil
from operator import attrgetter

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import factions
from commands import COMMANDS, flags_of
from networks import ROOT, camps, sets, war
from released.record import arguments_of, launcher_flags, run_program

RELEASED = ROOT / "tests/released"
SURFACES = {f.parent.name: json.loads(f.read_text()) for f in RELEASED.glob("*/surface.json")}
FOLDERS = sorted(f.parent.relative_to(RELEASED).as_posix() for f in RELEASED.glob("*/*/run.json"))
WITH_PROGRAM = sorted(program.parent.name for program in RELEASED.glob("*/program.py"))


def every(section):
    return sorted((release, name) for release in SURFACES for name in SURFACES[release][section])


@pytest.mark.parametrize(("release", "name"), every("functions"))
def test_a_released_function_keeps_its_arguments_and_their_defaults(release, name):
    now, then = arguments_of(attrgetter(name)(factions)), SURFACES[release]["functions"][name]
    assert now.items() >= then.items()
    assert [n for n in now if now[n] == "positional"] == [
        n for n in then if then[n] == "positional"
    ]
    if "." in name:  # the arguments of methods could be passed by position
        assert list(now)[: len(then)] == list(then)


@pytest.mark.parametrize(("release", "name"), every("commands"))
def test_a_released_command_keeps_its_flags(release, name):
    now, then = flags_of(COMMANDS[name]), SURFACES[release]["commands"][name]
    assert set(now) >= set(then) and now.count("ARGUMENT") == then.count("ARGUMENT")


@pytest.mark.parametrize("release", WITH_PROGRAM)
def test_the_launcher_keeps_its_jobs_and_flags(release):
    then = SURFACES[release]["launcher"]
    assert {job.name for job in ROOT.glob("jobs/*.py")} >= set(then["jobs"])
    assert set(launcher_flags(ROOT)) >= set(then["flags"])


@pytest.mark.parametrize("release", WITH_PROGRAM)
def test_a_released_program_runs_and_gets_the_same_columns(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    now = run_program(RELEASED / release)
    for call, then in SURFACES[release]["calls"].items():
        assert {name: now[call]["columns"].get(name) for name in then["columns"]} == then["columns"]
        for name, keys in then["keys"].items():
            assert set(now[call]["keys"][name]) >= set(keys), call


@pytest.mark.parametrize("name", FOLDERS)
def test_a_released_folder_opens_whole_reports_and_can_be_replaced(name, cli, tmp_path):
    folder = shutil.copytree(RELEASED / name, tmp_path / "old")
    result = factions.read_result(folder)
    assert result.run.items() >= json.loads((folder / "run.json").read_text()).items()
    for table in (path for path in folder.iterdir() if path.is_dir()):
        opened = pa.Table.from_pandas(getattr(result, table.name), preserve_index=False)
        assert opened.to_pydict() == pq.read_table(table).to_pydict()
    assert cli("report", folder).returncode == 0
    assert len(factions.find_gangs(war("x", "y"), out=folder, overwrite=True).members) == 2


@pytest.mark.parametrize("release", sorted(SURFACES))
def test_released_results_still_hold_the_planted_sides_and_can_be_drawn(release):
    gangs, dacs, clusters = (
        factions.read_result(RELEASED / release / job) for job in ("gangs", "dac", "cluster")
    )
    for result in (gangs, dacs):
        assert camps(result.members) == [sets("abc", "def"), sets("pq", "rs")]
        assert len(result.edges) == 21
    found = clusters.members.groupby("cluster").vertex.agg("".join)
    assert sorted(found) == ["abc", "def", "pq", "rs"] and clusters.edges.negative.sum() == 13
    assert all(result.plot() and result.to_networkx() for result in (gangs, dacs, clusters))
