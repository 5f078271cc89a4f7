"""A result folder that lacks any one column or key either works or is refused."""

import json
import shutil
from contextlib import suppress

import pyarrow.parquet as pq
import pytest

import factions
from factions import InputError
from networks import ROOT, refused, war

RELEASED = ROOT / "tests/released/2e9ff2e"
FINDERS = {
    "gangs": factions.find_gangs,
    "camps": factions.find_camps,
    "cluster": factions.find_clusters,
}
NAMES = ["gangs-since", "gangs-grown", "dac", "camps-copies", "cluster", "timeline"]


def without_each_key(record):
    for key, value in record.items() if isinstance(record, dict) else ():
        yield {name: kept for name, kept in record.items() if name != key}
        yield from (record | {key: less} for less in without_each_key(value))
    for less in without_each_key(record[0]) if isinstance(record, list) and record else ():
        yield [less, *record[1:]]


def use(folder):
    with suppress(InputError):
        result = factions.read_result(folder)
        assert result.to_html() and repr(result)
        if find := FINDERS.get(result.run["job"]):
            factions.evaluate(result.links, folder)
            find(war("abc", "def"), since=folder, effort=0)


@pytest.mark.parametrize("name", NAMES)
def test_nothing_that_is_lacking_gives_a_traceback(name, tmp_path, monkeypatch):
    monkeypatch.setattr("factions.report.maps.ResultMap.exists", lambda _: False)  # which is slow
    folder = shutil.copytree(RELEASED / name, tmp_path / name)
    whole = (folder / "run.json").read_text()
    for run in without_each_key(json.loads(whole)):
        (folder / "run.json").write_text(json.dumps(run))
        use(folder)
    (folder / "run.json").write_text(whole)
    for file in folder.glob("*/*.parquet"):
        table = pq.read_table(file)
        for column in table.column_names:
            pq.write_table(table.drop_columns(column), file)
            use(folder)
        pq.write_table(table, file)


@pytest.mark.parametrize("table", ["members", "groups"])
@pytest.mark.parametrize("name", NAMES)
def test_tables_that_disagree_are_refused(name, table, tmp_path):
    file = next(shutil.copytree(RELEASED / name, tmp_path / name).glob(f"{table}/*.parquet"))
    pq.write_table(pq.read_table(file)[1:], file)
    with refused("is damaged: its members are not those"):
        factions.read_result(tmp_path / name)
