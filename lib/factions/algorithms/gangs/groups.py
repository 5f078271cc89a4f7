"""A list of gangs in flat arrays. Starts, candidates and results all take this form."""

from typing import NamedTuple

import numpy as np

from factions.core.hashing import rehash
from factions.core.native import Array, concat_ranges, kernel, offsets

# Objectives whose relative difference is below this differ only by the solver's tolerance.
TIE_TOLERANCE = 1e-6


def quantize_objective(objective: Array) -> Array:
    """Round objectives down on a logarithmic scale, so that nearly equal ones sort as ties."""
    with np.errstate(divide="ignore"):
        return np.floor(np.log(objective) / TIE_TOLERANCE)


class Gangs(NamedTuple):
    """Gangs in a CSR-like layout: gang g has the members indptr[g]:indptr[g + 1].

    `vertex`, `side`, `weight` and `reward` have an entry for each member, and `objective` has one
    for each gang. The weights of each side sum to 1. A member's reward is the R of Theorem 2, which
    is half the gradient of the objective. A failed solve leaves a gang without members.
    """

    indptr: Array
    vertex: Array
    side: Array
    weight: Array
    reward: Array
    objective: Array

    @classmethod
    def of(cls, sizes: Array, *columns: Array) -> "Gangs":
        """Build gangs from their sizes and the fields that follow `indptr`."""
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
        """Build starts with one vertex on each side, from a row of k vertices for each start."""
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
        """The index of each member's gang."""
        return np.repeat(np.arange(self.n_gangs), self.sizes)

    @property
    def side_counts(self) -> Array:
        """The number of sides of each gang."""
        counts = np.zeros(self.n_gangs, np.int64)
        np.maximum.at(counts, self.group, self.side.astype(np.int64) + 1)
        return counts

    @property
    def global_side(self) -> Array:
        """The side of each member, with the sides of all gangs numbered consecutively."""
        return np.asarray(offsets(self.side_counts)[self.group] + self.side, np.int32)

    def take(self, which: Array | slice) -> "Gangs":
        """Return the gangs that an index array, a mask or a slice selects."""
        sizes = self.sizes[which]
        at = concat_ranges(self.indptr[:-1][which], sizes)
        return Gangs.of(sizes, *(column[at] for column in self[1:-1]), self.objective[which])

    def span(self, first: int, stop: int) -> "Gangs":
        """Return the gangs first:stop as views, in a time that does not grow with the others."""
        indptr = self.indptr[first : stop + 1]
        columns = (column[indptr[0] : indptr[-1]] for column in self[1:-1])
        return Gangs.of(np.diff(indptr), *columns, self.objective[first:stop])

    def with_members(self, kept: Array) -> "Gangs":
        """Return the same gangs, with only the members that a mask selects."""
        columns = (column[kept] for column in self[1:-1])
        return Gangs.of(self.sum_by_gang(kept), *columns, self.objective)

    @property
    def core(self) -> "Gangs":
        """The gangs without the members that growing added, which have a weight of 0."""
        return self.with_members(self.weight > 0)

    def relabel(self, labels: Array) -> "Gangs":
        """Return the same gangs, with each vertex v replaced by labels[v]."""
        return self._replace(vertex=labels[self.vertex].astype(np.int32))

    def sort_keys(self, vertex_hash: Array) -> tuple[Array, Array]:
        """Return two keys that sort the best gang first. A hash of the members breaks ties."""
        return -quantize_objective(self.objective), self.sum_by_gang(
            rehash(vertex_hash[self.vertex], self.side)
        )

    def rank_order(self, vertex_hash: Array) -> Array:
        """Return the indices that sort the gangs best first."""
        return np.lexsort(self.sort_keys(vertex_hash)[::-1])

    def ranked(self, vertex_hash: Array) -> "Gangs":
        """Return the gangs best first, without the failed solves."""
        order = self.rank_order(vertex_hash)
        return self.take(order[self.sizes[order] > 0])

    def sum_by_gang(self, keys: Array) -> Array:
        """Given an integer for each member, return the sum for each gang."""
        return np.diff(offsets(keys)[self.indptr])

    def canonical(self) -> "Gangs":
        """Number each gang's sides by their lowest vertex, and sort members by falling weight."""
        group, global_side = self.group, self.global_side
        lowest = np.full(self.side_counts.sum(), np.iinfo(np.int32).max)
        np.minimum.at(lowest, global_side, self.vertex)
        order = np.lexsort((self.vertex, -self.weight.round(4), lowest[global_side], group))
        running = np.cumsum(np.diff(global_side[order], prepend=-1) != 0)
        side = running - running[self.indptr[:-1]][group]
        weight, reward = self.weight[order], self.reward[order]
        return Gangs.of(self.sizes, self.vertex[order], side, weight, reward, self.objective)

    def distinct(self) -> "Gangs":
        """Drop every gang that has the same members as an earlier one."""
        keys = self.sum_by_gang(rehash(self.vertex, 0))
        return self.take(np.sort(np.unique(keys, return_index=True)[1]))

    def all_alive(self, alive: Array) -> Array:
        """Return, for each gang, whether all its members are alive."""
        return self.sum_by_gang(~alive[self.vertex]) == 0


@kernel
def accept_disjoint(gangs: Gangs, alive: Array) -> Array:
    """Greedily accept gangs, in order, and return a mask of those that were accepted.

    A gang is accepted if all its members are alive, which means that no accepted gang has them. Its
    members are then cleared in `alive`.
    """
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
