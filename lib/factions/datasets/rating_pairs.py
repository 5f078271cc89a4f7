"""The Douban recipe (Chu et al. 2016, section 5): friends are +1, and users who rate unalike -1.

The paper compares all pairs of users. Here a pair is compared if it shares `min_shared` items, of
which at least one has no more than `max_raters` raters. A blockbuster so counts in every
comparison but starts none, and at most `max_raters` pairs are looked at for each rating.

Users are cut into groups. One task compares two groups, so none needs all the ratings.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.core.matrix import Block, Entries
from factions.core.native import Array, ensure_capacity, even_ranges, kernel, offsets
from factions.datasets.options import RatingOptions
from factions.graph.shards import split_by_key

# Ratings per group of users: enough to pay for a task, and few enough for a worker.
GROUPS, FEWEST_RATINGS, MOST_RATINGS = 4, 20_000, 500_000
# A mean that equals the threshold but for rounding is not above it.
ROUNDING = 1e-9


class Piece(NamedTuple):
    """Part of a task's input: entries (user, item, rating), or else friendships."""

    entries: Entries
    is_ratings: bool


class Comparison:
    """The plan, made from the number of ratings of each user and of each item."""

    def __init__(self, by_user: Array, by_item: Array, options: RatingOptions) -> None:
        self.options = options
        self.blockbuster = by_item > options.max_raters
        size = np.clip(by_user.sum() // GROUPS, FEWEST_RATINGS, MOST_RATINGS)
        self.groups = even_ranges(offsets(by_user + 1), max(1, round(by_user.sum() / size)))
        self.tasks = list(combinations_with_replacement(range(len(self.groups)), 2))

    def _group_of(self, users: Array) -> Array:
        return np.searchsorted([stop for _, stop in self.groups], users, side="right")

    def cut_ratings(self, ratings: Entries) -> Iterator[tuple[int, Piece]]:
        parts = split_by_key(ratings, self._group_of(ratings.src), len(self.groups))
        for task, pair in enumerate(self.tasks):
            yield task, Piece(Entries.concat([parts[group] for group in set(pair)]), True)

    def cut_friends(self, friends: Entries) -> Iterator[tuple[int, Piece]]:
        low, high = np.minimum(friends.src, friends.dst), np.maximum(friends.src, friends.dst)
        task_of = np.zeros((len(self.groups),) * 2, np.int64)
        task_of[tuple(np.transpose(self.tasks))] = np.arange(len(self.tasks))
        task = task_of[self._group_of(low), self._group_of(high)]
        parts = split_by_key(Entries(low, high, np.ones(len(low))), task, len(self.tasks))
        return ((number, Piece(part, False)) for number, part in enumerate(parts))

    def edges(self, task: int, pieces: list[Piece]) -> Entries:
        """The sorted edges from one group to the other. Opposition wins over friendship."""
        ratings = Entries.concat([piece.entries for piece in pieces if piece.is_ratings])
        friends = Entries.concat([piece.entries for piece in pieces if not piece.is_ratings])
        own, other = (self._table(ratings, *self.groups[group]) for group in self.tasks[task])
        raters = Block.of(other.ordinary.matrix(len(self.blockbuster)).T.tocsr())
        least = self.options.threshold * (1 + ROUNDING) + ROUNDING
        foes = _foes(own, other, raters, self.options.min_shared, least)
        pairs = friends.src.astype(np.int64) << 32 | friends.dst
        keys, first = np.unique(np.concatenate([foes, pairs]), return_index=True)
        src, dst = (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
        return Entries(src, dst, np.where(first < len(foes), -1.0, 1.0))

    def _table(self, ratings: Entries, first: int, stop: int) -> "_Table":
        """A group's ratings. One given twice counts as its mean."""
        mine = ratings.take((first <= ratings.src) & (ratings.src < stop))
        keys, which = np.unique(mine.src.astype(np.int64) << 32 | mine.dst, return_inverse=True)
        mean = np.bincount(which, mine.weight) / np.bincount(which)
        user, item = (keys >> 32) - first, keys & 0xFFFFFFFF

        def rows(kept: Array) -> Block:
            shape = stop - first, len(self.blockbuster)
            matrix = sp.csr_array((mean[kept], (user[kept], item[kept])), shape, np.float64)
            return Block.of(matrix)._replace(first=first)

        return _Table(rows(~self.blockbuster[item]), rows(self.blockbuster[item]))


class _Table(NamedTuple):
    ordinary: Block
    blockbusters: Block


@kernel
def _foes(own: _Table, other: _Table, raters: Block, min_shared: int, least: float) -> Array:
    """Pairs (lower << 32 | higher) of users whose mean absolute difference is above `least`."""
    users = len(other.ordinary.indptr) - 1
    shared, apart = np.zeros(users, np.int64), np.zeros(users)
    touched, found, out = np.empty(users + 1, np.int64), np.empty(64, np.int64), 0
    mine, theirs = own.blockbusters, other.blockbusters
    for row in range(len(own.ordinary.indptr) - 1):
        user, count = own.ordinary.first + row, 0
        for i in range(own.ordinary.indptr[row], own.ordinary.indptr[row + 1]):
            item = own.ordinary.indices[i]
            for j in range(raters.indptr[item], raters.indptr[item + 1]):
                v = raters.indices[j]
                if theirs.first + v > user:
                    touched[count] = v
                    count += shared[v] == 0
                    shared[v] += 1
                    apart[v] += abs(own.ordinary.weights[i] - raters.weights[j])
        found = ensure_capacity(found, out + count)
        for v in touched[:count]:
            i, j = mine.indptr[row], theirs.indptr[v]
            while i < mine.indptr[row + 1] and j < theirs.indptr[v + 1]:
                a, b = mine.indices[i], theirs.indices[j]
                if a == b:
                    shared[v] += 1
                    apart[v] += abs(mine.weights[i] - theirs.weights[j])
                i, j = i + (a <= b), j + (b <= a)
            if shared[v] >= min_shared and apart[v] > least * shared[v]:
                found[out] = user << 32 | (theirs.first + v)
                out += 1
            shared[v], apart[v] = 0, 0.0
    return found[:out]
