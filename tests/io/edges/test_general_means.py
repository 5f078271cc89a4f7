"""--missing, A-B in --columns, and the warnings that point to them."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import factions
from networks import frame, random_edges, refused

GAPS = [("a", "b", "1"), ("a", "NA", "-1"), ("b", "c", "-9.0"), ("c", "d", "NA"), ("d", "a", "-2")]
FLAGS = [("a", "b", True, False), ("b", "c", False, True), ("c", "d", False, False)]
FLAGS += [("d", "a", True, True)]


def edges_of(data, **options):
    return factions.load(data, directed=True, **options).edges.to_numpy().tolist()


@pytest.fixture(params=["csv", "parquet", "frame"])
def stored(request, tmp_path):
    def store(table):
        if request.param == "frame":
            return table
        getattr(table, f"to_{request.param}")(tmp_path / "table", index=False)
        return tmp_path / "table"

    return store


def test_rows_with_a_missing_code_are_dropped_and_counted(stored):
    data = stored(frame(GAPS))
    assert edges_of(data, missing="NA,-9") == [["a", "b", 1], ["d", "a", -2]]
    counts = factions.describe(data, missing=["NA", -9])
    assert [counts[n] for n in ("rows", "missing_rows", "bad_rows", "merged_rows")] == [5, 3, 0, 0]


def test_a_code_also_drops_what_pandas_made_of_it_and_entries_of_a_matrix():
    table = frame([(1, 2, 1), (2, np.nan, -1), (3, 1, -9), (3, 2, -1)])
    assert edges_of(table, missing="NA,-9") == [[1, 2, 1], [3, 2, -1]]
    assert edges_of(sp.coo_array([[0, -9], [-1, 0]]), missing=-9) == [[1, 0, -1]]


@pytest.mark.parametrize("form", ["file", "frame", "array"])
def test_gaps_in_a_square_matrix_are_refused_until_their_code_is_given(form, tmp_path):
    table = pd.DataFrame([[0, 1, np.nan], [1, 0, -1], [np.nan, -1, 0]], [*"abc"], [*"abc"])
    table.to_csv(file := tmp_path / "matrix.csv", na_rep="NA")
    data = {"file": file, "frame": table, "array": table.to_numpy()}[form]
    with pytest.raises(factions.InputError, match=r"row [a0], column [c2].*missing"):
        factions.describe(data)
    a, b, c = range(3) if form == "array" else "abc"
    assert edges_of(data, missing="NA") == [[a, b, 1], [b, a, 1], [b, c, -1], [c, b, -1]]


def test_the_names_in_a_difference_show_which_row_is_the_header(tmp_path):
    (file := tmp_path / "votes.csv").write_text("Votes,of,the,club\nann,on,yes,no\nann,bob,0,1\n")
    assert edges_of(file, columns="ann,on,yes-no") == [["ann", "bob", -1]]


def test_the_flag_may_be_repeated_and_reaches_a_timeline(cli, tmp_path):
    frame(GAPS).assign(year=2020).to_csv(file := tmp_path / "gaps.csv", index=False)
    flags = "--missing", "NA", "--missing=-9", "--time", "year", "--out", tmp_path / "out"
    assert cli("timeline", file, *flags).returncode == 0
    assert factions.read_result(tmp_path / "out").run["input"]["missing_rows"] == 3


@pytest.mark.parametrize("directed", [False, True])
def test_a_placeholder_that_is_a_hub_gets_a_warning_and_namibia_does_not(directed):
    ring = [(f"c{at}", f"c{(at + 1) % 12}", -1) for at in range(12)]
    for ties, warned in [(2, False), (10, True)]:
        edges = frame(ring + [(f"c{at}", "NA", 1) for at in range(ties)])
        notes = factions.rank_vertices(edges, directed=directed).attrs["notes"]
        assert any(note.endswith("pass --missing NA") for note in notes) == warned


def test_the_adjective_unknown_is_no_placeholder():
    assert not factions.describe("sample:wordnet")["notes"]


@pytest.mark.parametrize(
    ("negatives", "advice"), [([-9], "=-9"), ([-99, -9], "=-99,-9"), ([-9, -1], None)]
)
def test_a_code_that_supplies_every_negative_sign_gets_a_warning(negatives, advice):
    edges = frame([(at, at + 1, weight) for at, weight in enumerate([3, 5, *negatives])])
    found = [note for note in factions.describe(edges)["notes"] if "--missing" in note]
    assert [note.rpartition("--missing")[2] for note in found] == [advice] * bool(advice)


@pytest.mark.parametrize("kind", [bool, int])
def test_one_flag_less_another_is_advised_and_gives_the_signs(stored, kind):
    table = pd.DataFrame(FLAGS, columns=["source", "target", "is-inhibition", "is_stimulation"])
    data = stored(table.astype(dict.fromkeys(table.columns[2:], kind)))
    with refused("--columns 'source,target,is_stimulation-is-inhibition'"):
        factions.load(data)
    for difference in ("is_stimulation-is-inhibition", "4-3"):
        assert edges_of(data, columns=f"1,2,{difference}") == [["a", "b", -1], ["b", "c", 1]]


def test_counts_are_subtracted_and_a_bad_cell_is_named(stored):
    table = pd.DataFrame({"u": [1, 2], "v": [2, 3], "likes": ["5", "1"], "dislikes": ["2", "4"]})
    assert edges_of(stored(table), columns="u,v,likes-dislikes") == [[1, 2, 3], [2, 3, -3]]
    with refused('"few" is not a number'):
        factions.load(stored(table.assign(likes="yes", dislikes=["no", "few"])), columns="u,v,3-4")


def test_votes_in_flags_give_the_network_of_the_votes_themselves():
    votes = factions.generate("votes", vertices=12, years=1, items=40).edges.iloc[:, :3]
    said = votes.vote.isin(["yes", "no"]) & (np.random.default_rng(0).random(len(votes)) < 0.8)
    yes = votes.vote == "yes"
    flags = votes.drop(columns="vote").assign(yes=1 * (yes & said), no=1 * (~yes & said))
    expected = factions.build_votes(votes[said])
    assert (
        len(expected)
        and "yes-no" in factions.build_votes(flags, columns="1,2,yes").attrs["notes"][0]
    )
    assert factions.build_votes(flags, columns="1,2,yes-no", missing=0).equals(expected)


def test_executors_drop_and_subtract_as_the_driver_does(spark, tmp_path):
    edges = random_edges(0).assign(no=1, weight=lambda table: table.weight.round() + 1)
    edges.to_csv(tmp_path / "edges.csv", index=False)
    options = {"columns": "src,dst,weight-no", "missing": 7}
    expected = factions.load(edges, **options)
    assert expected.counts["missing_rows"] > 0
    for data in (tmp_path / "edges.csv", spark.createDataFrame(edges)):
        with factions.load(data, engine="spark", **options) as network:
            assert network.counts == expected.counts


def test_a_code_applies_to_the_columns_of_a_difference_unless_it_is_a_flags_value(stored):
    table = pd.DataFrame({"u": [*"abc"], "v": [*"bcd"], "yes": [1, 0, 9], "no": [0, 1, 9]})
    assert edges_of(stored(table), columns="u,v,yes-no", missing="0,9") == [
        ["a", "b", 1],
        ["b", "c", -1],
    ]
    counts = factions.build_votes(stored(table), columns="u,v,yes-no", missing=9).attrs
    assert (counts["votes"], counts["abstentions"]) == (2, 0)
