"""Turn gangs found in regions into KKT points of the whole graph.

A region cannot see the vertex outside it that would join a gang. Each pass here is one update
phase for all gangs at once, in five steps between the tasks that hold gangs and the blocks:

1. Owners tell the blocks who is in a gang.
2. Blocks send holders the edges from their gangs to free vertices: of gangs that have changed,
   and of vertices that have just come free.
3. Holders claim the free vertices that beat a member.
4. Owners grant each vertex to one gang, with its edges to other free vertices.
5. Holders solve those gangs again.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.rewards import (
    MemberIndex,
    OutsiderRewards,
    reduce_by_side,
    rewards_above,
    top_rewards,
)
from factions.algorithms.gangs.rounds.finds import Finds
from factions.algorithms.gangs.rounds.ranking import sample
from factions.algorithms.gangs.rounds.survey import Survey
from factions.algorithms.gangs.solver import working_set
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.solver.solve import Solver
from factions.algorithms.gangs.solver.update import ADMITTED_PER_SIDE
from factions.core.matrix import Block, Entries, adjacency_matrix
from factions.core.native import Array, offsets
from factions.core.progress import log
from factions.graph.shards import split_by_key
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message
from factions.runtime.routes import heard, joined, locate, to_owners

# Above the solver's own lead, so that it takes up every offer that is reported.
LEAD = 5 * working_set.ADMISSION_MARGIN
# Vertices this close to a member's reward come along too. They often get in once weights shift,
# and that saves a pass.
NEAR = 0.9
# Each pass raises F or dissolves a gang, so this is only a guard.
MOST_PASSES = 100
# A vertex is free, or a member of a gang that has been looked at; or else it calls for a look.
FREE, FREED, SETTLED, UNSETTLED = range(4)


class Held(NamedTuple):
    """Gangs with their holders, a sample of each one's for ranking, and the best score."""

    finds: Dataset
    samples: list[Array]
    best: float


def settle(whole: Survey, found: Dataset, options: GangOptions) -> Held:
    """Takes any number of Finds for each key, and gives one."""
    bounds, keys = whole.bounds, whole.keys

    def enlist(key: int, inbox: Inbox) -> Iterator[Message]:
        finds = Finds.join(inbox["found"])
        yield from _roster(key, bounds, finds, finds.vertex, finds.vertex[:0])

    held, roster = found, found.group_by_key(enlist, keys)
    for number in range(MOST_PASSES):
        told = (whole.homes + roster).group_by_key(_tell, keys)
        contacts = (whole.blocks + told).group_by_key(partial(_contacts, len(keys)), keys)
        claims = (held + contacts).group_by_key(partial(_claim, bounds, options), keys)
        grants = claims.group_by_key(partial(_grant, len(keys)), keys)
        solved = grants.group_by_key(partial(_solve, bounds, options), keys)
        topics, notes = solved.materialize("found", "roster")
        held, roster = topics["found"], topics["roster"]
        beaten = sum(note[0] for note in notes)
        log.debug("Settling, pass %d: %d gangs could improve.", number + 1, beaten)
        if not beaten:
            break
    else:
        log.warning(
            "Some gangs still moved after %d passes. `evaluate` gives their gap.", MOST_PASSES
        )
    return Held(held, [note[1] for note in notes], max((note[2] for note in notes), default=0.0))


def _roster(
    key: int, bounds: Array, finds: Finds, unsettled: Array, freed: Array
) -> Iterator[Message]:
    status = np.where(np.isin(finds.vertex, unsettled), UNSETTLED, SETTLED)
    status = np.append(status, np.full(len(freed), FREED)).astype(np.int8)
    holder = np.full(len(status), key, np.int32)
    yield from to_owners("roster", bounds, np.append(finds.vertex, freed), holder, status)


def _tell(key: int, inbox: Inbox) -> Iterator[Message]:
    (home,), (vertex, holder, status) = (
        inbox["home"],
        joined(inbox["roster"], np.int32, np.int32, np.int8),
    )
    order = np.argsort(vertex)
    rows = vertex[order] - home.routes.first
    yield "own", key, (home.vertex_hash, rows, holder[order], status[order])
    yield from home.routes.send("status", rows, status[order])


def _contacts(holders: int, key: int, inbox: Inbox) -> Iterator[Message]:
    (block,), ((vertex_hash, rows, holder_of_row, status_of_row),) = inbox["block"], inbox["own"]
    holder, own = np.full(len(vertex_hash), -1, np.int32), np.full(len(vertex_hash), FREE, np.int8)
    holder[rows], own[rows] = holder_of_row, status_of_row
    vertex, status = heard(inbox["status"], own[:0])
    far = np.append(status, np.int8(FREE))[locate(vertex, block.indices)]
    near, src = own.repeat(np.diff(block.indptr)), block.sources()
    edges = Entries(src, block.indices, block.weights)

    wanted = edges.take(
        ((near == UNSETTLED) & (far <= FREED)) | ((near >= SETTLED) & (far == FREED))
    )
    parts = split_by_key(wanted, holder[wanted.src - block.first], holders)
    yield from (("contacts", to, part) for to, part in enumerate(parts) if len(part.src))

    claimable = own == FREED
    claimable[src[(near <= FREED) & (far == UNSETTLED)] - block.first] = True
    among = edges.take(claimable[src - block.first] & (far <= FREED))
    yield "free", key, (np.flatnonzero(claimable) + block.first, vertex_hash[claimable], among)


