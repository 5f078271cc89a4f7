import pytest

from factions import InputError
from forms import as_dict, edges_of, read, write
from parquet_forms import EDGES, TABLES

EXPECTED = as_dict(EDGES.itertuples(index=False))


@pytest.mark.parametrize("kind", TABLES)
def test_an_ordinary_table_is_read(kind, tmp_path):
    options = TABLES[kind](tmp_path / "edges") or {}
    assert edges_of(read(tmp_path / "edges", **options)) == EXPECTED


def test_one_partition_keeps_the_sign_in_its_name(tmp_path):
    TABLES["by a sign"](tmp_path)
    assert edges_of(read(tmp_path / "valence=-1")) == {e: w for e, w in EXPECTED.items() if w < 0}


def test_a_partition_is_a_weight_only_if_it_looks_like_one_or_is_named(tmp_path):
    EDGES.drop(columns="weight").assign(bucket=3).to_parquet(tmp_path, partition_cols=["bucket"])
    assert set(edges_of(read(tmp_path)).values()) == {1}
    assert set(edges_of(read(tmp_path, columns="src,dst,bucket")).values()) == {3}


def test_a_partition_without_its_sign_is_a_bad_row(tmp_path):
    for value in ("-1", "__HIVE_DEFAULT_PARTITION__"):
        write(tmp_path / f"sign={value}/0.parquet", EDGES[["src", "dst"]].to_parquet())
    with pytest.raises(InputError, match="sign is missing"):
        read(tmp_path)


@pytest.mark.parametrize("folder", ["valence=1", "mood=foe", "amount=-2"])
def test_text_whose_sign_is_in_a_folders_name_is_refused(folder, tmp_path):
    write(tmp_path / folder / "part-0.csv", "src,dst\na,b\n")
    with pytest.raises(InputError, match=f"partitioned by {folder.split('=')[0]}"):
        read(tmp_path)
