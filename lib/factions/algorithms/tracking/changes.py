"""Give groups their tracks, and say what changed."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.algorithms.tracking.matching import Roll, match
from factions.core.columns import group_column
from factions.core.ids import number_ids
from factions.core.native import Array, offsets

CHANGES = ("born", "same", "changed", "merged", "split", "ended")
BORN, SAME, CHANGED, MERGED, SPLIT, ENDED = range(6)


class Tracked(NamedTuple):
    """Groups with their tracks. No track from `unused` on has ever been given."""

    members: pa.Table  # group, side, vertex
    track: Array
    unused: int


def members_of(table: pa.Table) -> pa.Table:
    """Any job's members as group, side and vertex, less those in no group."""
    group = table[group_column(table.column_names)].to_numpy()
    side = table["side"] if "group" in table.column_names else np.zeros(len(group), np.int64)
    return pa.table({"group": group, "side": side, "vertex": table["vertex"]}).filter(group >= 0)


def follow(earlier: Tracked | None, members: pa.Table, count: int) -> tuple[Tracked, pa.Table]:
    """The tracks of `count` groups, and the table of changes."""
    earlier = earlier or Tracked(members[:0], np.empty(0, np.int64), 0)
    ids = [table["vertex"].combine_chunks() for table in (earlier.members, members)]
    names, codes = number_ids([column for column in ids if len(column)] or ids[1:])
    old = _roll(earlier.members, codes[: len(ids[0])], len(earlier.track))
    new = _roll(members, codes[len(ids[0]) :], count)
    carries, same, split_from, merged_into = match(old, new)

    known, fresh = np.append(earlier.track, -1), carries < 0
    track = np.where(fresh, earlier.unused + np.cumsum(fresh) - 1, known[carries])
    gone = np.setdiff1d(np.arange(old.total), carries)
    change = np.append(
        np.select([same, ~fresh, split_from >= 0], [SAME, CHANGED, SPLIT], BORN),
        np.where(merged_into[gone] >= 0, MERGED, ENDED),
    )
    other = np.append(known[split_from], np.append(track, -1)[merged_into[gone]])
    # Each earlier group's row in the table: that of its heir, or one of its own at the end.
    row = np.empty(old.total, np.int64)
    row[carries[~fresh]], row[gone] = np.flatnonzero(~fresh), count + np.arange(len(gone))
    joined, left = _movers(old._replace(group=row[old.group]), new)
    table = {
        "track": np.append(track, earlier.track[gone]),
        "change": pa.array(CHANGES).take(change),
        "other_track": pa.array(other, mask=other < 0),
        "joined": _lists(*joined, names, len(change)),
        "left": _lists(*left, names, len(change)),
    }
    return Tracked(members, track, earlier.unused + int(fresh.sum())), pa.table(table)


def _roll(members: pa.Table, vertex: Array, count: int) -> Roll:
    return Roll(members["group"].to_numpy(), members["side"].to_numpy(), vertex, count)


def _movers(old: Roll, new: Roll) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """Rows and vertices, for those who joined and those who left. Who changes sides does both."""
    keys = [roll.group.astype(np.int64) << 32 | roll.vertex for roll in (old, new)]
    _, before, after = np.intersect1d(keys[0], keys[1], assume_unique=True, return_indices=True)
    # A side carries on the earlier side that it has most members of, and no two carry on one.
    moves = (new.group[after].astype(np.int64) << 20 | new.side[after]) << 20 | old.side[before]
    kinds, kind, counts = np.unique(moves, return_inverse=True, return_counts=True)
    kept = np.argsort(-counts, kind="stable")
    for side in (kinds >> 20, (kinds >> 40) << 20 | kinds & (1 << 20) - 1):
        kept = kept[np.sort(np.unique(side[kept], return_index=True)[1])]
    stays = np.isin(kind, kept)
    joined, left = (
        np.sort(np.delete(key, at[stays]))
        for key, at in zip(keys[::-1], (after, before), strict=True)
    )
    return (joined >> 32, joined & 0xFFFFFFFF), (left >> 32, left & 0xFFFFFFFF)


def _lists(row: Array, vertex: Array, names: pa.Array, rows: int) -> pa.Array:
    starts = offsets(np.bincount(row, minlength=rows)).astype(np.int32)
    return pa.ListArray.from_arrays(starts, names.take(vertex))


def tally(changes: pa.Table) -> dict[str, int]:
    counts = Counter(changes["change"].to_pylist())
    return {change: counts[change] for change in CHANGES}