def offers_to(
    finds: Finds, contacts: Entries, options: GangOptions
) -> tuple[Finds, OutsiderRewards, Array]:
    """Given edges from members to free vertices: the gangs with their rivals noted, the best
    offers to those that can improve, and which of these offers beat a member."""
    gangs, members = finds.gangs, len(finds.vertex)
    order = np.argsort(contacts.dst, kind="stable")
    free, counts = np.unique(contacts.dst, return_counts=True)
    rows = Block(
        members, offsets(counts), locate(finds.vertex, contacts.src[order]), contacts.weight[order]
    )
    roster = MemberIndex.of(gangs, members + len(free))
    bar = reduce_by_side(np.minimum, roster.global_side, gangs.reward)
    offers = rewards_above(rows, roster, float(options.alpha), float(options.dissent), NEAR * bar)
    best, beaten = np.zeros(len(bar)), np.zeros(gangs.n_gangs, np.bool_)
    np.maximum.at(best, offers.global_side, offers.reward)
    beaten[roster.gang[best > (1 + LEAD) * bar]] = True
    offers = OutsiderRewards(
        *(column[beaten[roster.gang[offers.global_side]]] for column in offers)
    )
    offers = top_rewards(offers._replace(vertex=free[offers.vertex - members]), ADMITTED_PER_SIDE)
    finds = finds._replace(rival=np.maximum(finds.rival, best[roster.global_side[finds.member]]))
    return finds, offers, offers.reward > (1 + LEAD) * bar[offers.global_side]


def _claim(bounds: Array, options: GangOptions, key: int, inbox: Inbox) -> Iterator[Message]:
    yield from (("free", key, part) for part in inbox["free"])
    if not inbox["found"]:
        return
    contacts = Entries.concat(inbox["contacts"])
    finds, offers, beats = offers_to(Finds.join(inbox["found"]), contacts, options)
    gang = MemberIndex.of(finds.gangs, len(finds.vertex)).gang[offers.global_side]
    # A gang's best offer comes first, so that few gangs are left with nothing.
    rank = np.arange(len(gang)) - np.searchsorted(offers.global_side, offers.global_side)
    urgency = np.where(beats, rank, 2 * ADMITTED_PER_SIDE).astype(np.int8)
    holder = np.full(len(gang), key, np.int32)
    yield from to_owners("claims", bounds, offers.vertex, urgency, holder, gang)
    claimed = contacts.take(locate(np.unique(offers.vertex), contacts.dst) >= 0)
    yield "pending", key, (finds, np.unique(gang), claimed)


def _grant(holders: int, key: int, inbox: Inbox) -> Iterator[Message]:
    yield from (("pending", key, part) for part in inbox["pending"])
    if not inbox["claims"]:
        return
    ((free, vertex_hash, among),) = inbox["free"]
    vertex, urgency, holder, gang = joined(inbox["claims"], np.int32, np.int8, np.int32, np.int32)
    order = np.lexsort((urgency, vertex))
    won = order[np.unique(vertex[order], return_index=True)[1]]
    vertex, holder, gang = vertex[won], holder[won], gang[won]
    edges = split_by_key(among, np.append(holder, np.int32(-1))[locate(vertex, among.src)], holders)
    for to in np.unique(holder):
        mine = holder == to
        yield (
            "granted",
            int(to),
            (vertex[mine], vertex_hash[locate(free, vertex[mine])], gang[mine]),
        )
        yield "among", int(to), edges[to]


def _solve(bounds: Array, options: GangOptions, key: int, inbox: Inbox) -> Iterator[Message]:
    if not inbox["pending"]:
        return
    ((finds, beaten, contacts),) = inbox["pending"]
    granted = joined(inbox["granted"], np.int32, np.int64, np.int32)
    old = finds.take(beaten)
    new = _solved_with(
        old,
        granted[0],
        granted[1],
        np.searchsorted(beaten, granted[2]),
        Entries.concat([contacts, *inbox["among"]]),
        options,
    )
    finds = Finds.join([finds.take(np.delete(np.arange(finds.gangs.n_gangs), beaten)), new])
    yield "found", key, finds
    yield from _roster(key, bounds, finds, new.vertex, np.setdiff1d(old.vertex, new.vertex))
    yield TO_DRIVER, key, (len(beaten), sample(finds), finds.gangs.objective.max(initial=0))


def _solved_with(
    old: Finds, free: Array, vertex_hash: Array, gang: Array, edges: Entries, options: GangOptions
) -> Finds:
    """Solve each gang again, among its members and the free vertices that it was given."""
    order = np.argsort(vertex := np.append(old.vertex, free))
    vertex, vertex_hash = vertex[order], np.append(old.vertex_hash, vertex_hash)[order]
    group = np.append(old.gangs.group[old.member], gang)[order]
    src, dst, weight = Entries.concat([old.edges.relabel(old.vertex), edges])
    edges = Entries(locate(vertex, src), locate(vertex, dst), weight)
    edges = edges.take((edges.src >= 0) & (edges.dst >= 0))
    matrix = adjacency_matrix(edges.take(group[edges.src] == group[edges.dst]), len(vertex))
    starts, alive = old.gangs.relabel(locate(vertex, old.vertex)), np.ones(len(vertex), np.bool_)
    solved = Solver(split_by_sign(matrix, vertex_hash), options).solve(starts, alive)
    return Finds.of(solved.ranked(vertex_hash), matrix, vertex, vertex_hash)
