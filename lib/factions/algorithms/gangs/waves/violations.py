"""Test gangs against the whole graph: a free vertex that beats a member violates Theorem 2."""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.rewards import (
    MemberIndex,
    OutsiderRewards,
    reduce_by_side,
    rewards_above,
    top_rewards,
)
from factions.algorithms.gangs.solver.update import ADMITTED_PER_SIDE
from factions.algorithms.gangs.waves.subgraphs import REQUIRED
from factions.core.lookup import locate
from factions.core.matrix import Block, Entries
from factions.core.native import Array, offsets

# Above the solver's own tolerance, so that the solver admits every vertex that is reported.
TOLERANCE = 5e-5
# A vertex with this share of a member's reward often gets in once the weights shift. Taking it
# along saves a round.
NEAR = 0.5


class Claims(NamedTuple):
    """Free vertices that gangs ask to have in their regions, and how urgently."""

    vertex: Array
    gang: Array
    priority: Array


def find_violations(gangs: Gangs, boundary: Entries, options: GangOptions) -> Claims:
    """Return the best free vertices for each gang in which one of them beats a member.

    `boundary` has all the edges from the members to free vertices.
    """
    members = len(gangs.vertex)
    order = np.sort(boundary.dst.astype(np.int64) << 32 | np.arange(len(boundary.dst))) % 2**32
    free, counts = np.unique(boundary.dst[order], return_counts=True)
    by_vertex = np.argsort(gangs.vertex).astype(np.int32)
    neighbours = by_vertex[locate(gangs.vertex[by_vertex], boundary.src)[order]]
    rows = Block(members, offsets(counts), neighbours, boundary.weight[order])

    index = MemberIndex.of(gangs._replace(vertex=np.arange(members)), members + len(free))
    least = reduce_by_side(np.minimum, index.global_side, gangs.reward)
    found = rewards_above(rows, index, float(options.alpha), float(options.dissent), NEAR * least)
    violated = np.zeros(gangs.n_gangs, np.bool_)
    beats = found.reward > (1 + TOLERANCE) * least[found.global_side]
    violated[index.gang[found.global_side[beats]]] = True
    wanted = violated[index.gang[found.global_side]]
    vertex, side, reward = top_rewards(
        OutsiderRewards(*(column[wanted] for column in found)), ADMITTED_PER_SIDE
    )

    # Each side's best vertex comes first, so that few gangs are left with nothing.
    rank, beats = (
        np.arange(len(side)) - np.searchsorted(side, side),
        reward > (1 + TOLERANCE) * least[side],
    )
    priority = np.where(beats & (rank == 0), REQUIRED, 2 + beats + 1 / (2 + rank))
    return Claims(free[vertex - members], index.gang[side], priority)
