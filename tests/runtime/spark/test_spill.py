import pickle
import shutil

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from factions.core.errors import InputError
from factions.io.storage.paths import StoragePath
from factions.runtime.flows import NOTE
from factions.runtime.spark import shelf
from factions.runtime.spark.checkpoint import Checkpoint
from factions.runtime.spark.codec import encode
from factions.runtime.spark.flows import SparkFlow
from factions.runtime.spark.workspace import Workspace

LARGE = np.random.default_rng(0).random(shelf.FEWEST_BYTES // 4)


@pytest.fixture
def workspace(spark, tmp_path):
    return Workspace(spark, StoragePath.of(tmp_path))


def computed(workspace, *parcels):
    return SparkFlow.sent(workspace, [("call", 0, None)]).each(lambda key, _: parcels)


def shelved(folder):
    return list(folder.rglob(f"{shelf.FOLDER}/*"))


def test_large_parcels_wait_in_files_that_go_with_their_table(workspace, tmp_path):
    with workspace.scratch():
        sent = ("block", 0, LARGE), ("block", 1, LARGE[:3]), (NOTE, 0, -LARGE)
        topics, (note,) = computed(workspace, *sent).keep("block")
        assert len(shelved(tmp_path)) == 1
        doubled = topics["block"].gather(lambda key, box: [("x", key, 2 * box["block"][0])], [0, 1])
        np.testing.assert_array_equal(
            np.concatenate(doubled.collect()), 2 * np.r_[LARGE, LARGE[:3]]
        )
        np.testing.assert_array_equal(note, -LARGE)
    assert not shelved(tmp_path)


def test_a_parcel_stays_in_its_row_where_python_cannot_write(tmp_path):
    (tmp_path / "table").write_text("not a folder")
    payload = encode(LARGE)
    assert shelf.shelved(tmp_path / "table" / shelf.FOLDER, payload) == payload


def test_a_file_that_a_task_cannot_find_stops_the_run_with_its_cause(workspace, tmp_path):
    blocks = computed(workspace, ("block", 0, LARGE)).keep("block").topics["block"]
    shelved(tmp_path)[0].unlink()
    with pytest.raises(InputError, match="cannot see the work folder"), workspace.explaining():
        blocks.each(lambda key, block: [("size", key, len(block))]).collect()


def test_a_finished_round_outlives_its_attempt_and_a_move(spark, tmp_path):
    first = Workspace(spark, StoragePath.of(tmp_path / "before"))
    blocks = computed(first, ("block", 0, LARGE)).keep("block").topics["block"]
    Checkpoint(first, "run", ["found"]).keep(blocks.each(lambda key, x: [("found", key, x)]))
    shutil.move(tmp_path / "before", tmp_path / "after")
    second = Workspace(spark, StoragePath.of(tmp_path / "after"))
    (kept,) = Checkpoint(second, "run", ["found"]).earlier()
    np.testing.assert_array_equal(kept.topics["found"].collect(), [LARGE])


def test_a_pickle_in_a_finished_round_is_refused_and_not_loaded(workspace, tmp_path):
    Checkpoint(workspace, "run", []).keep(computed(workspace, (NOTE, 0, "ours")))
    (file,) = tmp_path.glob("rounds-*/*/*.parquet")
    rows = pq.read_table(file).drop_columns(column := f"{NOTE}_payload")
    pq.write_table(rows.append_column(column, pa.array([pickle.dumps("theirs")])), file)
    with pytest.raises(InputError, match="factions did not write it"):
        Checkpoint(workspace, "run", []).earlier()
