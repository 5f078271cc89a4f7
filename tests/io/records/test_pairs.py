import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from factions.io.records.pairs import PairTable
from factions.io.tables.options import ReadOptions
from networks import refused

NAMES = pa.array(["007", "7", "NA", "ann", "user1", "user2", "Жан"])


def read(data, names=NAMES, **options):
    pairs, notes = PairTable.read(data, ReadOptions(**options)).for_network(names)
    return list(zip(pairs.src.to_pylist(), pairs.dst.to_pylist(), strict=True)), notes


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "pairs.csv").write_text(text, encoding)
        return path

    return write


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{a},{b}"),
        ("", "{a} {b} -1"),
        ("", "{a}\t{b}\t?\t2020-01-01"),
        ("src,dst", "{a},{b}"),
        ("target;source;weight", "{b};{a};"),
        ("id,user_a,user_b", "{i},{a},{b}"),
        (",from,to,note", "{i},{a},{b},ask"),
    ],
)
def test_pairs_keep_their_text_their_repeats_and_their_order(file, header, row):
    pairs = [("NA", "007"), ("ann", "ann"), ("7", "007"), ("NA", "007"), ("007", "NA")]
    rows = [row.format(i=i + 100, a=a, b=b) for i, (a, b) in enumerate(pairs)]
    assert read(file("\n".join([header, *rows]).lstrip("\n"))) == (pairs, [])


def test_the_vertices_tell_a_first_pair_from_a_header(file):
    assert read(file("user1,user2\nann,7\n"))[0] == [("user1", "user2"), ("ann", "7")]
    assert read(file("user1,user2\n"))[0] == [("user1", "user2")]
    assert read(file("user1,user2\nann,7\n"), NAMES[:4])[0] == [("ann", "7")]
    assert "may be a header" in read(file("who,whom\nann,NA\n"))[1][0]


@pytest.mark.parametrize(
    ("text", "columns", "pair"),
    [
        ("seller,buyer,stars\nann,NA,\n", "buyer,seller,stars", ("NA", "ann")),
        ("seller,buyer\nann,NA\n", "buyer,seller,stars", ("NA", "ann")),
        ("src,dst\nann,NA\n", "buyer,seller,stars", ("ann", "NA")),
        ("ann,NA,x\n", "2,1,3", ("NA", "ann")),
        ("ann,NA\n", "2,1,3", ("ann", "NA")),
        ("src,dst\nann,NA\n", "2,1", ("ann", "NA")),
    ],
)
def test_the_columns_of_the_network_apply_if_the_pairs_have_them(file, text, columns, pair):
    assert read(file(text), columns=columns)[0] == [pair]
    assert read([pair], columns=columns)[0] == [pair]


def test_the_encoding_of_the_network_applies_if_the_pairs_need_one(file):
    for encoding in ("cp1251", "utf-8"):
        assert read(file("Жан,ann\n", encoding), encoding="cp1251")[0] == [("Жан", "ann")]


@pytest.mark.parametrize(
    ("pairs", "names", "expected"),
    [
        ([("7", "007"), ("x", "8.0")], [7, 8], [[0, -1], [-1, 1]]),
        ([(7, 8)], ["007", "7", "8.0"], [[1], [2]]),
        (np.array([[7.0, 9.0]]), [7, 8], [[0], [-1]]),
        (pd.DataFrame({"dst": pd.Categorical(["8"]), "src": [7]}), [7, 8], [[0], [1]]),
        (pd.DataFrame(columns=["src", "dst"]), ["a"], [[], []]),
        ([("Zoe\u0308", "ann ")], ["Zo\xeb", "ann"], [[0], [1]]),
        ([], [7], [[], []]),
        (zip([7], [8], strict=True), [7, 8], [[0], [1]]),
        ({(8, 7)}, [7, 8], [[1], [0]]),
        ([(0.5, date(2020, 1, 2)), (1.0, 0.5)], ["0.5", "1.0", "2020-01-02"], [[0, 1], [2, 0]]),
        ([(2**53 + 1, 1), (1.0, 1)], [1, 2**53, 2**53 + 1], [[2, 0], [0, 0]]),
        ([((0, 1), (0, 0))], ["(0, 0)", "(0, 1)"], [[1], [0]]),
    ],
)
def test_ids_match_across_types(pairs, names, expected):
    assert PairTable.read(pairs, ReadOptions()).pairs.vertices(pa.array(names)).tolist() == expected


def test_a_bad_row_is_never_skipped_and_the_advice_applies_to_the_pairs(file):
    with refused(r"^In the pairs, .*line 3: only one vertex, .NA.\. Each row needs"):
        read(file("src,dst\nann,7\nNA,\n"), skip_bad_rows=True)
    with refused(r'Its columns are "vertex"\. Each row needs'):
        read(pd.DataFrame({"vertex": ["ann"]}))
    with zipfile.ZipFile(archive := file("").with_suffix(".zip"), "w") as packed:
        packed.writestr("a.csv", "ann,7\n")
        packed.writestr("b.csv", "7,ann\n")
    with refused(r"one file is needed, of .*b\.csv.?\. Each row needs"):
        read(archive)
    with refused("two vertices each"):
        read(["ab", "cd"])
