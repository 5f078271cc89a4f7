"""FOCG's update phase (Chu et al. 2016, section 4.2): admit the outsiders who beat a member.

Unlike the paper, it admits only the best few of Ω, and nothing in it costs O(n). A reward has two
parts, which are summed over the members' edges and cleared the same way. The enmity towards all
members is summed once for all sides, and the friendship with each side in its turn. So a phase
walks each member's edges twice, whatever k is. Edges of the wrong sign only lower a reward, so
they are looked up for the few outsiders who could still get in.
"""

from typing import Any

import numpy as np

from factions.algorithms.gangs.solver.working_set import Slots, Terms, put
from factions.algorithms.gangs.solver.adjacency import Ground, prefetch_rows, strength_in
from factions.core.native import Array, inlined, int64, lean

# Outsiders admitted per side and update. More means fewer walks over the members' edges, but a
# larger matrix to fill.
ADMITTED = 12
# The columns of `Ground.sums`.
ENMITY, FRIENDSHIP = 0, 1
MAX_HASH = 2**63 - 1


@inlined
def beats(reward: Any, other: Any, vertex_hash: Array, v: int, other_hash: int) -> bool:
    """Whether v's reward is higher than another, or equal to it and v has the larger hash."""
    return reward > other or (reward == other and other > 0 and vertex_hash[v] > other_hash)


@lean
def admit(ground: Ground, terms: Terms, slots: Slots, members: int, bars: Array) -> int:
    """Append each side's best outsiders whose reward is above its bar. Return the number of slots.

    `bars` is in single precision. A side with an infinite bar admits nobody.
    """
    lowest, count, hostile = np.float32(np.inf), members, int64(0)
    for bar in bars:
        lowest = min(lowest, bar)
    for s in range(members):
        pull = np.float32(terms.alpha * slots.weight[s])
        hostile = _spread(ground, 2 * slots.vertex[s] + 1, pull, lowest, hostile)
    for side in range(len(bars)):
        if bars[side] < np.inf:
            listed = _spread_friendship(ground, terms, slots, members, side, bars[side], hostile)
            count = _take_best(
                ground, terms, slots, members, count, side, bars[side], hostile, listed
            )
            for s in range(members):
                ground.sums[slots.vertex[s], FRIENDSHIP] = 0
                if slots.side[s] == side:
                    _clear(ground, 2 * slots.vertex[s])
    for s in range(members):
        _clear(ground, 2 * slots.vertex[s] + 1)
    return count


@inlined
def _spread(ground: Ground, row: int, pull: Any, bar: Any, listed: int) -> int:
    """Add to the sums of a row's vertices, and list those who pass the bar by it."""
    indptr, indices, strength, _, _ = ground.network
    sums, column = ground.sums, np.uint64(ENMITY if row & 1 else FRIENDSHIP)
    for i in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
        v = indices[i]
        before, other = sums[v, column], sums[v, column ^ np.uint64(1)]
        sums[v, column] = after = before + pull * strength[i]
        if after + other > bar >= before + other and bar >= other:
            ground.listed[listed] = v
            listed += 1
    return listed


@inlined
def _clear(ground: Ground, row: int) -> None:
    indptr, indices = ground.network.indptr, ground.network.indices
    column = np.uint64(ENMITY if row & 1 else FRIENDSHIP)
    for i in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
        ground.sums[indices[i], column] = 0


@inlined
def _spread_friendship(
    ground: Ground, terms: Terms, slots: Slots, members: int, side: int, bar: float, listed: int
) -> int:
    """Sum the friendship with a side, less the penalty for a vertex that is a member already."""
    for s in range(members):
        penalty = np.inf if slots.side[s] == side else terms.beta * slots.weight[s]
        ground.sums[slots.vertex[s], FRIENDSHIP] -= np.float32(penalty)
    for s in range(members):
        if slots.side[s] == side:
            listed = _spread(ground, 2 * slots.vertex[s], np.float32(slots.weight[s]), bar, listed)
    return listed


@inlined
def _take_best(
    ground: Ground,
    terms: Terms,
    slots: Slots,
    members: int,
    count: int,
    side: int,
    bar: Any,
    hostile: int,
    listed: int,
) -> int:
    """Append the best of the listed vertices to a side.

    The first `hostile` of them passed the lowest bar by enmity alone. If that is not enough for
    this side, but friendship makes up for it, they are listed again among the rest.
    """
    sums, vertex_hash = ground.sums, ground.network.vertex_hash
    first, least, least_hash = count, bar, MAX_HASH
    for at in range(listed):
        v = int64(ground.listed[at])
        reward = sums[v, ENMITY] + sums[v, FRIENDSHIP]
        if at < hostile and sums[v, ENMITY] <= bar:
            continue
        if not beats(reward, least, vertex_hash, v, least_hash) or not ground.alive[v]:
            continue
        reward = _less_wrong_signs(ground, terms, slots, members, side, v, reward, least)
        if beats(reward, least, vertex_hash, v, least_hash):
            count = min(count + 1, first + ADMITTED)
            t = count - 1
            while t > first and beats(
                reward, slots.reward[t - 1], vertex_hash, v, vertex_hash[slots.vertex[t - 1]]
            ):
                slots.vertex[t], slots.reward[t] = slots.vertex[t - 1], slots.reward[t - 1]
                t -= 1
            slots.vertex[t], slots.reward[t] = v, reward
            if count == first + ADMITTED:
                least = np.float32(slots.reward[count - 1])
                least_hash = vertex_hash[slots.vertex[count - 1]]
    for t in range(first, count):
        put(slots, t, slots.vertex[t], side, 0.0)
        prefetch_rows(ground.network, slots.vertex[t])
    return count


@inlined
def _less_wrong_signs(
    ground: Ground,
    terms: Terms,
    slots: Slots,
    members: int,
    side: int,
    v: int,
    reward: Any,
    least: Any,
) -> Any:
    """Return v's exact reward, or any value below `least` once it cannot reach that."""
    for s in range(members):
        # Enmity towards its own side was summed with the rest, and is taken back too.
        across = slots.side[s] != side
        cost = terms.dissent * terms.alpha if across else terms.dissent + terms.alpha
        if cost > 0:
            wrong = strength_in(ground.network, 2 * slots.vertex[s] + 1 - across, v)
            reward -= np.float32(cost * slots.weight[s] * wrong)
            if reward < least:
                break
    return reward
