"""Solve disjoint gangs again, until no free vertex would improve any of them."""

import numpy as np

from factions.algorithms.gangs.groups import Gangs, accept_disjoint
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.native import Array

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
    dropped may unsettle other gangs in turn. Otherwise the earlier in the list does.
    """
    graph = solver.graph
    for _ in range(MAX_PASSES):
        solved = solve_again(solver, gangs, free := free_vertices(gangs, graph.vertices))
        drops = solved.sum_by_gang(~free[solved.vertex]) < gangs.sizes
        if not (drops.any() or free[solved.vertex].any()):
            return solved.ranked(graph.vertex_hash)
        order = np.argsort(drops, kind="stable")
        gangs, solved = gangs.take(order), solved.take(order)
        taken = accept_disjoint(solved, np.ones(graph.vertices, np.bool_))
        gangs = Gangs.concat([solved.take(taken & (solved.sizes > 0)), gangs.take(~taken)])
    return gangs.ranked(graph.vertex_hash)
