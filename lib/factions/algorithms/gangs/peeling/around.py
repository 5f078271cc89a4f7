"""`--around`: the best gang of each of a few vertices, found without a peel-off.

A climb from a vertex often leaves it behind. So it is first anchored, which draws a gang about it,
and then let go. If it stays in some gang, the best of those is its gang, a true KKT point. If
not, it gets the best anchored one, whose `kkt_gap` shows how much better off that is without it.
"""

import numpy as np

from factions.algorithms.gangs.groups import Gangs, grade
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.seeding import complete_starts, draw_seeds
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.native import Array

STARTS = 8  # for each vertex, at effort 1
SCREENED = 8  # seeds drawn for each start
DRAWS = 2  # foes tried for each seed; with more, all seeds would be alike


def around(network: SplitAdjacency, options: GangOptions, anchors: Array) -> Gangs:
    """Disjoint gangs, best first. A vertex that is in another's gang gets none of its own."""
    solver, alive = Solver(network, options), np.ones(network.vertices, np.bool_)
    best = {int(v): _best(solver, alive, options, v) for v in np.unique(anchors)}
    accepted = []
    while best := {v: gang for v, gang in best.items() if alive[v] and gang.total}:
        v = max(best, key=lambda v: (grade(best[v].objective)[0], network.vertex_hash[v]))
        if best[v].intact(alive).all():
            accepted.append(best[v])
            alive[best[v].vertex] = False
        else:
            best[v] = _best(solver, alive, options, v)
    return Gangs.join(accepted).take(slice(options.top)).ranked(network.vertex_hash)


def _best(solver: Solver, alive: Array, options: GangOptions, v: int) -> Gangs:
    held = solver.solve(_starts(solver, alive, options, v), alive, anchor=v)
    held = held.ranked(solver.network.vertex_hash).distinct()
    free = solver.solve(held, alive).ranked(solver.network.vertex_hash)
    kept = free.take(free.group[free.vertex == v])
    return (kept if kept.total else held).take(slice(1))


def _starts(solver: Solver, alive: Array, options: GangOptions, v: int) -> Gangs:
    """Start from v and its foes; failing that, from v, a friend and that friend's foes."""
    network, count = solver.network, max(1, round(STARTS * options.effort))
    starts = _best_drawn(solver, alive, options, np.full(SCREENED * count, v), count)
    if starts.total:
        return starts
    friends = network.indices[network.indptr[2 * v] : network.indptr[2 * v + 1]]
    hostile = network.indptr[2 * friends + 2] > network.indptr[2 * friends + 1]
    friends = friends[hostile & alive[friends]]
    friends = friends[np.argsort(network.vertex_hash[friends])]
    firsts = np.resize(friends, SCREENED * count * bool(len(friends)))
    others = alive.copy()
    others[v] = False
    starts = _best_drawn(solver, others, options, firsts, count)
    at = starts.indptr[:-1]
    vertex, side = np.insert(starts.vertex, at, v), np.insert(starts.side, at, 0)
    ones = np.ones(len(vertex))
    return Gangs.of(starts.sizes + 1, vertex, side, ones, ones, starts.objective)


def _best_drawn(
    solver: Solver, alive: Array, options: GangOptions, firsts: Array, count: int
) -> Gangs:
    """Draw a start for each first vertex, and return the `count` distinct ones estimated best."""
    k = options.first_sides
    with solver.ground(alive) as ground:
        seeds = draw_seeds(ground, solver.terms, k, firsts, np.arange(len(firsts)), DRAWS)
        starts = complete_starts(ground, k, seeds)
    return starts.ranked(solver.network.vertex_hash).distinct().take(slice(count))
