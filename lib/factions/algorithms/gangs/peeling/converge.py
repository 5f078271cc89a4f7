"""Solve disjoint gangs again, until no free vertex would improve any of them."""

import numpy as np

from factions.algorithms.gangs.groups import Gangs, accept_disjoint
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.native import Array, concat_ranges

# Each pass raises F or dissolves a gang, so this is only a guard.
MAX_PASSES = 100


def solve_again(solver: Solver, gangs: Gangs, free: Array) -> Gangs:
    """Solve each gang again, among its own members and the `free` vertices."""
    return solver.solve(gangs, free, keep_dead=True)


def free_vertices(gangs: Gangs, vertices: int) -> Array:
    """Return whether each vertex is in none of the gangs."""
    free = np.ones(vertices, np.bool_)
    free[gangs.vertex] = False
    return free


def converge(solver: Solver, gangs: Gangs) -> Gangs:
    """Return the gangs as KKT points against the vertices that are in no gang, best first.

    If two want the same vertex, one that keeps all its members gets it, since a member who is
    dropped may unsettle other gangs in turn. Otherwise the earlier in the list does. A gang that
    has settled is solved again only if a neighbour of its members is dropped.
    """
    graph, settled = solver.graph, Gangs.concat([])
    free = free_vertices(gangs, graph.vertices)
    for _ in range(MAX_PASSES):
        if not gangs.n_gangs:
            break
        solved = solve_again(solver, gangs, free)
        drops = solved.sum_by_gang(~free[solved.vertex]) < gangs.sizes
        order = np.argsort(drops, kind="stable")
        gangs, solved = gangs.take(order), solved.take(order)
        taken = accept_disjoint(solved, np.ones(graph.vertices, np.bool_))
        accepted, left = solved.take(taken & (solved.sizes > 0)), gangs.take(taken).vertex
        free[left], free[accepted.vertex] = True, False
        settled = Gangs.concat([settled, accepted])
        again = _is_adjacent(graph, settled, left[free[left]])
        gangs = Gangs.concat([settled.take(again), gangs.take(~taken)])
        settled = settled.take(~again)
    return Gangs.concat([settled, gangs]).ranked(graph.vertex_hash)


def _is_adjacent(graph: SplitAdjacency, gangs: Gangs, vertices: Array) -> Array:
    """Return whether each gang has an edge to one of the vertices."""
    starts, is_near = graph.indptr[2 * vertices], np.zeros(graph.vertices, np.bool_)
    is_near[graph.indices[concat_ranges(starts, graph.indptr[2 * vertices + 2] - starts)]] = True
    return gangs.sum_by_gang(is_near[gangs.vertex]) > 0
