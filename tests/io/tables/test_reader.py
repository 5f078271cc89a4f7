import gzip
import zipfile

import pandas as pd
import pytest

from factions import InputError
from factions.io.tables.options import ReadOptions
from factions.io.tables.reader import read_table

TABLE = pd.DataFrame({"id": ["007", "NA", "3"], "name": ["Zoë, Z", "", "c"], "n": ["1", "2", ""]})
TEXT = TABLE.to_csv(index=False)


def read(tmp_path, content, **options):
    (tmp_path / "t").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(tmp_path / "t", ReadOptions(**options))


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("cp1252"),
        gzip.compress(TEXT.encode(), mtime=0),
        TABLE.to_csv(index=False, sep="\t"),
        TABLE.to_csv(index=False, sep=";"),
        f"# a remark\nMembers\n\nSaved today, by hand\n{TEXT}# the end\n",
    ],
)
def test_cells_come_as_they_were_written(tmp_path, content):
    assert read(tmp_path, content).to_dict("list") == TABLE.to_dict("list")


def test_workbooks_archives_and_parquet_hold_the_same_table(tmp_path):
    TABLE.to_excel(tmp_path / "t.xlsx", index=False)
    TABLE.set_index("id").to_parquet(tmp_path / "t.parquet")
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("t.csv", TEXT)
    for file in tmp_path.iterdir():
        assert read_table(file, ReadOptions()).to_dict("list") == TABLE.to_dict("list")


def test_a_folder_of_parts_keeps_its_types_and_partitions(tmp_path):
    pd.DataFrame({"x": [0.5, 1.5], "day": ["a", "b"]}).to_parquet(tmp_path, partition_cols=["day"])
    assert read_table(tmp_path, ReadOptions()).to_dict("list") == {"x": [0.5, 1.5], "day": [*"ab"]}


@pytest.mark.parametrize(
    ("content", "options", "names"),
    [
        ("ann,b1,yes\nbob,b1,no\n", {}, "1 2 3"),
        ("0.5,1\n0.7,2\n", {}, "1 2"),
        ("vertex,label\nann,left\nbob,right\n", {}, "vertex label"),
        ("ann,left\nbob,right\n", {"header": False}, "1 2"),
        ("5,7\n1,2\n", {"header": True}, "5 7"),
        ("voter,1,2,3\nann,1,0,1\nbob,1,1,0\n", {}, "voter 1 2 3"),
        ('"a" "b"\n"x" 1 2\n"y" 3 4\n', {}, "1 a b"),
        ("# a b\n1 2\n3 4\n", {}, "a b"),
    ],
)
def test_a_header_is_told_from_a_row(tmp_path, content, options, names):
    assert list(read(tmp_path, content, **options)) == names.split()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n\n1,2,3\n4,5\n", "line 4: has more fields"),
        ("a,b\nx,0,5\ny,0,7\nz,0,9\n", "line 2: has more fields"),
        ("a b c\n1 2 3\n1 2\n4 5 6\n", "line 3: has fewer fields"),
        ('a,b\n1,2\n"1,2\n', "line 3: a quoted field"),
        ("a,b\nx,2\n#metoo,3\n", "line 3: may be a comment"),
        ("a,a\n1,2\n", 'two columns are called "a"'),
    ],
)
def test_a_row_that_does_not_fit_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
