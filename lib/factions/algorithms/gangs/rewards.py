"""What every vertex would bring to the gangs around it, measured on the whole graph.

A block holds whole rows, so it settles its own vertices' rewards (Theorem 2) without a shuffle.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.core.matrix import Block
from factions.core.native import Array, grown, kernel, offsets


class Roster(NamedTuple):
    """Disjoint gangs, looked up by vertex. A camp is one side of one gang, numbered throughout."""

    member: Array  # per vertex: its place among the members, or -1 if it is free
    camp: Array  # per member
    weight: Array  # per member
    gang: Array  # per camp
    camps: Array  # gang g has the camps camps[g]:camps[g + 1]

    @classmethod
    def of(cls, gangs: Gangs, vertices: int) -> "Roster":
        member = np.full(vertices, -1, np.int32)
        member[gangs.vertex] = np.arange(len(gangs.vertex))
        camps = offsets(gangs.side_counts)
        gang = np.repeat(np.arange(gangs.total, dtype=np.int32), np.diff(camps))
        return cls(member, gangs.camp, gangs.weight, gang, camps)


class Offers(NamedTuple):
    """Free vertices, each with the reward that it would have in a camp."""

    vertex: Array
    camp: Array
    reward: Array


@kernel
def offers_above(block: Block, roster: Roster, alpha: float, dissent: float, bar: Array) -> Offers:
    """Every offer from the block's free vertices that is above its camp's bar."""
    vertex, camp, reward = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64)
    own, against = np.zeros(len(roster.gang)), np.zeros(len(roster.camps))
    seen_by, touched = np.full(len(roster.camps), -1), np.empty(len(roster.camps), np.int64)
    out = sides = 0
    for g in range(len(against) - 1):
        sides = max(sides, roster.camps[g + 1] - roster.camps[g])
    for row in range(len(block.indptr) - 1):
        if roster.member[block.first + row] >= 0:
            continue
        count = 0
        for i in range(block.indptr[row], block.indptr[row + 1]):
            m = roster.member[block.indices[i]]
            if m >= 0:
                c, pull = roster.camp[m], roster.weight[m] * block.weights[i]
                g = roster.gang[c]
                if seen_by[g] != row:
                    seen_by[g], touched[count] = row, g
                    count += 1
                # It counts for every camp of its gang as from across, and is set right for its own.
                across = -alpha * pull * (dissent if pull > 0 else 1.0)
                own[c] += pull * (1.0 if pull > 0 else dissent) - across
                against[g] += across
        most = out + count * sides
        if most > len(vertex):
            vertex, camp, reward = grown(vertex, most), grown(camp, most), grown(reward, most)
        for at in range(count):
            g = touched[at]
            for c in range(roster.camps[g], roster.camps[g + 1]):
                if own[c] + against[g] > bar[c]:
                    vertex[out], camp[out], reward[out] = block.first + row, c, own[c] + against[g]
                    out += 1
                own[c] = 0.0
            against[g] = 0.0
    return Offers(vertex[:out], camp[:out], reward[:out])


def best_offers(offers: Offers, most: int) -> Offers:
    """The best few for each camp."""
    order = np.lexsort((offers.vertex, -offers.reward, offers.camp))
    camp = offers.camp[order]
    kept = order[np.arange(len(camp)) - np.searchsorted(camp, camp) < most]
    return Offers(*(column[kept] for column in offers))


def per_camp(extreme: np.ufunc, camp: Array, values: Array) -> Array:
    """The np.minimum or np.maximum of each camp's members' values."""
    result = np.empty(camp.max(initial=-1) + 1)
    result[camp] = values
    extreme.at(result, camp, values)
    return result
