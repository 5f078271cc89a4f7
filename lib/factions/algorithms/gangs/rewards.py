"""What every vertex would bring to the gangs around it, measured on the whole graph.

A block holds whole rows, so it settles its own vertices' rewards (Theorem 2) without a shuffle.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.core.matrix import Block
from factions.core.native import Array, ensure_capacity, kernel, offsets


class MemberIndex(NamedTuple):
    """Disjoint gangs, looked up by vertex. A camp is one side of one gang, numbered throughout."""

    member: Array  # per vertex: its place among the members, or -1 if it is free
    global_side: Array  # per member
    weight: Array  # per member
    gang: Array  # per camp
    side_indptr: Array  # gang g has the camps camps[g]:camps[g + 1]

    @classmethod
    def of(cls, gangs: Gangs, vertices: int) -> "MemberIndex":
        member = np.full(vertices, -1, np.int32)
        member[gangs.vertex] = np.arange(len(gangs.vertex))
        side_indptr = offsets(gangs.side_counts)
        gang = np.repeat(np.arange(gangs.n_gangs, dtype=np.int32), np.diff(side_indptr))
        return cls(member, gangs.global_side, gangs.weight, gang, side_indptr)


class OutsiderRewards(NamedTuple):
    """Free vertices, each with the reward that it would have in a camp."""

    vertex: Array
    global_side: Array
    reward: Array


@kernel
def rewards_above(
    block: Block, index: MemberIndex, alpha: float, dissent: float, threshold: Array
) -> OutsiderRewards:
    """Every offer from the block's free vertices that is above its camp's bar."""
    vertex, global_side, reward = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64)
    side_sum, gang_sum = np.zeros(len(index.gang)), np.zeros(len(index.side_indptr))
    seen_by, touched = (
        np.full(len(index.side_indptr), -1),
        np.empty(len(index.side_indptr), np.int64),
    )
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
                # It counts for every camp of its gang as from across, and is set right for its own.
                across = -alpha * term * (dissent if term > 0 else 1.0)
                side_sum[s] += term * (1.0 if term > 0 else dissent) - across
                gang_sum[g] += across
        needed = out + count * max_sides
        if needed > len(vertex):
            vertex, global_side, reward = (
                ensure_capacity(vertex, needed),
                ensure_capacity(global_side, needed),
                ensure_capacity(reward, needed),
            )
        for at in range(count):
            g = touched[at]
            for s in range(index.side_indptr[g], index.side_indptr[g + 1]):
                if side_sum[s] + gang_sum[g] > threshold[s]:
                    vertex[out], global_side[out], reward[out] = (
                        block.first + row,
                        s,
                        side_sum[s] + gang_sum[g],
                    )
                    out += 1
                side_sum[s] = 0.0
            gang_sum[g] = 0.0
    return OutsiderRewards(vertex[:out], global_side[:out], reward[:out])


def top_rewards(rewards: OutsiderRewards, limit: int) -> OutsiderRewards:
    """The best few for each camp."""
    order = np.lexsort((rewards.vertex, -rewards.reward, rewards.global_side))
    global_side = rewards.global_side[order]
    kept = order[np.arange(len(global_side)) - np.searchsorted(global_side, global_side) < limit]
    return OutsiderRewards(*(column[kept] for column in rewards))


def reduce_by_side(reduction: np.ufunc, global_side: Array, values: Array) -> Array:
    """The np.minimum or np.maximum of each camp's members' values."""
    result = np.empty(global_side.max(initial=-1) + 1)
    result[global_side] = values
    reduction.at(result, global_side, values)
    return result
