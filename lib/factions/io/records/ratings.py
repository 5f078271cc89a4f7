"""Friendships and ratings as numbered chunks. Users and items have separate ids."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.core.ids import indices_of, number_ids
from factions.core.matrix import Entries
from factions.core.native import Array
from factions.io.edges.rows import Rows, number_rows


class Chunk(NamedTuple):
    """Ratings (user, item, rating), or friendships (user, user) if there are no `items`."""

    users: pa.Array
    items: pa.Array | None
    entries: Entries
    tally: Counter[str]

    def user_counts(self) -> tuple[pa.Array, Array]:
        rated = self.entries.src[: 0 if self.items is None else None]
        return self.users, np.bincount(rated, minlength=len(self.users))

    def item_counts(self) -> tuple[pa.Array, Array]:
        return self.items, np.bincount(self.entries.dst)

    def renumbered(self, users: pa.Array, items: pa.Array) -> Entries:
        user = indices_of(users, self.users)
        other = user if self.items is None else indices_of(items, self.items)
        return Entries(user[self.entries.src], other[self.entries.dst], self.entries.weight)


def number_ratings(batches: Iterable[Rows]) -> Chunk:
    rows = list(batches)
    users, user = number_ids([part.src for part in rows])
    items, item = number_ids([part.dst for part in rows])
    rating = np.concatenate([np.empty(0), *(part.weight for part in rows)])
    tally = Counter(bad_rows=sum(part.skipped for part in rows))
    return Chunk(users, items, Entries(user, item, rating), tally)


def number_friends(batches: Iterable[Rows]) -> Chunk:
    users, entries, tally = number_rows(batches)
    if len(negative := np.flatnonzero(entries.weight < 0)):
        pair = " and ".join(quoted(users[end[negative[0]]]) for end in entries[:2])
        raise InputError(
            f"FRIENDS gives {pair} a negative weight, so it is no list of friendships. "
            "If that column is no weight, pass --friend-columns SOURCE,TARGET."
        )
    return Chunk(users, None, entries, tally)
