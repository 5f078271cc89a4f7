"""`--around`: find the best gang of each of a few vertices, without peeling the whole graph.

A climb from a vertex often leaves that vertex behind. So it is first solved with the vertex
anchored at a minimum weight, and then again without that constraint. If the vertex stays in some
gang, the best of those is its gang, a true KKT point. If not, it gets the best anchored gang, whose
`kkt_gap` shows how much that would gain by dropping it.
"""

import numpy as np

from factions.algorithms.gangs.groups import Gangs, quantize_objective
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.seeding import complete_starts, draw_seeds
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.native import Array

STARTS_PER_ANCHOR = 8  # for each vertex, at effort 1
SEEDS_PER_START = 8  # seeds drawn for each start
DRAWS_PER_SEED = 2  # foes tried for each seed; with more, all seeds would be alike


def search_around(graph: SplitAdjacency, options: GangOptions, anchors: Array) -> Gangs:
    """Return disjoint gangs of the anchors, best first. Anchors in one gang share it."""
    solver, alive = Solver(graph, options), np.ones(graph.vertices, np.bool_)
    best = {int(v): _best_gang(solver, alive, options, v) for v in np.unique(anchors)}
    accepted = []
    while best := {v: gang for v, gang in best.items() if alive[v] and gang.n_gangs}:
        v = max(
            best, key=lambda v: (quantize_objective(best[v].objective)[0], graph.vertex_hash[v])
        )
        if best[v].all_alive(alive).all():
            accepted.append(best[v])
            alive[best[v].vertex] = False
        else:
            best[v] = _best_gang(solver, alive, options, v)
    return Gangs.concat(accepted).take(slice(options.top)).ranked(graph.vertex_hash)


def _best_gang(solver: Solver, alive: Array, options: GangOptions, v: int) -> Gangs:
    """Return the best gang that holds v, or no gang."""
    anchored = solver.solve(_anchor_starts(solver, alive, options, v), alive, anchor=v)
    anchored = anchored.ranked(solver.graph.vertex_hash).distinct()
    released = solver.solve(anchored, alive).ranked(solver.graph.vertex_hash)
    kept = released.take(released.group[released.vertex == v])
    return (kept if kept.n_gangs else anchored).take(slice(1))


def _anchor_starts(solver: Solver, alive: Array, options: GangOptions, v: int) -> Gangs:
    """Return starts of v and its foes, or else of v, one of its friends and that friend's foes."""
    graph, count = solver.graph, max(1, round(STARTS_PER_ANCHOR * options.effort))
    starts = _draw_best_starts(solver, alive, options, np.full(SEEDS_PER_START * count, v), count)
    if starts.n_gangs:
        return starts
    friends = graph.indices[graph.indptr[2 * v] : graph.indptr[2 * v + 1]]
    hostile = graph.indptr[2 * friends + 2] > graph.indptr[2 * friends + 1]
    friends = friends[hostile & alive[friends]]
    friends = friends[np.argsort(graph.vertex_hash[friends])]
    firsts = np.resize(friends, SEEDS_PER_START * count * bool(len(friends)))
    others = alive.copy()
    others[v] = False
    starts = _draw_best_starts(solver, others, options, firsts, count)
    at = starts.indptr[:-1]
    vertex, side = np.insert(starts.vertex, at, v), np.insert(starts.side, at, 0)
    ones = np.ones(len(vertex))
    return Gangs.of(starts.sizes + 1, vertex, side, ones, ones, starts.objective)


def _draw_best_starts(
    solver: Solver, alive: Array, options: GangOptions, firsts: Array, count: int
) -> Gangs:
    """Draw a start for each first vertex, and return the `count` distinct ones estimated best."""
    k = options.initial_sides
    with solver.thread_context(alive) as context:
        seeds = draw_seeds(
            context, solver.params, k, firsts, np.arange(len(firsts)), DRAWS_PER_SEED
        )
        starts = complete_starts(context, k, seeds)
    return starts.ranked(solver.graph.vertex_hash).distinct().take(slice(count))
