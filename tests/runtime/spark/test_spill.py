import pickle
import shutil

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from factions.core.errors import InputError
from factions.io.storage.paths import StoragePath
from factions.runtime.protocol import TO_DRIVER
from factions.runtime.spark import spill
from factions.runtime.spark.dataset import SparkDataset
from factions.runtime.spark.workspace import Workspace

LARGE = np.random.default_rng(0).random(spill.FEWEST_BYTES // 4)


@pytest.fixture
def workspace(spark, tmp_path):
    return Workspace(spark, StoragePath.of(tmp_path))


def computed(workspace, *messages):
    return SparkDataset.upload(workspace, [("call", 0, None)]).map(lambda key, _: messages)


def spilled(folder):
    return list(folder.rglob(f"{spill.FOLDER}/*"))


def test_large_messages_wait_in_files_that_go_with_their_table(workspace, tmp_path):
    with workspace.scratch():
        sent = ("block", 0, LARGE), ("block", 1, LARGE[:3]), (TO_DRIVER, 0, -LARGE)
        topics, (note,) = computed(workspace, *sent).materialize("block")
        assert len(spilled(tmp_path)) == 1
        doubled = topics["block"].group_by_key(
            lambda key, box: [("x", key, 2 * box["block"][0])], [0, 1]
        )
        np.testing.assert_array_equal(
            np.concatenate(doubled.collect()), 2 * np.r_[LARGE, LARGE[:3]]
        )
        np.testing.assert_array_equal(note, -LARGE)
    assert not spilled(tmp_path)


def test_a_folder_that_a_task_may_not_write_to_stops_the_run_with_its_cause(workspace):
    folder = workspace.folder.path

    def refuse(key, _):
        raise PermissionError(13, "Permission denied", folder)

    with pytest.raises(InputError, match="cannot see the work folder"), workspace.explaining():
        computed(workspace, ("block", 0, 0)).map(refuse).materialize()


def test_a_file_that_a_task_cannot_find_stops_the_run_with_its_cause(workspace, tmp_path):
    blocks = computed(workspace, ("block", 0, LARGE)).materialize("block").topics["block"]
    spilled(tmp_path)[0].unlink()
    with pytest.raises(InputError, match="cannot see the work folder"), workspace.explaining():
        blocks.map(lambda key, block: [("size", key, len(block))]).collect()


def test_a_checkpoint_outlives_its_attempt_and_a_move(spark, tmp_path, caplog):
    first = Workspace(spark, StoragePath.of(tmp_path / "before"))
    blocks = computed(first, ("block", 0, LARGE)).materialize("block").topics["block"]
    blocks.materialize("block", checkpoint="run")
    shutil.move(tmp_path / "before", tmp_path / "after")
    caplog.set_level("INFO", "factions")
    anew = computed(
        Workspace(spark, StoragePath.of(tmp_path / "after")), (TO_DRIVER, 0, "computed")
    )
    assert anew.materialize(checkpoint="other").driver_messages == ["computed"]
    assert "Resuming" not in caplog.text
    topics, for_driver = anew.materialize("block", checkpoint="run")
    np.testing.assert_array_equal(topics["block"].collect(), [LARGE])
    assert not for_driver and "Resuming" in caplog.text


def test_a_pickle_in_a_checkpoint_is_not_loaded(workspace, tmp_path):
    (ours := computed(workspace, (TO_DRIVER, 0, "ours"))).materialize(checkpoint="run")
    (file,) = tmp_path.glob("checkpoint-*/*/*.parquet")
    rows = pq.read_table(file).drop_columns(column := f"{TO_DRIVER}_payload")
    pq.write_table(rows.append_column(column, pa.array([pickle.dumps("theirs")])), file)
    assert ours.materialize(checkpoint="run").driver_messages == ["ours"]
