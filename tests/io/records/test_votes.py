import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from factions import InputError, build_correlation, build_votes
from factions.io.records.measurements import read_measurements
from factions.io.records.votes import read_votes
from factions.io.tables.options import ReadOptions
from factions.io.tables.reader import open_table

NAN = np.nan
CAST = {"ann": [1, -1, 0], "bob": [1, NAN, -1], "cat": [-1, 1, 1]}
WORDS, CODES = ("Yea", "NAY", "Abstain", "Not Voting"), ("1", "2", "3", "9")


def spelt(vote, words):
    return words[3 if np.isnan(vote) else [1, -1, 0].index(vote)]


def rows(header, form, words=WORDS):
    cells = [(v, f"b{i}", spelt(x, words)) for v in CAST for i, x in enumerate(CAST[v])]
    return header + "".join(form.format(*cell) + "\n" for cell in cells)


def grid(header, form="{},{},{},{}", words=WORDS):
    return header + "".join(
        form.format(voter, *(spelt(x, words) for x in CAST[voter])) + "\n" for voter in CAST
    )


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "t.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / "t.csv"

    return save


def cast(data, **options):
    votes = read_votes(open_table(data, ReadOptions(**options)), ReadOptions(**options))
    return dict(zip(votes.voters.to_pylist(), votes.values.T.tolist(), strict=True))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (rows("voter,item,vote\n", "{},{},{}"), {}),
        (rows("", "{} {} {}", ("for", "against", "present", "absent")), {}),
        (rows("Position;passed;Bill;Member\n", "{2};yes;{1};{0}"), {}),
        (rows("what,senator,how\n", "{1},{0},{2}"), {}),
        (rows("voter,item,vote\n", "{},{},{}", ("1", "-1", "0", "NA")), {}),
        (rows("voter,item,vote\n", "{},{},{}") + "ann,b0,yes\nann,b1,absent\n", {}),
        (
            rows("a,b,c\n", "{2},{0},{1}", CODES),
            {"columns": "b,3,A", "signs": "1=+,2=-,3=0,*=drop"},
        ),
        (grid("name,b0,b1,b2\n"), {}),
        (grid(""), {}),
        (grid(",1,2,3\n", words=("y", "n", "abstain", "")), {}),
        (grid("party,name,new,b0,b1,b2\n", "red,{},1,{},{},{}"), {}),
        (grid("who,b0,b1,b2\n", words=CODES), {"signs": {1: "+", 2: "-", 3: 0, 9: "drop"}}),
        (grid("who,b0,b1,b2\n", words=("y", "x", "a", "")), {"signs": "y=+,a=0,*=-"}),
        ("bill,cat,ann,bob\nb0,no,yes,yes\nb1,yes,no,\nb2,yes,abstain,no\n", {}),
    ],
)
def test_every_shape_gives_the_same_votes(saved, text, options):
    np.testing.assert_equal(cast(saved(text), **options), CAST)


@pytest.mark.parametrize(
    "options",
    [{}, {"columns": "icpsr,rollnumber,cast_code", "signs": "1=+,2=+,3=+,4=-,5=-,6=-,*=drop"}],
)
def test_voteview_numbers_roll_calls_within_a_congress(saved, options):
    lines = [f"{100 + code},Senate,1,14226.0,{code}.0," for code in range(10)]
    file = saved("\n".join(["congress,chamber,rollnumber,icpsr,cast_code,prob", *lines]))
    for data in (file, pd.read_csv(file)):
        expected = {14226: [NAN, 1, 1, 1, -1, -1, -1, NAN, NAN, NAN]}
        np.testing.assert_equal(cast(data, **options), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("voter,item,vote\n", "{},{},{}", CODES), '"2", "3", "9" mean.*signs='),
        (rows("voter,item,vote\n", "{},{},{}", ("yes", "no", "0", "")), '"0" mean'),
        (rows("voter,item,vote\n", "{},{},{}") + "ann,b0,no\n", 'line 2: "ann" votes "Yea" on'),
        (rows("voter,item,vote\n", "{},{},{}") + ",b0,no\n", "line 11: names no voter"),
        (rows("a,b,vote\n", "{},{},{}"), "cannot tell the voter"),
        (rows("member,country,item,vote\n", "{},x,{},{}"), "cannot tell the voter"),
        (grid("name,b0,b1,b2\n") + "dan,yse,no,no\n", '"yse" mean'),
        (grid("name,b0,b1,b2\n") + "ann,no,no,no\n", "cannot tell the voter"),
        (grid("name,b0,b1,b2\n", words=CODES), "mean.*signs="),
    ],
)
def test_what_could_be_misread_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        build_votes(saved(text))


def test_a_period_with_few_votes_or_none_gives_no_edges(saved):
    table = pd.read_csv(saved(rows("voter,item,vote\n", "{},{},{}")))
    for part in (table, table[:1], table[:0]):
        edges = build_votes(part)
        assert edges.empty and list(edges) == ["src", "dst", "weight"]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("a,b\n1.5,NA\n,-2\n3,4\n", []),
        ("site;b;a;Year\nx;;1,5;1990\ny;-2;?;1995\nz;4;3;1997\n", ["site", "Year"]),
        (",a,b\n7,1.5,\n3,,-2\n9,3,4\n", ["1"]),
    ],
)
def test_labels_are_told_from_variables(saved, text, labels):
    found = read_measurements(open_table(saved(text), ReadOptions()), None, None)
    assert (found.variables.to_pylist(), found.labels) == (["a", "b"], labels)
    np.testing.assert_equal(found.values, [[1.5, NAN], [NAN, -2], [3, 4]])


@pytest.mark.parametrize("cell", ["<0.1", "inf", "up", '"1,234"'])
def test_a_measurement_that_is_no_number_is_refused(saved, cell):
    with pytest.raises(InputError, match=r'line 4: .* in "b"'):
        build_correlation(saved(f"a,b\n1,2.5\n5,3\n2,{cell}\n"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("build", "text"),
    [
        (build_votes, rows("voter,item,vote\n", "{},{},{}")),
        (build_votes, grid("name,b0,b1,b2\n", words=("1", "-1", "0", ""))),
        (build_correlation, "site,a,b\nx,1.5,\ny,2,-2\nz,3,4\nw,1e3,7\n"),
    ],
)
def test_a_damaged_table_is_read_or_refused(saved, build, text):
    rng = random.Random(0)
    pieces = [b"", b"1e999", b"\xef\xbb\xbf", *(bytes([c]) for c in b',;"\n\r\t #.-09\0\xff')]
    for _ in range(300):
        content = bytearray(text.encode())
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 1, 5, 200])] = rng.choice(pieces)
        with suppress(InputError):
            assert build(saved(bytes(content)), min_shared=3).weight.between(-1, 1).all()


def test_a_row_of_totals_is_no_observation(saved):
    with pytest.raises(InputError, match="line 5: is the sum"):
        build_correlation(saved("site,a,b\nx,1,2.5\ny,5,3\nz,2,\nTotal,8,5.5\n"))
