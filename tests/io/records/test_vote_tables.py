"""Votes in awkward tables, and by period."""

import numpy as np
import pandas as pd
import pytest

from factions import InputError, build_votes, find_timeline, generate

LINE = np.random.default_rng(0).integers(2, size=30)
NAMES = ["Ann", "Bob", "Cy", "Di", "Ed", "Flo"]
GRID = pd.DataFrame([LINE] * 3 + [1 - LINE] * 3, pd.Index(NAMES, name="name")).add_prefix("v")
ROWS = GRID.reset_index().melt("name", var_name="item", value_name="vote")
SESSIONS = ROWS.assign(session=np.arange(180) // 90, item=np.arange(180) // 6 % 15)
DAYS = pd.Index(pd.date_range("2020-01-01", periods=15).repeat(2).astype(str), name="held")
CHANGED = pd.concat([ROWS[:40].assign(vote=1 - ROWS.vote), ROWS])


@pytest.fixture
def build(tmp_path):
    def run(table, **options):
        table.to_csv(tmp_path / "t.csv", index=table.index.name is not None)
        return build_votes(tmp_path / "t.csv", **options)

    return run


def is_right(edges):
    return edges.equals(build_votes(GRID)) and len(edges) == 15


@pytest.mark.parametrize(
    "table",
    [
        GRID.T.set_axis(DAYS),
        GRID.T.set_axis(DAYS).assign(passed=1, total=6),
        GRID.set_axis(range(1, 31), axis=1).assign(party="R")[["party", *range(1, 31)]],
        GRID.assign(**{"group-id": [0, 0, 0, 1, 1, 1], "n-votes": 30}).iloc[
            :, [30, 31, *range(30)]
        ],
    ],
)
def test_labels_and_orientation_are_told_from_the_table(build, table):
    assert is_right(edges := build(table)) and not edges.attrs["notes"]


@pytest.mark.parametrize(
    ("table", "cause", "options"),
    [
        (GRID.T.rename_axis("title"), "--transpose", {"transpose": True}),
        (GRID.assign(lawyer=[1, 0] * 3), "--ignore lawyer", {"ignore": "lawyer"}),
        (GRID.assign(v30=9), "--missing", {"missing": 9}),
        (SESSIONS, "--columns name,session+item,vote", {"columns": "name,session+item,vote"}),
        (CHANGED, "--merge last", {"merge": "last"}),
    ],
)
def test_what_is_unclear_is_said_with_a_flag_that_works(build, table, cause, options):
    try:
        message = " ".join(build(table).attrs["notes"])
    except InputError as error:
        message = error.for_shell
    assert cause in message and is_right(build(table, **options))


def test_two_chambers_that_number_their_items_alike_are_pointed_out(build):
    both = pd.concat([ROWS.assign(chamber=1), ROWS.assign(chamber=2, name=ROWS.name + "2")])
    assert "name,chamber+item,vote" in build(both).attrs["notes"][0]


def test_a_voter_may_be_named_by_two_columns(build):
    edges = build(ROWS.assign(last="Lee"), columns="name+last,item,vote")
    assert edges.src[0] == "Ann Lee" and len(edges) == 15


def test_names_that_differ_invisibly_are_pointed_out(build):
    names = ROWS.name.where(ROWS.index < 90, ROWS.name + "\u200b")
    assert "differ only in" in build(ROWS.assign(name=names)).attrs["notes"][0]


def test_an_item_in_full_width_digits_is_pointed_out(build):
    items = ROWS.item.where(ROWS.index > 0, "v\uff10")
    assert "differ only in" in build(ROWS.assign(item=items)).attrs["notes"][0]


def test_the_last_vote_is_the_latest_in_time(build):
    dated = CHANGED.assign(date=["2020-01-01"] * 40 + ["2020-02-01"] * 180)[::-1]
    assert is_right(build(dated, time="date", merge="last").drop(columns="period"))


@pytest.mark.parametrize("measure", ["correlation", "agreement"])
def test_each_period_has_the_network_of_its_own_votes(measure):
    votes, _ = generate("votes", vertices=12, years=2)
    edges = build_votes(votes, time="date", every="6m", measure=measure)
    starts = ["2015-01", "2015-07", "2016-01", "2016-07"]
    for start, stop in zip(starts, [*starts[1:], "2017"], strict=True):
        alone = build_votes(votes[(votes.date >= start) & (votes.date < stop)], measure=measure)
        assert len(alone) and edges[edges.period == start].weight.tolist() == alone.weight.tolist()
    periods = find_timeline(edges, time="period", job="cluster").run["metrics"]["periods"]
    assert [period["period"] for period in periods] == starts


def test_a_timeline_points_out_spellings_that_never_share_a_period():
    edges = pd.DataFrame({"src": ["A B", "A\xa0B"], "dst": "C", "weight": -1, "year": [2020, 2021]})
    assert "differ only in" in find_timeline(edges, time="year").run["notes"][0]
