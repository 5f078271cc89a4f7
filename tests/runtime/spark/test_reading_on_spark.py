from functools import partial

import numpy as np
import pytest

from factions import InputError
from factions.graph import chunks, loading, numbering
from factions.io.edges.rows import number_rows
from factions.io.edges.sources import open_source
from factions.io.storage.paths import StoragePath
from factions.io.tables import roles as columns
from factions.io.tables.options import ReadOptions
from factions.runtime.protocol import TO_DRIVER
from factions.runtime.spark import parquet, reading
from factions.runtime.spark.workspace import Workspace
from forms import FORMS, PLAIN, ROWS, as_dict, edges_of, late_text_id, lines, read, write
from networks import frame, random_edges
from parquet_forms import EDGES, TABLES


@pytest.fixture
def workspace(spark, tmp_path):
    return Workspace(spark, StoragePath.of(tmp_path / "work"))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rows_on_both_engines(form, workspace, tmp_path):
    """Up to the numbered chunks. From there on, the form plays no part."""
    source = open_source(write(tmp_path / "my net [1] {a}", FORMS[form][0]), ReadOptions())
    local = number_rows(source.batches())
    ((rows, ids, tally),) = chunks_read(workspace, source)
    assert tally == local.tally and ids.names.equals(local.names)
    assert [list(column) for column in rows] == [list(column) for column in local.entries]


@pytest.mark.parametrize("spelling", ["{}", "é{}", "mixed"])
def test_many_chunks_ranges_and_blocks_number_the_vertices_as_one_machine_does(
    spelling, workspace, tmp_path, monkeypatch
):
    monkeypatch.setattr(numbering, "IDS_PER_RANGE", 150)
    monkeypatch.setattr("factions.graph.shards.FEWEST_ENTRIES", 400)
    edges = random_edges(0, vertices=200, density=0.05)
    for part in range(3):
        rows = edges[part::3].copy()
        if spelling == "é{}" or (spelling == "mixed" and part == 1):
            rows["src"] = rows.src.map("é{}".format)
        write(tmp_path / f"parts/{part}.parquet", rows.to_parquet(index=False))
    if spelling == "mixed":
        monkeypatch.setattr(parquet, "ROWS_PER_TASK", 320)
    graph, local = read(tmp_path / "parts", workspace), read(tmp_path / "parts")
    assert len(graph.shards.keys) > 3 and graph.names.equals(local.names)
    assert edges_of(graph) == edges_of(local) and graph.counts == local.counts


def test_long_ids_make_more_chunks_and_ranges_rather_than_larger_ones(workspace, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", limit := 100_000)
    monkeypatch.setattr(numbering, "BYTES_PER_RANGE", limit)
    ids = [f"{number:0200}" for number in range(2_000)]
    source = open_source(frame(zip(ids[::2], ids[1::2], [1] * 1_000, strict=True)), ReadOptions())
    stored = chunks.read_chunks(
        partial(reading.read_rows, workspace, source), loading._encode, ["ids"]
    )
    numbered = numbering.number(stored.topics["ids"], stored.samples["ids"], "x", loading._cost)
    for parts in (stored.topics["ids"].collect(), numbered.ranges.collect()):
        assert [name for part in parts for name in part.names.to_pylist()] == ids
        assert max(part.names.nbytes for part in parts) < 1.2 * limit


def test_executors_read_a_folder_of_parts(workspace, tmp_path):
    for part, rows in enumerate([ROWS[:3], ROWS[3:]]):
        write(tmp_path / f"a [b]/part-{part}.csv", "src,dst,weight\n" + lines("{},{},{}", rows))
    source = open_source(tmp_path / "a [b]", ReadOptions())
    assert len(reading._for_executors(workspace, source)[0].inputFiles()) == 2
    assert edges_of(read(tmp_path / "a [b]", workspace)) == as_dict(ROWS)


def test_parquet_parts_may_differ_in_their_types(workspace, tmp_path):
    write(tmp_path / "parts/0.parquet", frame([(7, 8, 1)]).to_parquet())
    write(tmp_path / "parts/1.parquet", frame([("007", "7", -0.5)]).to_parquet())
    assert edges_of(read(tmp_path / "parts", workspace)) == as_dict(
        [("7", "8", 1), ("007", "7", -0.5)]
    )


def test_a_text_id_after_a_million_numbers(workspace, tmp_path):
    path = late_text_id(tmp_path / "late.csv")
    graph, local = read(path, workspace), read(path)
    assert graph.names.equals(local.names) and graph.counts == local.counts


def test_a_bad_row_has_its_line_number_or_is_counted(workspace, tmp_path):
    path = write(tmp_path / "e.csv", PLAIN + "ann,eve,n/a\n")
    with pytest.raises(InputError, match=r'e\.csv, line 9: weight "n/a"'):
        read(path, workspace)
    assert read(path, workspace, skip_bad_rows=True).counts["bad_rows"] == 1


@pytest.mark.parametrize("mounted", [True, False], ids=["by tasks", "by Spark"])
@pytest.mark.parametrize("kind", TABLES)
def test_executors_read_an_ordinary_table(kind, mounted, workspace, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "is_remote", lambda _: not mounted)
    options = ReadOptions(**TABLES[kind](tmp_path / "my [edges]") or {})
    source = open_source(tmp_path / "my [edges]", options)
    escaped = any("%C3" in file.path for file in source.files)  # which Spark would misread
    assert (reading._for_executors(workspace, source) is None) == (escaped and not mounted)
    assert rows_read(workspace, source) == as_dict(EDGES.itertuples(index=False))


def test_a_dataframe_may_have_odd_names_and_the_end_of_time(spark, workspace):
    data = spark.createDataFrame(EDGES).selectExpr(
        "*", "TIMESTAMP '9999-12-31 23:59:59'", "DATE '9999-12-31'", "array(1)"
    )
    data = data.toDF("edge.from", "to `whom`", "edge.weight", "until.then", "day", "day")
    source = reading.frame_source(data, ReadOptions(), columns.EDGES)
    assert rows_read(workspace, source) == as_dict(EDGES.itertuples(index=False))


def chunks_read(workspace, source):
    def task(batches, key):
        rows, ids, tally = loading._encode(list(batches))
        yield TO_DRIVER, key, (rows, ids["ids"], tally)

    return reading.read_rows(workspace, source, task, []).driver_messages


def rows_read(workspace, source):
    rows = [chunk.relabel(np.array(ids.names)) for chunk, ids, _ in chunks_read(workspace, source)]
    return as_dict(row for chunk in rows for row in zip(*chunk, strict=True))


@pytest.mark.parametrize("by", [None, ["Weight"], ["Weight", "side"]])
def test_names_that_differ_only_in_case_are_told_apart(by, workspace, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "is_remote", lambda _: True)
    edges = random_edges(0, vertices=6)
    table = edges.rename(columns={"dst": "side"}).assign(Weight=7)
    table.to_parquet(tmp_path / "edges", partition_cols=by)
    source = open_source(tmp_path / "edges", ReadOptions(columns="src,side,weight"))
    assert rows_read(workspace, source) == as_dict(edges.itertuples(index=False))
