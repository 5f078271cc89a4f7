from fractions import Fraction

import numpy as np
import pyarrow as pa
import pytest

from factions.algorithms.tracking.changes import assign_tracks, members_of


def members(*groups):
    """A group is its sides, with | between them."""
    rows = [
        (g, s, v)
        for g, group in enumerate(groups)
        for s, side in enumerate(group.split("|"))
        for v in side
    ]
    kinds = {"group": pa.int64(), "side": pa.int64(), "vertex": pa.string()}
    return pa.Table.from_pylist(
        [dict(zip(kinds, row, strict=True)) for row in rows], pa.schema(kinds)
    )


def changes(*periods):
    tracked = None
    for groups in periods:
        tracked, table = assign_tracks(tracked, members(*groups), len(groups))
    return [
        (t, c, o, "".join(j), "".join(gone))
        for t, c, o, j, gone in zip(*table.to_pydict().values(), strict=True)
    ]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (
            ["ab|cd", "xy|z"],
            ["z|yx", "cd|ab"],
            [(1, "same", None, "", ""), (0, "same", None, "", "")],
        ),
        (["abc|de"], ["ab|cdef"], [(0, "changed", None, "cf", "c")]),
        (["abc", "de"], ["abcde"], [(0, "changed", None, "de", ""), (1, "merged", 0, "", "de")]),
        (["abcde"], ["de", "abc"], [(1, "split", 0, "de", ""), (0, "changed", None, "", "de")]),
        (["a|b"], ["a|c"], [(1, "born", None, "ac", ""), (0, "ended", None, "", "ab")]),
        (["ab"], [], [(0, "ended", None, "", "ab")]),
        (["ab|cd"], ["ab|cd", "ab|ce"], [(0, "same", None, "", ""), (1, "born", None, "abce", "")]),
    ],
)
def test_each_kind_of_change(before, after, expected):
    assert changes(before, after) == expected


def test_the_number_of_a_track_that_ended_is_never_given_to_another_group():
    assert changes(["ab", "cd"], ["ab"], ["ab", "xy"])[1][:2] == (2, "born")


@pytest.mark.parametrize(
    ("before", "after", "continues"),
    [
        ("abcd", "abxy", True),  # a Jaccard index of 1/3, and half of each is not most
        ("abcd", "abxyz", False),  # 2/7
        ("abc", "abtuvwxyz", True),  # 1/5, and most of the first is in the second
        ("abc", "abstuvwxyz", False),  # 2/11
        ("abtuvwxyz", "abc", True),
        ("a", "ab", False),  # a pair of vertices that were alone is born
        ("ab", "ac", False),  # one shared member is a coincidence
    ],
)
def test_a_track_continues_from_the_documented_jaccard_index(before, after, continues):
    assert (changes([before], [after])[0][1] == "changed") == continues


def continuations(before, after):
    """For each later group, the earlier one that it continues, by the documented rule."""
    pairs = []
    for i, old in enumerate(map(set, before)):
        for j, new in enumerate(map(set, after)):
            shared, jaccard = len(old & new), Fraction(len(old & new), len(old | new))
            nested = 2 * shared > min(len(old), len(new))
            if shared > 1 and jaccard >= Fraction(1, 5 if nested else 3):
                pairs.append((-jaccard, i, j))
    found = {}
    for _, i, j in sorted(pairs):
        if j not in found and i not in found.values():
            found[j] = i
    return found


@pytest.mark.parametrize("seed", range(20))
def test_the_best_matches_are_made_first(seed):
    rng, letters = np.random.default_rng(seed), list("abcdefghijklmnopqrstuvwx")
    before, after = (
        ["".join(group) for group in np.split(rng.permutation(letters), cuts)]
        for cuts in ([2, 5, 9, 15], [3, 7, 12])
    )
    rows = changes(before, after)[: len(after)]
    found = {j: row[0] for j, row in enumerate(rows) if row[1] in ("same", "changed")}
    assert found == continuations(before, after)


def test_in_every_gang_only_the_member_who_changes_sides_moves():
    before, after = ["abc|def", "ghi|jkl|mn", "opq|rs"], ["defa|bc", "jklg|mn|hi", "rso|pq"]
    assert [row[3:] for row in changes(before, after)] == [("a", "a"), ("g", "g"), ("o", "o")]


def test_when_sides_merge_or_split_the_smaller_part_has_moved():
    assert changes(["abc|de|xy"], ["xy|abcde"])[0][3:] == ("de", "de")
    assert changes(["xy|abcde"], ["abc|de|xy"])[0][3:] == ("de", "de")


def test_neutral_vertices_are_in_no_tracked_group():
    table = members_of(pa.table({"camp": [0, -1, 1], "vertex": list("abc")}), "camp")
    assert table.to_pydict() == {"group": [0, 1], "side": [0, 0], "vertex": ["a", "c"]}


@pytest.mark.parametrize(
    ("periods", "expected"),
    [
        (  # A bloc takes back its splinter, although that has outgrown it.
            [["abcdef"], ["abcd", "efxyz"], ["abcdefxyz"]],
            [(0, "changed", None, "efxyz", ""), (1, "merged", 0, "", "efxyz")],
        ),
        (  # Two blocs part again, and the smaller has its old track.
            [["abcd", "xyz"], ["abcdxyz"], ["abcd", "xyz"]],
            [(0, "changed", None, "", "xyz"), (1, "split", 0, "xyz", "")],
        ),
        ([["ab|cd"], [], ["ab|cde"]], [(0, "born", None, "abcde", "")]),
        ([["ab|cd"], [], [], ["ab|cd"]], [(1, "born", None, "abcd", "")]),
        (  # A split that lasts is not undone.
            [["abcdefg"], ["abcd", "efg"], ["abc", "defg"]],
            [(0, "changed", None, "", "d"), (1, "changed", None, "d", "")],
        ),
    ],
)
def test_a_track_outlasts_one_odd_period(periods, expected):
    assert changes(*periods) == expected


@pytest.mark.parametrize("periods_apart", [2, 5])
@pytest.mark.parametrize("splinter", ["efxyz", "efgxy"])
def test_a_bloc_that_takes_back_a_splinter_that_outgrew_it_keeps_its_track(splinter, periods_apart):
    rows = changes(["abcdefg"], *[["abcd", splinter]] * periods_apart, ["abcd" + splinter])
    assert rows == [(0, "changed", None, splinter, ""), (1, "merged", 0, "", splinter)]


def test_blocs_that_were_never_one_merge_under_the_track_of_the_larger():
    rows = changes(["abcd"], ["abcd", "vwxyz"], ["abcd", "vwxyz"], ["abcdvwxyz"])
    assert [row[:3] for row in rows] == [(1, "changed", None), (0, "merged", 1)]


def test_a_track_does_not_leap_to_members_that_it_had_lost():
    periods = (
        ["abcdef", "pqrstu", "wxyz"],
        ["abc", "defpqrstu", "wxyz"],
        ["abcwxyz", "def", "pqrstu"],
    )
    rows = [row[:3] for row in changes(*periods)]
    assert rows == [(2, "changed", None), (3, "split", 1), (1, "changed", None), (0, "merged", 2)]


def test_lone_vertices_show_only_in_the_groups_that_they_join_or_leave():
    before, after = ["abcd", "p", "q", "r"], ["abcp", "d", "q", "s"]
    assert changes(before) == [(0, "born", None, "abcd", "")]
    assert changes(before, after) == [(0, "changed", None, "p", "d")]
