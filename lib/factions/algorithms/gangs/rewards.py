"""The rewards (Chu et al. 2016, Theorem 2) that vertices in no gang would have on joining one.

A block holds whole rows of the matrix, so it computes its own vertices' rewards without a shuffle.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.core.matrix import Block
from factions.core.native import Array, ensure_capacity, kernel, offsets


class MemberIndex(NamedTuple):
    """An index from vertices to disjoint gangs. Sides are numbered as in `Gangs.global_side`."""

    member: Array  # per vertex: its index among all members, or -1 if it is in no gang
    global_side: Array  # per member
    weight: Array  # per member
    gang: Array  # per side
    side_indptr: Array  # gang g has the sides side_indptr[g]:side_indptr[g + 1]

    @classmethod
    def of(cls, gangs: Gangs, vertices: int) -> "MemberIndex":
        member = np.full(vertices, -1, np.int32)
        member[gangs.vertex] = np.arange(len(gangs.vertex))
        side_indptr = offsets(gangs.side_counts)
        gang = np.repeat(np.arange(gangs.n_gangs, dtype=np.int32), np.diff(side_indptr))
        return cls(member, gangs.global_side, gangs.weight, gang, side_indptr)


class OutsiderRewards(NamedTuple):
    """Rows of a vertex that is in no gang, a side, and the reward that it would have there."""

    vertex: Array
    global_side: Array
    reward: Array


@kernel
def rewards_above(
    block: Block, index: MemberIndex, alpha: float, dissent: float, threshold: Array
) -> OutsiderRewards:
    """Return the rewards of the block's outsiders that exceed the `threshold` of their side."""
    vertex, global_side, reward = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64)
    side_sum, gang_sum = np.zeros(len(index.gang)), np.zeros(len(index.side_indptr))
    seen_by = np.full(len(index.side_indptr), -1)
    touched = np.empty(len(index.side_indptr), np.int64)
    out = max_sides = 0
    for g in range(len(gang_sum) - 1):
        max_sides = max(max_sides, index.side_indptr[g + 1] - index.side_indptr[g])
    for row in range(len(block.indptr) - 1):
        if index.member[block.first + row] >= 0:
            continue
        count = 0
        for i in range(block.indptr[row], block.indptr[row + 1]):
            m = index.member[block.indices[i]]
            if m >= 0:
                s, term = index.global_side[m], index.weight[m] * block.weights[i]
                g = index.gang[s]
                if seen_by[g] != row:
                    seen_by[g], touched[count] = row, g
                    count += 1
                # Add the term that this edge gives to the gang's other sides to all of them, and
                # correct it for the member's own side.
                across = -alpha * term * (dissent if term > 0 else 1.0)
                side_sum[s] += term * (1.0 if term > 0 else dissent) - across
                gang_sum[g] += across
        needed = out + count * max_sides
        if needed > len(vertex):
            vertex = ensure_capacity(vertex, needed)
            global_side = ensure_capacity(global_side, needed)
            reward = ensure_capacity(reward, needed)
        for at in range(count):
            g = touched[at]
            for s in range(index.side_indptr[g], index.side_indptr[g + 1]):
                if side_sum[s] + gang_sum[g] > threshold[s]:
                    vertex[out] = block.first + row
                    global_side[out] = s
                    reward[out] = side_sum[s] + gang_sum[g]
                    out += 1
                side_sum[s] = 0.0
            gang_sum[g] = 0.0
    return OutsiderRewards(vertex[:out], global_side[:out], reward[:out])


def top_rewards(rewards: OutsiderRewards, limit: int) -> OutsiderRewards:
    """Keep the `limit` highest rewards of each side, sorted by side and then best first."""
    order = np.lexsort((rewards.vertex, -rewards.reward, rewards.global_side))
    global_side = rewards.global_side[order]
    kept = order[np.arange(len(global_side)) - np.searchsorted(global_side, global_side) < limit]
    return OutsiderRewards(*(column[kept] for column in rewards))


def reduce_by_side(reduction: np.ufunc, global_side: Array, values: Array) -> Array:
    """Reduce the members' values over each side, with np.minimum or np.maximum."""
    result = np.empty(global_side.max(initial=-1) + 1)
    result[global_side] = values
    reduction.at(result, global_side, values)
    return result
