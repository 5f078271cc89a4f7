"""`--since`: keep the earlier gangs, unless a fresh search finds clearly better ones.

Many gangs are nearly as good as a rival that shares their members, and any small change can tip a
search towards the other. So an earlier gang, solved again on the new edges, has a head start.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs, accept_disjoint
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.peel import peel
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency, without_dead
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.native import Array

HEAD_START = 1.05
# A fresh gang that has this share of every earlier one that it touches is those, grown or merged.
WHOLE = 0.8
# Each pass raises F or dissolves a gang, so this is only a guard.
MOST_PASSES = 100


class Before(NamedTuple):
    gangs: Gangs
    unchanged: bool


def starts(group: Array, side: Array, vertex: Array, weight: Array, options: GangOptions) -> Gangs:
    """Earlier members, less those that are gone (-1), and the gangs with other sides than asked."""
    order = np.lexsort((side, group))
    order = order[vertex[order] >= 0]
    sizes = np.unique(group[order], return_counts=True)[1]
    gangs = Gangs.of(sizes, vertex[order], side[order], weight[order], 0 * order, 0 * sizes)
    return gangs if options.k == "auto" else gangs.take(gangs.side_counts == options.k)


def solved_within(solver: Solver, gangs: Gangs, free: Array) -> Gangs:
    """Each among its own members and the free vertices."""
    return solver.solve(gangs, free, own=True)


def carry_on(
    network: SplitAdjacency, options: GangOptions, earlier: Gangs, fresh: Gangs | None
) -> Gangs:
    """Without `fresh`, nothing has changed, and the earlier gangs are only scored."""
    solver, nobody = Solver(network, options), np.zeros(network.vertices, np.bool_)
    if fresh is None:
        return solved_within(solver, earlier, nobody).ranked(network.vertex_hash)
    gangs = prefer(solver, _settled(solver, earlier), fresh)
    if options.top is None:  # among the members that the losers have left
        gangs = Gangs.join([gangs, peel(without_dead(network, _free(gangs, network)), options)])
    return _settled(solver, gangs.ranked(network.vertex_hash).take(slice(options.top)))


def prefer(solver: Solver, earlier: Gangs, fresh: Gangs) -> Gangs:
    """Disjoint gangs of both lists. One that loses members is solved again from the rest."""
    vertex_hash, size = solver.network.vertex_hash, solver.network.vertices
    owner = np.full(size, -1)
    owner[earlier.vertex] = earlier.group
    held = owner[fresh.vertex] >= 0
    pairs, shared = np.unique((fresh.group << 32 | owner[fresh.vertex])[held], return_counts=True)
    breaks = np.isin(
        np.arange(fresh.total), pairs[shared < WHOLE * earlier.sizes[pairs & 0xFFFFFFFF]] >> 32
    )
    gangs = Gangs.join([earlier, fresh])
    start = np.append(np.full(earlier.total, HEAD_START), np.where(breaks, 1, HEAD_START / 1.001))
    alive, accepted = np.ones(size, np.bool_), []
    while gangs.total:
        order = gangs._replace(objective=gangs.objective * start).ranking(vertex_hash)
        gangs, start = gangs.take(order), start[order]
        accepted.append(gangs.take(taken := accept_disjoint(gangs, alive)))
        rest = gangs.take(~taken)
        left = alive[rest.vertex]
        sizes = np.bincount(rest.group[left], minlength=rest.total)
        rest = Gangs.of(sizes, *(column[left] for column in rest[1:-1]), rest.objective)
        whole = rest.side_counts == gangs.side_counts[~taken]
        solved = solved_within(solver, rest.take(whole), np.zeros(size, np.bool_))
        gangs, start = solved.take(solved.sizes > 0), start[~taken][whole][solved.sizes > 0]
    return Gangs.join(accepted)


def _free(gangs: Gangs, network: SplitAdjacency) -> Array:
    free = np.ones(network.vertices, np.bool_)
    free[gangs.vertex] = False
    return free


def _settled(solver: Solver, gangs: Gangs) -> Gangs:
    """KKT points against the free vertices. Of two that want one, the first gets it."""
    network = solver.network
    for _ in range(MOST_PASSES):
        solved = solved_within(solver, gangs, free := _free(gangs, network))
        taken = accept_disjoint(solved, np.ones(network.vertices, np.bool_))
        moved = (solved.sizes != gangs.sizes).any() or free[solved.vertex].any()
        gangs = Gangs.join([solved.take(taken & (solved.sizes > 0)), gangs.take(~taken)])
        if not moved:
            break
    return gangs.ranked(network.vertex_hash)
