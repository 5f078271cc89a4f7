"""Compare the ratings of two groups of users, for the Douban recipe.

The paper compares all pairs of users. Here a pair is compared if it shares `min_shared` items, of
which at least one has no more than `max_raters` raters. A more popular item so counts in every
comparison but starts none, and at most `max_raters` pairs are looked at for each rating.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.builders.options import RatingOptions
from factions.core.matrix import Block, Entries
from factions.core.native import Array, ensure_capacity, kernel

# A mean that equals the threshold but for rounding is not above it.
ROUNDING = 1e-9


class Comparison(NamedTuple):
    """A task for each pair of groups. Group g has the users from bounds[g] to bounds[g + 1].

    `items` counts the items, and `popular` lists those that have more than `max_raters` raters.
    """

    bounds: Array
    items: int
    popular: Array
    options: RatingOptions

    @property
    def groups(self) -> int:
        return len(self.bounds) - 1

    @property
    def tasks(self) -> int:
        return self.groups * (self.groups + 1) // 2

    def group_of(self, users: Array) -> Array:
        return np.searchsorted(self.bounds[1:], users, side="right")

    def task_of(self, lower: Array, higher: Array) -> Array:
        """Return the task of each pair of groups. Tasks go by the lower group, then the higher."""
        return np.asarray(lower * (2 * self.groups - lower - 1) // 2 + higher)

    def tasks_of(self, group: int) -> list[int]:
        others = np.arange(self.groups)
        return list(self.task_of(np.minimum(group, others), np.maximum(group, others)))

    def groups_of(self, task: int) -> tuple[int, int]:
        lower, higher = np.triu_indices(self.groups)
        return int(lower[task]), int(higher[task])

    def edges(self, task: int, ratings: Entries, friends: Entries) -> Entries:
        """Return the sorted edges from one group to the other. Opposition wins over friendship."""
        own, other = (self._table(ratings, group) for group in self.groups_of(task))
        raters = Block.of(other.ordinary.matrix(self.items).T.tocsr())
        least = self.options.threshold * (1 + ROUNDING) + ROUNDING
        foes = _foes(own, other, raters, self.options.min_shared, least)
        pairs = friends.src.astype(np.int64) << 32 | friends.dst
        keys, first = np.unique(np.concatenate([foes, pairs]), return_index=True)
        src, dst = (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
        return Entries(src, dst, np.where(first < len(foes), -1.0, 1.0))

    def _table(self, ratings: Entries, group: int) -> "_Table":
        """Return a group's ratings. One that is given twice counts as its mean."""
        first, stop = map(int, self.bounds[group : group + 2])
        mine = ratings.take((first <= ratings.src) & (ratings.src < stop))
        keys, which = np.unique(mine.src.astype(np.int64) << 32 | mine.dst, return_inverse=True)
        mean = np.bincount(which, mine.weight) / np.bincount(which)
        user, item = (keys >> 32) - first, keys & 0xFFFFFFFF

        def rows(kept: Array) -> Block:
            shape = stop - first, self.items
            matrix = sp.csr_array((mean[kept], (user[kept], item[kept])), shape, np.float64)
            return Block.of(matrix)._replace(first=first)

        is_popular = np.isin(item, self.popular)
        return _Table(rows(~is_popular), rows(is_popular))


class _Table(NamedTuple):
    ordinary: Block
    popular: Block


@kernel
def _foes(own: _Table, other: _Table, raters: Block, min_shared: int, least: float) -> Array:
    """Return pairs (lower << 32 | higher) whose mean absolute difference is above `least`."""
    users = len(other.ordinary.indptr) - 1
    shared, apart = np.zeros(users, np.int64), np.zeros(users)
    touched, found, out = np.empty(users + 1, np.int64), np.empty(64, np.int64), 0
    mine, theirs = own.popular, other.popular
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
