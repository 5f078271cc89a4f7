"""Which group carries on which track, by the members that they share."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.core.hashing import rehash
from factions.core.native import Array

# A group carries a track on from this Jaccard index; or from the second, if most of the smaller of
# the two is in the other.
ALIKE, AKIN = 1 / 3, 1 / 5
# DACs overlap, so a hub can be in most of them. Past this many pairs, hubs are not counted.
MOST_PAIRS = 50_000_000


class Roll(NamedTuple):
    """A row for each member of `total` groups. Both rolls number their vertices alike."""

    group: Array
    side: Array
    vertex: Array
    total: int

    @property
    def sizes(self) -> Array:
        return np.bincount(self.group, minlength=self.total)

    def signatures(self) -> Array:
        """Equal for groups with the same sides, however those are numbered."""
        camps, camp = np.unique(self.group.astype(np.int64) << 20 | self.side, return_inverse=True)
        sides, groups = np.zeros(len(camps), np.int64), np.zeros(self.total, np.int64)
        np.add.at(sides, camp, rehash(self.vertex, 0))
        np.add.at(groups, camps >> 20, rehash(sides, 1))
        return groups


class Matches(NamedTuple):
    """Earlier groups are found by their numbers, and -1 is none."""

    carries: Array  # for each later group
    same: Array  # whether it is the very group that it carries on
    split_from: Array  # for each later group that carries none
    merged_into: Array  # for each earlier group that none carries: a later group


def match(earlier: Roll, later: Roll) -> Matches:
    carries, split_from = np.full((2, later.total), -1)
    merged_into, carried = np.full(earlier.total, -1), np.zeros(earlier.total, np.bool_)
    _, old, new = np.intersect1d(earlier.signatures(), later.signatures(), return_indices=True)
    carries[new], carried[old] = old, True
    same = carries >= 0

    old, new, shared = _overlaps(earlier, later, ~carried, ~same)
    before, after = earlier.sizes[old], later.sizes[new]
    jaccard = shared / (before + after - shared)
    # One member in common is chance, unless that is all there is to one of the two.
    telling = (shared > 1) | (np.minimum(before, after) == 1) & (jaccard >= 0.5)
    goes, comes = (telling & (2 * shared > size) for size in (before, after))
    able = np.flatnonzero(telling & (jaccard >= ALIKE) | (goes | comes) & (jaccard >= AKIN))
    for at in able[np.lexsort((new[able], old[able], -jaccard[able]))].tolist():
        if not carried[old[at]] and carries[new[at]] < 0:
            carries[new[at]], carried[old[at]] = old[at], True
    order = np.argsort(shared, kind="stable")  # so that the largest share is written last
    merging = order[(goes & ~carried[old])[order]]
    splitting = order[(comes & (carries[new] < 0))[order]]
    merged_into[old[merging]], split_from[new[splitting]] = new[merging], old[splitting]
    return Matches(carries, same, split_from, merged_into)


def _overlaps(earlier: Roll, later: Roll, old: Array, new: Array) -> tuple[Array, Array, Array]:
    """The pairs of some earlier and some later groups that share members, and how many."""
    size = 1 + max(roll.vertex.max(initial=0) for roll in (earlier, later))

    def incidence(roll: Roll, wanted: Array) -> sp.csr_array:
        rows = wanted[roll.group]
        ends = roll.group[rows], roll.vertex[rows]
        return sp.csr_array((np.ones(rows.sum(), np.int64), ends), (roll.total, size))

    one, other = incidence(earlier, old), incidence(later, new)
    pairs = one.sum(axis=0) * other.sum(axis=0)
    order = np.argsort(pairs, kind="stable")
    counted = order[np.cumsum(pairs[order]) <= MOST_PAIRS]
    found = (one[:, counted] @ other[:, counted].T).tocoo()
    return found.row, found.col, found.data
