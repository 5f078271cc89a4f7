"""The least frustration of a small network, as an integer program that HiGHS solves.

A binary variable for each edge says that it is frustrated, and each known cycle must have one such
edge.
"""

import time
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import breadth_first_order, connected_components

from factions.core.matrix import Entries
from factions.core.native import Array

# HiGHS reads its clock between steps, so it gets this share of the time that is left.
TIME_SHARE = 0.95
MAX_NEW_CYCLES = 500


class ExactResult(NamedTuple):
    bound: float
    label: Array | None


def _solve(cost: Array, rows: list[LinearConstraint], upper: Any, deadline: float) -> ExactResult:
    """Solve an integer program. The result's `label` has the values of all its variables."""
    seconds = TIME_SHARE * (deadline - time.monotonic())
    if seconds <= 0:
        return ExactResult(0.0, None)
    options = {"time_limit": seconds, "mip_rel_gap": 0.0}
    found = milp(cost, constraints=rows, integrality=1, bounds=Bounds(0, upper), options=options)
    if found.x is None or found.status not in (0, 1):
        return ExactResult(0.0, None)
    return ExactResult(max(0.0, found.mip_dual_bound or 0.0), found.x > 0.5)


def solve_with_k(
    edges: Entries, vertices: int, k: int, cycles: sp.csr_array, deadline: float
) -> ExactResult:
    """Minimise frustration with at most k clusters, by a variable for each vertex and cluster."""
    count, foe = len(edges.weight), edges.weight < 0
    ends = np.tile(np.arange(count), 2), np.append(edges.src, edges.dst)
    incidence = sp.csr_array((np.append(np.ones(count), 2 * foe - 1), ends), (count, vertices))
    # Frustrated if friends differ in some cluster, or if foes are both in it.
    fits = sp.hstack([sp.kron(sp.eye(count), -np.ones((k, 1))), sp.kron(incidence, sp.eye(k))])
    once = sp.hstack([sp.csr_array((vertices, count)), sp.kron(sp.eye(vertices), np.ones((1, k)))])
    broken = sp.hstack([cycles, sp.csr_array((cycles.shape[0], vertices * k))])
    rows = [
        LinearConstraint(fits.tocsr(), ub=foe.repeat(k)),
        LinearConstraint(once.tocsr(), 1, 1),
        LinearConstraint(broken.tocsr(), lb=1),
    ]
    # Clusters have no order, so the vertex with the i-th most edges may as well be in the first i.
    rank = np.argsort(np.argsort(-np.bincount(ends[1], minlength=vertices), kind="stable"))
    upper = np.append(np.ones(count), np.arange(k) <= rank[:, None])
    bound, x = _solve(np.pad(np.abs(edges.weight), (0, vertices * k)), rows, upper, deadline)
    return ExactResult(bound, None if x is None else x[count:].reshape(vertices, k).argmax(axis=1))


def positive_components(edges: Entries, vertices: int, kept: Array) -> tuple[sp.csr_array, Array]:
    """Return the graph of the kept positive edges, and each vertex's component in it.

    An entry of that graph is its edge's index plus 1.
    """
    number = np.flatnonzero(kept & (edges.weight > 0))
    half = sp.csr_array((number + 1, (edges.src[number], edges.dst[number])), (vertices, vertices))
    return (half + half.T).tocsr(), connected_components(half, directed=False)[1]


def solve_with_any_k(
    edges: Entries, vertices: int, cycles: sp.csr_array, deadline: float
) -> ExactResult:
    """Minimise frustration by cutting planes: add violated cycles until none is left."""
    best, size = ExactResult(0.0, None), np.abs(edges.weight)
    while True:
        bound, frustrated = _solve(size, [LinearConstraint(cycles, lb=1)], 1, deadline)
        if frustrated is None:
            return best
        graph, label = positive_components(edges, vertices, ~frustrated)
        best = ExactResult(max(bound, best.bound), label)
        together = label[edges.src] == label[edges.dst]
        missed = np.flatnonzero(together & (edges.weight < 0) & ~frustrated)[:MAX_NEW_CYCLES]
        if not len(missed):
            return best
        new = sp.lil_array((len(missed), len(size)))
        for row, edge in enumerate(missed):
            path, parent = [edges.dst[edge]], breadth_first_order(graph, edges.src[edge])[1]
            while path[-1] != edges.src[edge]:
                path.append(parent[path[-1]])
            new[[row], np.append(graph[path[:-1], path[1:]] - 1, edge)] = 1
        cycles = sp.vstack([cycles, new], format="csr")
