"""The vertices that a gang should try next: those with the highest rewards (Theorem 2).

An outsider whose reward beats a member's violates the KKT condition. Rewards are summed along
the members' whole rows, so a gang that has them all and no violator is a KKT point of the graph.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.rewards import reduce_by_side
from factions.algorithms.gangs.waves.regions import WholeRows
from factions.core.lookup import locate
from factions.core.native import Array, kernel, offsets, uniform

# Above the solver's own tolerance, so that the solver admits every vertex that is reported.
TOLERANCE = 5e-5
# A vertex with this share of a member's reward often gets in once the weights shift.
NEAR = 0.5
# A gang lists this many outsiders for each of its members, and up to this many in all.
LISTED_PER_MEMBER, MOST_LISTED = 3, 32


class Outsiders(NamedTuple):
    """A ragged table with the best outsiders of each gang, of which the first are `violators`.

    If it `is_complete`, the gang has no other violator among the free vertices.
    """

    is_complete: Array
    violators: Array
    lengths: Array
    vertex: Array


class _Members(NamedTuple):
    """For each member: its place among the vertices at hand, and the span of its row."""

    place: Array
    start: Array
    stop: Array


class _Rows(NamedTuple):
    """For each entry of the rows: the place of its neighbour, and its weight."""

    place: Array
    weight: Array


def find_outsiders(
    gangs: Gangs, slot: Array, rows: WholeRows, salts: Array, options: GangOptions
) -> Outsiders:
    """Return the best outsiders of gangs whose members have these slots, from the rows at hand."""
    row = np.full(max(slot.max(initial=0), rows.slot.max(initial=0)) + 1, len(rows.slot))
    row[rows.slot] = np.arange(len(rows.slot))
    row, indptr = row[slot], offsets(np.append(rows.lengths, 0))
    known = np.sort(np.append(rows.neighbour, gangs.vertex))
    known = known[np.diff(known, prepend=-1) > 0]
    members = _Members(locate(known, gangs.vertex), indptr[row], indptr[row + 1])
    side = gangs.global_side
    least = reduce_by_side(np.minimum, side, gangs.reward)[side]
    room = np.minimum(LISTED_PER_MEMBER * gangs.sizes, MOST_LISTED + gangs.sizes // 2)
    violators, lengths, index = _best_outsiders(
        gangs._replace(reward=least),
        members,
        _Rows(locate(known, rows.neighbour), rows.weight.astype(np.float64)),
        len(known),
        offsets(room),
        salts,
        float(options.alpha),
        float(options.dissent),
    )
    has_rows = gangs.sum_by_gang(row == len(rows.slot)) == 0
    return Outsiders(
        has_rows & (violators <= lengths), np.minimum(violators, lengths), lengths, known[index]
    )


@kernel
def _best_outsiders(
    gangs: Gangs,
    members: _Members,
    rows: _Rows,
    vertices: int,
    room: Array,
    salts: Array,
    alpha: float,
    dissent: float,
) -> tuple[Array, Array, Array]:
    """Return each gang's numbers of violators and of listed outsiders, and their places.

    `gangs.reward` has the least reward on each member's side. As in `rewards_above`, an edge is
    first summed as if it led `across` the sides, and then corrected `within` its member's side.
    """
    count = len(salts)
    violators, lengths = np.zeros(count, np.int32), np.zeros(count, np.int32)
    listed, keys = np.empty(room[-1], np.int32), np.empty(room[-1])
    across, within, ratio = np.zeros(vertices), np.zeros(vertices), np.zeros(vertices)
    seen_by, touched = np.full(vertices, -1, np.int32), np.empty(vertices, np.int32)
    out = 0
    for g in range(count):
        first, stop, n, sides = gangs.indptr[g], gangs.indptr[g + 1], 0, 0
        for m in range(first, stop):
            seen_by[members.place[m]], sides = g, max(sides, gangs.side[m] + 1)
        for m in range(first, stop):
            for i in range(members.start[m], members.stop[m]):
                v, term = rows.place[i], gangs.weight[m] * rows.weight[i]
                if seen_by[v] != g:
                    seen_by[v], touched[n], across[v], within[v], ratio[v] = g, v, 0.0, 0.0, 0.0
                    n += 1
                across[v] -= alpha * term * (dissent if term > 0 else 1.0)
        for side in range(sides):
            least = 0.0
            for m in range(first, stop):
                if gangs.side[m] == side:
                    least = gangs.reward[m]
                    for i in range(members.start[m], members.stop[m]):
                        term = gangs.weight[m] * rows.weight[i]
                        within[rows.place[i]] += term * (
                            1 + alpha * dissent if term > 0 else dissent + alpha
                        )
            for v in touched[:n]:
                ratio[v] = max(ratio[v], (across[v] + within[v]) / least)
                within[v] = 0.0
        size, last = 0, out + room[g + 1] - room[g] - 1
        for at in range(n):
            v = touched[at]
            if ratio[v] > NEAR:
                beats = ratio[v] > 1 + TOLERANCE
                violators[g] += beats
                key = ratio[v] * (1 + 1e-3 * uniform(salts[g], at)) + beats
                place = min(out + size, last)
                if out + size <= last or key > keys[last]:
                    while place > out and key > keys[place - 1]:
                        listed[place], keys[place] = listed[place - 1], keys[place - 1]
                        place -= 1
                    listed[place], keys[place] = v, key
                    size = min(size + 1, last + 1 - out)
        lengths[g] = size
        out += size
    return violators, lengths, listed[:out]
