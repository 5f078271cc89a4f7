import shutil
from unittest import mock

import numpy as np
import pyarrow.parquet as pq
import pytest
from pyspark import TaskContext

from factions.core.errors import InputError
from factions.io.storage.paths import StoragePath
from factions.runtime.protocol import TO_DRIVER
from factions.runtime.spark import messages
from factions.runtime.spark.dataset import SparkDataset
from factions.runtime.spark.storage import MessageTable
from factions.runtime.spark.workspace import Workspace

KEYS = range(3)


@pytest.fixture(params=["directly", "through Spark"])
def workspace(request, spark, tmp_path):
    workspace = Workspace(spark, StoragePath.of(tmp_path / "work"))
    workspace.is_mounted = lambda table: request.param == "directly"
    return workspace


def noted(workspace):
    calls = SparkDataset.upload(workspace, [("call", key, None) for key in KEYS])
    return calls.group_by_key(
        lambda key, _: [(TO_DRIVER, -key, key), ("block", key, 0), (TO_DRIVER, -key, None)], KEYS
    )


def test_the_drivers_values_arrive_by_key_and_then_as_sent(workspace):
    assert noted(workspace).materialize("block").driver_messages == [2, None, 1, None, 0, None]


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda file: file.unlink(), "cannot see the work folder"),
        (lambda file: shutil.copy(file, file.with_name("again.parquet")), "kept twice"),
    ],
)
def test_a_missing_or_extra_part_is_noticed_and_its_checkpoint_is_made_again(
    workspace, tmp_path, harm, cause
):
    whole = noted(workspace).materialize("block", checkpoint="run").driver_messages
    part = max(tmp_path.glob("work/checkpoint-*/*/*.parquet"), key=lambda file: file.stat().st_size)
    rows = pq.read_table(part.parent).num_rows
    harm(part)
    with pytest.raises(InputError, match=cause):
        MessageTable(workspace, StoragePath.of(part.parent), ["block"]).summarize(rows)
    assert noted(workspace).materialize("block", checkpoint="run").driver_messages == whole


def test_a_value_that_is_too_large_for_a_row_takes_several_and_arrives_whole(
    workspace, tmp_path, monkeypatch
):
    large = np.random.default_rng(0).random(300)

    def in_small_rows(key, value):
        with mock.patch.object(messages, "ROW_BYTES", 1_000):  # in the task's own process
            yield from [("block", key, value), (TO_DRIVER, key, -value), ("block", key, key)]

    monkeypatch.setattr(messages, "ROW_BYTES", 1_000)
    monkeypatch.setattr(messages, "BATCH_BYTES", 1)  # so that each piece has a file of its own
    sent = SparkDataset.upload(workspace, [("block", 0, large), ("block", 1, large[::-1])])
    flow = sent.map(in_small_rows)
    workspace.spark.conf.set("spark.sql.files.maxRecordsPerFile", 2)
    try:
        topics, notes = flow.materialize("block")
    finally:
        workspace.spark.conf.unset("spark.sql.files.maxRecordsPerFile")
    expected = [large, 0, large[::-1], 1]
    np.testing.assert_equal(notes, [-large, -large[::-1]])
    visited = topics["block"].map(lambda key, x: [("x", 2 * key + np.isscalar(x), x)])
    np.testing.assert_equal(visited.collect(), expected)
    gathered = topics["block"].group_by_key(lambda key, box: [("x", key, box["block"])], [0, 1])
    np.testing.assert_equal(gathered.collect(), [expected[:2], expected[2:]])
    np.testing.assert_equal(list(flow.stream()), [large, -large, 0, large[::-1], -large[::-1], 1])
    tables = map(pq.read_table, tmp_path.rglob("*.parquet"))
    cells = [cell for table in tables for row in table.to_pylist() for cell in row.values()]
    assert max(len(cell) for cell in cells if isinstance(cell, bytes)) == 1_000


@pytest.mark.parametrize(("cores", "tasks"), [(1, 2), (3, 6), (32, 7)])
def test_keys_are_dealt_in_turn_to_two_tasks_for_each_core(spark, tmp_path, cores, tasks):
    workspace, keys = Workspace(spark, StoragePath.of(tmp_path)), range(0, 70, 10)
    workspace.cores = lambda: cores
    calls = SparkDataset.upload(workspace, [("call", key, None) for key in keys])
    ran = calls.group_by_key(lambda key, _: [("task", key, TaskContext.get().partitionId())], keys)
    assert ran.collect() == [turn % tasks for turn in range(7)]


def test_a_cluster_that_grows_on_demand_gets_a_task_for_each_key(spark, tmp_path):
    growing = mock.Mock(wraps=spark, conf={"spark.dynamicAllocation.enabled": "True"})
    assert Workspace(growing, StoragePath.of(tmp_path)).tasks_for(500) == 500
