"""Match the groups of two results by the members that they share."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.core.hashing import rehash
from factions.core.native import Array

# Two groups can match if their Jaccard index reaches the first value. The second suffices if most
# of one group is in the other.
MIN_JACCARD, MIN_NESTED_JACCARD = 1 / 3, 1 / 5
# DACs overlap, so a hub can be in most of them. The vertices that are in most groups are ignored,
# as far as needed to keep the pairs of groups below this.
MAX_PAIRS = 50_000_000


class Membership(NamedTuple):
    """A row for each member of `n_groups` groups. Results to match number their vertices alike."""

    group: Array
    side: Array
    vertex: Array
    n_groups: int

    @property
    def sizes(self) -> Array:
        return np.bincount(self.group, minlength=self.n_groups)

    def signatures(self) -> Array:
        """Return a hash of each group, which ignores the order of its sides and members."""
        side_keys, side_of = np.unique(
            self.group.astype(np.int64) << 20 | self.side, return_inverse=True
        )
        sides, groups = np.zeros(len(side_keys), np.int64), np.zeros(self.n_groups, np.int64)
        np.add.at(sides, side_of, rehash(self.vertex, 0))
        np.add.at(groups, side_keys >> 20, rehash(sides, 1))
        return groups


class GroupMatches(NamedTuple):
    """How later groups relate to earlier ones. Entries are group numbers, or -1 for none."""

    predecessor: Array  # per later group: the earlier group that it continues
    same: Array  # per later group: whether it has just the same sides as its predecessor
    split_from: Array  # per later group without a predecessor: where most of it came from
    merged_into: Array  # per earlier group without a successor: where most of it went


def match_groups(earlier: Membership, later: Membership) -> GroupMatches:
    """Match identical groups first, and then the others greedily by their Jaccard index."""
    predecessor, split_from = np.full((2, later.n_groups), -1)
    merged_into, has_successor = np.full(earlier.n_groups, -1), np.zeros(earlier.n_groups, np.bool_)
    _, old, new = np.intersect1d(earlier.signatures(), later.signatures(), return_indices=True)
    predecessor[new], has_successor[old] = old, True
    same = predecessor >= 0

    old, new, shared = _overlaps(earlier, later, ~has_successor, ~same)
    before, after = earlier.sizes[old], later.sizes[new]
    jaccard = shared / (before + after - shared)
    # One shared member is a coincidence, unless one group is just that member and the other has at
    # most one more.
    significant = (shared > 1) | (np.minimum(before, after) == 1) & (jaccard >= 0.5)
    most_of_old, most_of_new = (significant & (2 * shared > size) for size in (before, after))
    eligible = np.flatnonzero(
        significant & (jaccard >= MIN_JACCARD)
        | (most_of_old | most_of_new) & (jaccard >= MIN_NESTED_JACCARD)
    )
    for at in eligible[np.lexsort((new[eligible], old[eligible], -jaccard[eligible]))].tolist():
        if not has_successor[old[at]] and predecessor[new[at]] < 0:
            predecessor[new[at]], has_successor[old[at]] = old[at], True
    order = np.argsort(shared, kind="stable")  # so that the largest overlap is written last
    merging = order[(most_of_old & ~has_successor[old])[order]]
    splitting = order[(most_of_new & (predecessor[new] < 0))[order]]
    merged_into[old[merging]], split_from[new[splitting]] = new[merging], old[splitting]
    return GroupMatches(predecessor, same, split_from, merged_into)


def _overlaps(
    earlier: Membership, later: Membership, old: Array, new: Array
) -> tuple[Array, Array, Array]:
    """Return the pairs of groups that share members, and how many they share.

    `old` and `new` are masks of the earlier and the later groups to consider.
    """
    size = 1 + max(membership.vertex.max(initial=0) for membership in (earlier, later))

    def incidence(membership: Membership, wanted: Array) -> sp.csr_array:
        rows = wanted[membership.group]
        ends = membership.group[rows], membership.vertex[rows]
        return sp.csr_array((np.ones(rows.sum(), np.int64), ends), (membership.n_groups, size))

    one, other = incidence(earlier, old), incidence(later, new)
    pairs = one.sum(axis=0) * other.sum(axis=0)
    order = np.argsort(pairs, kind="stable")
    counted = order[np.cumsum(pairs[order]) <= MAX_PAIRS]
    found = (one[:, counted] @ other[:, counted].T).tocoo()
    return found.row, found.col, found.data
