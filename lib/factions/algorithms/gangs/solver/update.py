"""FOCG's update phase (Chu et al. 2016, section 4.2): admit outsiders who beat a member's reward.

Unlike the paper, it admits only the best few of those (its set Ω), and no step costs O(n). A reward
has two parts, which are accumulated along the members' edges and cleared the same way. The enmity
towards all members is summed once for all sides, and the friendship with each side in its turn. So
a phase walks each member's edges twice, whatever k is. Edges of the wrong sign only lower a reward,
so they are looked up only for the few outsiders who could still get in.
"""

from typing import Any

import numpy as np

from factions.algorithms.gangs.solver.adjacency import SolverContext, edge_strength, prefetch_rows
from factions.algorithms.gangs.solver.working_set import ObjectiveParams, WorkingSet, set_entry
from factions.core.native import Array, inlined, int64, no_alloc

# Outsiders admitted per side and update. More means fewer walks over the members' edges, but a
# larger matrix to fill.
ADMITTED_PER_SIDE = 12
# The columns of `SolverContext.sums`.
ENMITY, FRIENDSHIP = 0, 1
MAX_HASH = 2**63 - 1


@inlined
def beats(reward: Any, other: Any, vertex_hash: Array, v: int, other_hash: int) -> bool:
    """Return whether v's reward is higher than another, or equal to it with a larger hash."""
    return reward > other or (reward == other and other > 0 and vertex_hash[v] > other_hash)


@no_alloc
def admit(
    context: SolverContext,
    params: ObjectiveParams,
    work: WorkingSet,
    members: int,
    thresholds: Array,
) -> int:
    """Append each side's best outsiders whose reward exceeds its threshold. Return the new count.

    The first `members` entries of `work` are the members. `thresholds` is in single precision, and
    a side with an infinite one admits nobody.
    """
    lowest, count, n_hostile = np.float32(np.inf), members, int64(0)
    for threshold in thresholds:
        lowest = min(lowest, threshold)
    for s in range(members):
        factor = np.float32(params.alpha * work.weight[s])
        n_hostile = _accumulate_row(context, 2 * work.vertex[s] + 1, factor, lowest, n_hostile)
    for side in range(len(thresholds)):
        if thresholds[side] < np.inf:
            n_listed = _accumulate_friendship(
                context, params, work, members, side, thresholds[side], n_hostile
            )
            count = _admit_best(
                context, params, work, members, count, side, thresholds[side], n_hostile, n_listed
            )
            for s in range(members):
                context.sums[work.vertex[s], FRIENDSHIP] = 0
                if work.side[s] == side:
                    _clear_row(context, 2 * work.vertex[s])
    for s in range(members):
        _clear_row(context, 2 * work.vertex[s] + 1)
    return count


@inlined
def _accumulate_row(
    context: SolverContext, row: int, factor: Any, threshold: Any, n_listed: int
) -> int:
    """Add `factor` times a row's strengths to the sums of its vertices.

    A vertex whose total crosses the threshold is appended to the buffer. Return the buffer's new
    length.
    """
    indptr, indices, strength, _, _ = context.graph
    sums, column = context.sums, np.uint64(ENMITY if row & 1 else FRIENDSHIP)
    for i in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
        v = indices[i]
        before, other = sums[v, column], sums[v, column ^ np.uint64(1)]
        sums[v, column] = after = before + factor * strength[i]
        if after + other > threshold >= before + other and threshold >= other:
            context.buffer[n_listed] = v
            n_listed += 1
    return n_listed


@inlined
def _clear_row(context: SolverContext, row: int) -> None:
    indptr, indices = context.graph.indptr, context.graph.indices
    column = np.uint64(ENMITY if row & 1 else FRIENDSHIP)
    for i in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
        context.sums[indices[i], column] = 0


@inlined
def _accumulate_friendship(
    context: SolverContext,
    params: ObjectiveParams,
    work: WorkingSet,
    members: int,
    side: int,
    threshold: float,
    n_listed: int,
) -> int:
    """Sum each vertex's friendship with a side, less the penalty for being a member already."""
    for s in range(members):
        penalty = np.inf if work.side[s] == side else params.beta * work.weight[s]
        context.sums[work.vertex[s], FRIENDSHIP] -= np.float32(penalty)
    for s in range(members):
        if work.side[s] == side:
            n_listed = _accumulate_row(
                context, 2 * work.vertex[s], np.float32(work.weight[s]), threshold, n_listed
            )
    return n_listed


@inlined
def _admit_best(
    context: SolverContext,
    params: ObjectiveParams,
    work: WorkingSet,
    members: int,
    count: int,
    side: int,
    threshold: Any,
    n_hostile: int,
    n_listed: int,
) -> int:
    """Append the best of the vertices in the buffer to a side, and return the new count.

    The first `n_hostile` of them passed the lowest threshold by enmity alone. If that is not enough
    for this side, but friendship makes up for it, they are listed again among the rest.
    """
    sums, vertex_hash = context.sums, context.graph.vertex_hash
    first, cutoff, cutoff_hash = count, threshold, MAX_HASH
    for at in range(n_listed):
        v = int64(context.buffer[at])
        reward = sums[v, ENMITY] + sums[v, FRIENDSHIP]
        if at < n_hostile and sums[v, ENMITY] <= threshold:
            continue
        if not beats(reward, cutoff, vertex_hash, v, cutoff_hash) or not context.alive[v]:
            continue
        reward = _subtract_dissent(context, params, work, members, side, v, reward, cutoff)
        if beats(reward, cutoff, vertex_hash, v, cutoff_hash):
            count = min(count + 1, first + ADMITTED_PER_SIDE)
            t = count - 1
            while t > first and beats(
                reward, work.reward[t - 1], vertex_hash, v, vertex_hash[work.vertex[t - 1]]
            ):
                work.vertex[t], work.reward[t] = work.vertex[t - 1], work.reward[t - 1]
                t -= 1
            work.vertex[t], work.reward[t] = v, reward
            if count == first + ADMITTED_PER_SIDE:
                cutoff = np.float32(work.reward[count - 1])
                cutoff_hash = vertex_hash[work.vertex[count - 1]]
    for t in range(first, count):
        set_entry(work, t, work.vertex[t], side, 0.0)
        prefetch_rows(context.graph, work.vertex[t])
    return count


@inlined
def _subtract_dissent(
    context: SolverContext,
    params: ObjectiveParams,
    work: WorkingSet,
    members: int,
    side: int,
    v: int,
    reward: Any,
    cutoff: Any,
) -> Any:
    """Return v's reward less its edges of the wrong sign, stopping early once below `cutoff`."""
    for s in range(members):
        # Enmity towards its own side was summed as a gain with the rest, so that is taken back too.
        across = work.side[s] != side
        cost = params.dissent * params.alpha if across else params.dissent + params.alpha
        if cost > 0:
            wrong = edge_strength(context.graph, 2 * work.vertex[s] + 1 - across, v)
            reward -= np.float32(cost * work.weight[s] * wrong)
            if reward < cutoff:
                break
    return reward
