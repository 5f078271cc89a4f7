"""A guess is checked against the values, and only what is ambiguous is refused."""

import numpy as np
import pandas as pd
import pytest

import factions
from networks import frame, random_edges, refused

EDGES = random_edges(3, vertices=20, weighted=False).astype(int)
ROWS = EDGES.to_numpy().tolist()


@pytest.fixture
def saved(tmp_path):
    def save(lines, name="table.txt"):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return save


def read(file, **options):
    return factions.load(file, **options).edges.to_numpy().tolist()


@pytest.mark.parametrize("header", ["i,j,v", "I,J,V", "u,v,j"])
def test_letters_name_the_ends_only_as_a_pair(saved, header):
    assert read(saved([header, *(f"{a},{b},{w}" for a, b, w in ROWS)])) == ROWS


def test_a_line_of_counts_is_not_taken_for_an_edge(saved):
    file = saved(["20 25 90", *(f"{a} {b} {w}" for a, b, w in ROWS)])
    with refused("may count the vertices.*--skip-lines 1"):
        read(file)
    assert read(file, skip_lines=1) == ROWS and len(read(file, header=False)) == len(ROWS) + 1


def test_row_numbers_are_not_taken_for_sources(saved):
    pairs = EDGES.sample(15, random_state=0).iloc[:, :2].to_numpy().tolist()
    file = saved([f"{at},{a},{b}" for at, (a, b) in enumerate(pairs, 1)])
    with refused("2 and 3.*--pair-columns"):
        factions.predict_signs(EDGES, file)
    found = factions.predict_signs(EDGES, file, pair_columns="2,3")
    assert found[["src", "dst"]].to_numpy().tolist() == pairs


def test_two_long_rows_are_not_taken_for_two_pairs(saved):
    file = saved([" ".join(map(str, EDGES[end][:9])) for end in ("src", "dst")])
    with refused("two rows"):
        factions.predict_signs(EDGES, file)
    with refused("two rows"):
        factions.load(file, format="edges")


def test_a_row_for_each_vote_is_not_silently_a_row_for_each_voter():
    rng, cells = np.random.default_rng(0), [(p, f"J{j}") for p in range(900, 920) for j in range(6)]
    table = pd.DataFrame(cells, columns=["post", "rater"]).assign(stamp=10**9 + 7 * np.arange(120))
    table = table.assign(**{name: rng.integers(0, 2, 120) for name in ("fair", "clear", "rude")})
    assert '"post" and "rater" tell the rows apart' in " ".join(
        factions.build_votes(table).attrs["notes"]
    )


def test_rounded_ids_get_a_warning(saved):
    file = saved(["src,dst,weight", "1.4471E+18,5,1", "1447100417722908673,5,-1"])
    assert '"1.4471E+18" look rounded' in factions.describe(file)["notes"][0]


def test_arcs_of_one_sign_that_are_listed_both_ways_get_a_warning():
    edges = random_edges(0, weighted=False)
    back = edges[edges.weight > 0].rename(columns={"src": "dst", "dst": "src"})
    found = factions.predict_signs(pd.concat([edges, back]), [(0, 1)], directed=True)
    assert "--undirected" in found.attrs["notes"][0]


@pytest.mark.parametrize("remark", ['""Protest""', '"Protest', '"Stop" he said'])
def test_a_stray_quote_counts_only_in_a_column_that_is_used(saved, remark):
    lines = [f"{a}\t{remark if a % 2 else 'talks'}\t{b}\t{w}" for a, b, w in ROWS]
    file = saved(["source\tremark\ttarget\tweight", *lines])
    assert read(file) == ROWS
    with refused("a quoted field must end"):
        read(file, columns="remark,target,weight")


@pytest.mark.parametrize(
    ("other", "stated"), [("2/20/2021", None), ("20 Feb 2021", None), ("2/3/2021", "%m/%d/%Y")]
)
@pytest.mark.parametrize("iso_days", [1, 5])
def test_iso_dates_may_stand_among_those_of_another_style(other, stated, iso_days):
    dates = [*(f"2020-03-0{day + 1}" for day in range(iso_days)), other, other.replace("21", "22")]
    edges = frame([(at, at + 1, -1) for at in range(len(dates))]).assign(date=dates)
    found = factions.find_timeline(edges, time="date", every="1m", time_format=stated)
    assert found.members.period.unique().tolist() == ["2020-03", "2021-02", "2022-02"]
    if stated:
        with refused("day or its month first"):
            factions.find_timeline(edges, time="date")


def test_a_constant_column_is_a_warning_and_no_refusal():
    edges = frame([(at, at + 1, 1) for at in range(1_200)]).assign(likelihood=1)
    found = factions.describe(edges)
    assert found["edges"] == 1_200 and '"likelihood"' in found["notes"][0]


def test_an_error_lists_the_columns_or_counts_the_rest():
    table = EDGES.assign(**{f"c{at}": 0 for at in range(70)})
    with refused('"c56" and 13 more'):
        factions.load(table, columns="src,nope")


def test_records_of_several_lines_are_named_as_such(saved):
    lines = [
        line for a, b, w in ROWS for line in (f"SRC:u{a}", f"TGT:u{b}", f"VOT:{w}", "TXT:a, b", "")
    ]
    with refused('records of several lines, with the keys "SRC", "TGT"'):
        read(saved(lines))


@pytest.mark.parametrize(
    "command",
    [
        "stats",
        "balance",
        "rank",
        "gangs --out OUT",
        "timeline --time year --out OUT",
        "build sample --vertices 3 --out OUT.csv",
    ],
)
def test_skipped_rows_are_a_warning_with_their_count(cli, saved, tmp_path, command):
    file = saved(
        ["src,dst,weight,year", *(f"{a},{b},{w},2020" for a, b, w in ROWS), *["1,,1,2020"] * 3]
    )
    done = cli(*command.replace("OUT", str(tmp_path / "out")).split(), file, "--skip-bad-rows")
    assert done.returncode == 0 and f"Warning: 3 of {len(ROWS) + 3} rows" in done.stderr


def test_a_quoted_field_of_two_lines_makes_no_edge(saved):
    lines = [
        "src\tdst\tsign\ttext\tyear\tlikes",
        'a\tb\t-1\t"one',
        'two"\t2020\t7',
        "b\tc\t1\tx\t2020\t1",
    ]
    with refused("line 3: a quoted field must end"):
        read(saved(lines), columns="src,dst,sign")


@pytest.mark.parametrize(("iso", "warned"), [("2020-03-01", True), ("2020-03-21", False)])
def test_dates_that_a_spreadsheet_has_half_converted_get_a_warning(iso, warned):
    edges = frame([(1, 2, -1), (3, 4, -1)]).assign(date=[iso, "13/01/2020"])
    assert (
        any("swapped" in note for note in factions.find_timeline(edges, time="date").run["notes"])
        == warned
    )


def test_ids_with_prefixes_are_no_records(saved):
    lines = [line for at in range(3) for line in (f"user:{at},item:1", f"item:1,user:{at}")]
    assert len(read(saved(lines))) == 3
