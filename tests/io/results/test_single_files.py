import subprocess
import sys

import pandas as pd
import pyarrow as pa
import pytest

import factions
from factions.io.results.writing import check_target
from networks import refused, war

KILLED = """
import os, sys, pyarrow as pa
from factions.io.results.writing import check_target
parts = (os._exit(9) for _ in "x")
check_target(sys.argv[1], False).write_tables(pa.schema({"a": pa.int64()}), parts)
"""


@pytest.mark.parametrize("has_links", [True, False])
def test_of_two_runs_to_one_new_file_the_slower_is_refused(has_links, tmp_path, monkeypatch):
    def no_link(*_):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr("os.link", no_link)
    slower = check_target(file := tmp_path / "ranks.csv", False)
    factions.rank_vertices(war("a", "b"), out=file)
    with refused("Another run has written"):
        slower.write(b"lost")
    assert list(tmp_path.iterdir()) == [file] and len(pd.read_csv(file)) == 2


def test_a_rerun_removes_the_partial_file_of_a_killed_run_and_no_other(tmp_path):
    for name in ("ranks.csv", "other.csv"):
        assert subprocess.run([sys.executable, "-c", KILLED, tmp_path / name]).returncode == 9
    assert len(list(tmp_path.glob(".partial*"))) == 2
    factions.rank_vertices(war("a", "b"), out=tmp_path / "ranks.csv")
    assert len(list(tmp_path.glob(".partial*"))) == 1


def test_of_two_overlapping_runs_that_may_overwrite_the_last_wins(tmp_path):
    def parts():
        factions.rank_vertices(war("a", "b"), out=file, overwrite=True)
        yield table

    file, table = tmp_path / "ranks.csv", pa.table({"a": [1]})
    check_target(file, True).write_tables(table.schema, parts())
    assert list(pd.read_csv(file)) == ["a"]
