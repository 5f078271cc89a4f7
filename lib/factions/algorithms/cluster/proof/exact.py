"""The least frustration of a small network, by HiGHS. A variable for each edge says that it is
frustrated, and each known cycle must have one such edge."""

import time
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import breadth_first_order, connected_components

from factions.core.matrix import Entries
from factions.core.native import Array

# HiGHS reads its clock between steps, so it gets this share of the time that is left.
OF_TIME_LEFT = 0.95
MOST_NEW_CYCLES = 500


class Solved(NamedTuple):
    bound: float
    label: Array | None


def _solve(cost: Array, rows: list[LinearConstraint], most: Any, deadline: float) -> Solved:
    """With the values of all variables in place of labels."""
    seconds = OF_TIME_LEFT * (deadline - time.monotonic())
    if seconds <= 0:
        return Solved(0.0, None)
    options = {"time_limit": seconds, "mip_rel_gap": 0.0}
    found = milp(cost, constraints=rows, integrality=1, bounds=Bounds(0, most), options=options)
    if found.x is None or found.status not in (0, 1):
        return Solved(0.0, None)
    return Solved(max(0.0, found.mip_dual_bound or 0.0), found.x > 0.5)


def with_k(edges: Entries, vertices: int, k: int, cycles: sp.csr_array, deadline: float) -> Solved:
    """At most k clusters. Each vertex has a variable for each."""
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
    most = np.append(np.ones(count), np.arange(k) <= rank[:, None])
    bound, x = _solve(np.pad(np.abs(edges.weight), (0, vertices * k)), rows, most, deadline)
    return Solved(bound, None if x is None else x[count:].reshape(vertices, k).argmax(axis=1))


def joined(edges: Entries, vertices: int, kept: Array) -> tuple[sp.csr_array, Array]:
    """The graph of the kept positive edges, with their numbers from 1, and its components."""
    number = np.flatnonzero(kept & (edges.weight > 0))
    half = sp.csr_array((number + 1, (edges.src[number], edges.dst[number])), (vertices, vertices))
    return (half + half.T).tocsr(), connected_components(half, directed=False)[1]


def with_any_k(edges: Entries, vertices: int, cycles: sp.csr_array, deadline: float) -> Solved:
    """Cycles are added until the edges that fit make a division."""
    best, size = Solved(0.0, None), np.abs(edges.weight)
    while True:
        bound, frustrated = _solve(size, [LinearConstraint(cycles, lb=1)], 1, deadline)
        if frustrated is None:
            return best
        graph, label = joined(edges, vertices, ~frustrated)
        best = Solved(max(bound, best.bound), label)
        together = label[edges.src] == label[edges.dst]
        missed = np.flatnonzero(together & (edges.weight < 0) & ~frustrated)[:MOST_NEW_CYCLES]
        if not len(missed):
            return best
        new = sp.lil_array((len(missed), len(size)))
        for row, edge in enumerate(missed):
            path, parent = [edges.dst[edge]], breadth_first_order(graph, edges.src[edge])[1]
            while path[-1] != edges.src[edge]:
                path.append(parent[path[-1]])
            new[[row], np.append(graph[path[:-1], path[1:]] - 1, edge)] = 1
        cycles = sp.vstack([cycles, new], format="csr")
