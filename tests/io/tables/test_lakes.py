import json

import pytest

from factions import InputError, find_gangs
from forms import write
from networks import war

LOGS = {
    "Delta": "_delta_log/00000000000000000000.json",
    "Hudi": ".hoodie/hoodie.properties",
    "Iceberg": "metadata/00001-a.metadata.json",
}
FILE = "lake/edges/data/year=2026/day=1/part-0.parquet"


@pytest.mark.parametrize("depth", range(1, 7))
@pytest.mark.parametrize("kind", LOGS)
def test_any_path_in_or_above_a_table_with_a_log_is_refused_by_name(kind, depth, tmp_path):
    write(tmp_path / FILE, war("ab", "cd").to_parquet())
    write(tmp_path / "lake/edges" / LOGS[kind], "{}")
    with pytest.raises(InputError, match=f"{kind} table.*rows that were deleted"):
        find_gangs(tmp_path.joinpath(*FILE.split("/")[:depth]))


def test_a_table_next_door_and_a_folder_of_notes_are_no_obstacle(tmp_path):
    write(tmp_path / "edges/part-0.parquet", war("ab", "cd").to_parquet())
    write(tmp_path / "other" / LOGS["Delta"], "{}")
    write(tmp_path / "metadata/sources.json", "{}")
    assert len(find_gangs(tmp_path / "edges").groups) == 1


def commit(folder, number, added, removed=()):
    write(folder / f"_committed_{number}", json.dumps({"added": added, "removed": removed}))


@pytest.mark.parametrize("marks", ["_started_7", "_SUCCESS"])
def test_a_file_that_a_retried_databricks_task_left_is_skipped(marks, tmp_path):
    edges = war("abcd", "efgh")
    write(tmp_path / "part-00000-tid-7-x-1.parquet", edges[:16].to_parquet())
    write(tmp_path / "part-00000-tid-7-x-2.parquet", edges.to_parquet())
    write(tmp_path / marks, "")
    commit(tmp_path, 7, added=["part-00000-tid-7-x-2.parquet"])
    assert find_gangs(tmp_path).run["input"]["rows"] == len(edges)


def test_a_databricks_file_stays_live_once_its_marks_are_vacuumed(tmp_path):
    write(tmp_path / "part-00000-tid-7-x.parquet", war("a", "b").to_parquet())
    commit(tmp_path, "vacuum8", added=[], removed=["_committed_7"])
    assert set(find_gangs(tmp_path).members.vertex) == {"a", "b"}


def test_files_that_databricks_has_not_committed_or_has_replaced_are_skipped(tmp_path):
    for number, sides in enumerate(["ab", "cd", "ef"], 1):
        write(tmp_path / f"part-00000-tid-{number}-x.parquet", war(*sides).to_parquet())
        write(tmp_path / f"_started_{number}", "")
    commit(tmp_path, 1, added=["part-00000-tid-1-x.parquet"])
    commit(tmp_path, 2, ["part-00000-tid-2-x.parquet"], removed=["part-00000-tid-1-x.parquet"])
    assert set(find_gangs(tmp_path).members.vertex) == {"c", "d"}
    write(tmp_path / "_committed_2", "{")
    with pytest.raises(InputError, match="which files beside it are current"):
        find_gangs(tmp_path)
