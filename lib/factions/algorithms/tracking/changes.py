"""Give groups their tracks, and list what changed since the earlier result."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.algorithms.tracking.matching import Membership, match_groups
from factions.core.ids import indices_of, number_ids
from factions.core.native import Array, offsets

CHANGES = ("born", "same", "changed", "merged", "split", "ended")
BORN, SAME, CHANGED, MERGED, SPLIT, ENDED = range(6)


class Tracked(NamedTuple):
    """A result's members, the track of each of its groups, and the lowest track never yet given.

    `changes` is the table of changes that led to it, if it has one. `parent` has, for each
    group, the track from which its own broke away, or -1. Only a timeline knows that.
    """

    members: pa.Table  # group, side, vertex
    track: Array
    next_track: int
    changes: pa.Table | None = None
    parent: Array | None = None


def members_of(table: pa.Table, key: str = "group") -> pa.Table:
    """Return members as group, side and vertex, without those whose `key` is -1."""
    group = table[key].to_numpy()
    side = table["side"] if "group" in table.column_names else np.zeros(len(group), np.int64)
    return pa.table({"group": group, "side": side, "vertex": table["vertex"]}).filter(group >= 0)


def assign_tracks(
    earlier: Tracked | None, members: pa.Table, count: int
) -> tuple[Tracked, pa.Table]:
    """Give `count` groups their tracks, and return them with the table of changes.

    That table has a row for each of these groups, and then one for each earlier group that is gone.
    A lone vertex has a track but no row, since its coming and going is no event of a group.
    """
    earlier = earlier or Tracked(members[:0], np.empty(0, np.int64), 0)
    ids = [table["vertex"].combine_chunks() for table in (earlier.members, members)]
    names, codes = number_ids([column for column in ids if len(column)] or ids[1:])
    old = _membership(earlier.members, codes[: len(ids[0])], len(earlier.track))
    new = _membership(members, codes[len(ids[0]) :], count)
    older_track, older = _undo_changes(earlier, old, names)
    parents = np.full(old.n_groups, -1) if earlier.parent is None else earlier.parent
    became, parent_groups = map(pd.Index(earlier.track).get_indexer, (older_track, parents))
    matches = match_groups(old, new, older, became, parent_groups)
    predecessor, resumed, same, split_from, merged_into, _ = matches

    known, fresh = np.append(earlier.track, -1), predecessor < 0
    track = np.where(fresh, np.append(older_track, -1)[resumed], known[predecessor])
    unnumbered = int((track < 0).sum())
    track[track < 0] = earlier.next_track + np.arange(unnumbered)
    gone = np.setdiff1d(np.arange(old.n_groups), predecessor)
    change = np.append(
        np.select([same, ~fresh, split_from >= 0], [SAME, CHANGED, SPLIT], BORN),
        np.where(merged_into[gone] >= 0, MERGED, ENDED),
    )
    other = np.append(known[split_from], np.append(track, -1)[merged_into[gone]])
    # Each earlier group's row in the table: that of its successor, or one of its own at the end.
    row = np.empty(old.n_groups, np.int64)
    row[predecessor[~fresh]], row[gone] = np.flatnonzero(~fresh), count + np.arange(len(gone))
    joined, left = _joined_and_left(old._replace(group=row[old.group]), new)
    table = {
        "track": np.append(track, earlier.track[gone]),
        "change": pa.array(CHANGES).take(change),
        "other_track": pa.array(other, mask=other < 0),
        "joined": _list_column(*joined, names, len(change)),
        "left": _list_column(*left, names, len(change)),
    }
    largest = np.append(new.sizes, np.zeros(len(gone), np.int64))
    largest[row] = np.maximum(largest[row], old.sizes)
    changes = pa.table(table).filter(largest > 1)
    parent = np.where(fresh, known[matches.parent], np.append(parents, -1)[predecessor])
    return Tracked(members, track, earlier.next_track + unnumbered, changes, parent), changes


def _undo_changes(result: Tracked, groups: Membership, names: pa.Array) -> tuple[Array, Membership]:
    """Return the tracks that a result altered, and their members before that, without sides.

    `groups` has the result's own members, as indices of `names`.
    """
    if result.changes is None or not len(result.changes):
        none = np.empty(0, np.int64)
        return none, Membership(none, none, none, 0)
    altered = result.changes.filter(pc.not_equal(result.changes["change"], CHANGES[SAME]))
    track = altered["track"].to_numpy()

    def keys_of(column: pa.ListArray) -> Array:
        if not len(ids := column.flatten()):
            return np.empty(0, np.int64)
        vertex = indices_of(names, ids)
        # One who is in no group any more still counts towards the size.
        vertex = np.where(vertex < 0, len(names) + np.arange(len(ids)), vertex)
        return np.asarray(pc.list_parent_indices(column).to_numpy().astype(np.int64) << 32 | vertex)

    joined, left = (keys_of(altered[name].combine_chunks()) for name in ("joined", "left"))
    now = groups._replace(group=pd.Index(track).get_indexer(result.track)[groups.group]).keys
    keys = np.append(now[(now >= 0) & ~np.isin(now, joined)], left)
    return track, Membership(keys >> 32, 0 * keys, keys & 0xFFFFFFFF, len(track))


def _membership(members: pa.Table, vertex: Array, count: int) -> Membership:
    return Membership(members["group"].to_numpy(), members["side"].to_numpy(), vertex, count)


def _joined_and_left(
    old: Membership, new: Membership
) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """Return the rows and vertices of the members who joined, and of those who left.

    A member who changes sides within a gang is listed as both leaving and joining it.
    """
    keys = [old.keys, new.keys]
    _, before, after = np.intersect1d(keys[0], keys[1], assume_unique=True, return_indices=True)
    # Match sides one to one, greedily by the number of members that they share.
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


def _list_column(row: Array, vertex: Array, names: pa.Array, rows: int) -> pa.Array:
    """Return a column with the list of each row's vertex names. `row` must be sorted."""
    starts = offsets(np.bincount(row, minlength=rows)).astype(np.int32)
    return pa.ListArray.from_arrays(starts, names.take(vertex))


def count_changes(changes: pa.Table) -> dict[str, int]:
    """Count the rows of a table of changes by their kind."""
    counts = Counter(changes["change"].to_pylist())
    return {change: counts[change] for change in CHANGES}
