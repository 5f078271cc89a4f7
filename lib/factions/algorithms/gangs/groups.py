"""A list of gangs in flat arrays: starts, candidates and results all take this form."""

from typing import NamedTuple

import numpy as np

from factions.core.hashing import rehash
from factions.core.native import Array, concat_ranges, kernel, offsets

# Scores this close, relative to their size, are the same but for the solver's tolerance.
TIE_TOLERANCE = 1e-6


def quantize_objective(objective: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.floor(np.log(objective) / TIE_TOLERANCE)


class Gangs(NamedTuple):
    """Gang g has the members indptr[g]:indptr[g + 1]. The weights of each side sum to 1.

    A member's reward is the R of Theorem 2. A failed solve leaves a gang without members.
    """

    indptr: Array
    vertex: Array
    side: Array
    weight: Array
    reward: Array
    objective: Array

    @classmethod
    def of(cls, sizes: Array, *columns: Array) -> "Gangs":
        types = np.int32, np.int32, np.float64, np.float64, np.float64
        return cls(offsets(sizes), *map(np.ascontiguousarray, columns, types))

    @classmethod
    def concat(cls, parts: "list[Gangs]") -> "Gangs":
        if len(parts) == 1:
            return parts[0]
        columns = zip([np.empty(0, np.int32)] * 6, *((p.sizes, *p[1:]) for p in parts), strict=True)
        return cls.of(*(np.concatenate(column) for column in columns))

    @classmethod
    def from_seeds(cls, seeds: Array) -> "Gangs":
        """Starts with one vertex a side, from a row of k vertices each."""
        count, k = seeds.shape
        sides, ones = np.tile(np.arange(k), count), np.ones(count * k)
        return cls.of(np.full(count, k), seeds.ravel(), sides, ones, 0 * ones, np.zeros(count))

    @property
    def n_gangs(self) -> int:
        return len(self.objective)

    @property
    def sizes(self) -> Array:
        return np.diff(self.indptr)

    @property
    def group(self) -> Array:
        """The gang of each member."""
        return np.repeat(np.arange(self.n_gangs), self.sizes)

    @property
    def side_counts(self) -> Array:
        counts = np.zeros(self.n_gangs, np.int64)
        np.maximum.at(counts, self.group, self.side.astype(np.int64) + 1)
        return counts

    @property
    def global_side(self) -> Array:
        """The side of each member, numbered through all the gangs."""
        return np.asarray(offsets(self.side_counts)[self.group] + self.side, np.int32)

    def take(self, which: Array | slice) -> "Gangs":
        sizes = self.sizes[which]
        at = concat_ranges(self.indptr[:-1][which], sizes)
        return Gangs.of(sizes, *(column[at] for column in self[1:-1]), self.objective[which])

    def relabel(self, labels: Array) -> "Gangs":
        return self._replace(vertex=labels[self.vertex].astype(np.int32))

    def sort_keys(self, vertex_hash: Array) -> tuple[Array, Array]:
        """Two keys that sort the best first. The vertices' `vertex_hash` decides among equals."""
        return -quantize_objective(self.objective), self.sum_by_gang(
            rehash(vertex_hash[self.vertex], self.side)
        )

    def rank_order(self, vertex_hash: Array) -> Array:
        return np.lexsort(self.sort_keys(vertex_hash)[::-1])

    def ranked(self, vertex_hash: Array) -> "Gangs":
        """Best first, without failed solves."""
        order = self.rank_order(vertex_hash)
        return self.take(order[self.sizes[order] > 0])

    def sum_by_gang(self, keys: Array) -> Array:
        """Sum an integer of each member over each gang."""
        return np.diff(offsets(keys)[self.indptr])

    def canonical(self) -> "Gangs":
        """Sides numbered by their lowest vertex, and members by side and falling weight."""
        group, global_side = self.group, self.global_side
        lowest = np.full(len(global_side), np.iinfo(np.int32).max)
        np.minimum.at(lowest, global_side, self.vertex)
        order = np.lexsort((self.vertex, -self.weight.round(4), lowest[global_side], group))
        running = np.cumsum(np.diff(global_side[order], prepend=-1) != 0)
        side = running - running[self.indptr[:-1]][group]
        weight, reward = self.weight[order], self.reward[order]
        return Gangs.of(self.sizes, self.vertex[order], side, weight, reward, self.objective)

    def distinct(self) -> "Gangs":
        """The first of each set of gangs that have the same members."""
        keys = self.sum_by_gang(rehash(self.vertex, 0))
        return self.take(np.sort(np.unique(keys, return_index=True)[1]))

    def all_alive(self, alive: Array) -> Array:
        """Whether each gang still has all its members."""
        return self.sum_by_gang(~alive[self.vertex]) == 0


@kernel
def accept_disjoint(gangs: Gangs, alive: Array) -> Array:
    """Take the gangs, in order, whose members are all alive, and mark those dead."""
    accepted = np.zeros(len(gangs.objective), np.bool_)
    for g in range(len(accepted)):
        available = True
        for i in range(gangs.indptr[g], gangs.indptr[g + 1]):
            available = available and alive[gangs.vertex[i]]
        if available:
            accepted[g] = True
            for i in range(gangs.indptr[g], gangs.indptr[g + 1]):
                alive[gangs.vertex[i]] = False
    return accepted
