import pyarrow as pa
import pytest

from factions.algorithms.tracking.changes import assign_tracks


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


def test_the_number_of_a_track_that_ended_is_never_given_again():
    assert changes(["ab", "cd"], ["ab"], ["ab", "xy"])[1][:2] == (2, "born")
