"""Bound how far a partition can be from the best one, within a time limit.

Frustration adds up over the biconnected components of a graph, which share at most one vertex. Each
component gets a packing of cycles, and a small one is then solved exactly.
"""

import time
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.proof import exact
from factions.algorithms.cluster.proof.packing import pack_cycles
from factions.core.matrix import Block, Entries
from factions.core.native import Array

# Past the first size, finding the components costs more than it saves. Past the second, HiGHS does
# not keep its time limit.
SPLIT_EDGES, EXACT_EDGES = 100_000, 5_000
# Packing gets at most this share of a small component's time.
PACKING_SHARE = 0.3
# HiGHS is exact to 1e-6, so real weights are scaled until the frustration is this.
SCALED, TOLERANCE = 1e4, 1e-9


class Proof(NamedTuple):
    label: Array
    bound: float

    def rounded_bound(self, frustration: float) -> float:
        """Return the bound, or the frustration itself if they differ only by rounding."""
        return frustration if self.bound >= frustration * (1 - 2 * TOLERANCE) else self.bound


def _frustrated(edges: Entries, label: Array) -> Array:
    return np.asarray((label[edges.src] == label[edges.dst]) == (edges.weight < 0))


def _frustration(edges: Entries, label: Array) -> float:
    return float(np.abs(edges.weight[_frustrated(edges, label)]).sum())


def _weight_gcd(weights: Array) -> float:
    """Return the weights' greatest common divisor if all are multiples of 1/4, and otherwise 0."""
    quarters = 4 * np.abs(weights)
    whole = quarters.max() < 2**40 and (quarters == quarters.round()).all()
    return float(np.gcd.reduce(quarters.astype(np.int64)) / 4) if whole else 0.0


def _biconnected_components(edges: Entries) -> Iterator[Array]:
    """Yield each component's edge indices. It shares at most one vertex with those before it."""
    if len(edges.weight) > SPLIT_EDGES:
        yield np.arange(len(edges.weight))
        return
    graph = nx.Graph()
    ends = edges.src.tolist(), edges.dst.tolist()
    graph.add_weighted_edges_from(zip(*ends, range(len(edges.weight)), strict=True))
    for component in reversed(list(nx.biconnected_component_edges(graph))):
        yield np.array([graph[u][v]["weight"] for u, v in component])


def _prove_component(edges: Entries, label: Array, k: int | None, deadline: float) -> Proof:
    """Bound one component's frustration, and improve its labels if the exact solver can."""
    upper, now, vertices = _frustration(edges, label), time.monotonic(), len(label)
    gcd = _weight_gcd(edges.weight)
    whole = gcd > 0 and upper < 1e6 * gcd
    unit = gcd if whole else upper / SCALED
    # No better division frustrates an edge that outweighs all that this one does.
    scaled = edges._replace(weight=edges.weight.clip(-2 * upper, 2 * upper) / unit)
    small = len(edges.weight) * max(1, (k or 0) // 2) <= EXACT_EDGES

    def unscaled(bound: float) -> float:
        return unit * float(np.ceil(bound - 1e-4) if whole else bound)

    enough = upper / unit - 0.999 if whole else SCALED * (1 - TOLERANCE)
    stop = now + (deadline - now) * (PACKING_SHARE if small else 1)
    bound, cycles = pack_cycles(scaled, vertices, k == 2, _frustrated(edges, label), enough, stop)
    if small and bound < enough:
        if k is None:
            solved = exact.solve_with_any_k(scaled, vertices, cycles, deadline)
        else:
            solved = exact.solve_with_k(scaled, vertices, min(k, vertices), cycles, deadline)
        bound = max(bound, solved.bound)
        if solved.label is not None and _frustration(edges, solved.label) < upper * (1 - TOLERANCE):
            label, before = solved.label, upper
            upper = _frustration(edges, label)
            if 0 < upper < before / 2 and not whole:  # the scale was too coarse for it
                return _prove_component(edges, label, k, deadline)
    return Proof(label, min(unscaled(bound), upper))


def prove(matrix: sp.csr_array, label: Array, k: int | None, seconds: float) -> Proof:
    """Return a lower bound for any partition into at most k clusters, and the best labels known."""
    deadline, vertices = time.monotonic() + seconds, len(label)
    edges = all_edges = Block.of(matrix).entries(arcs=False)
    upper = _frustration(edges, label)
    if k == 1 or not upper:
        return Proof(label, upper)
    # Vertices that no positive path joins are best apart, so drop the edges between them.
    if k is None:
        part = exact.positive_components(edges, vertices, edges.weight > 0)[1]
        edges = edges.take(part[edges.src] == part[edges.dst])
    components = list(_biconnected_components(edges)) if len(edges.weight) else []
    frustrated, proofs = _frustrated(edges, label), {}
    members = [np.unique(np.append(edges.src[b], edges.dst[b])) for b in components]
    waiting = sorted((len(b), at) for at, b in enumerate(components) if frustrated[b].any())
    left = sum(size for size, _ in waiting)
    for position, (size, at) in enumerate(waiting):  # the small ones leave their time to the large
        now, (src, dst, weight) = time.monotonic(), edges.take(components[at])
        if now < deadline:
            src, dst = np.searchsorted(members[at], [src, dst]).astype(np.int32)
            stop = now + (deadline - now) * max(size / left, 1 / (len(waiting) - position))
            proofs[at] = _prove_component(Entries(src, dst, weight), label[members[at]], k, stop)
        left -= size

    labels = [proofs[at].label if at in proofs else label[m] for at, m in enumerate(members)]
    found = _combine_labels(edges, vertices, k, components, members, labels)
    if _frustration(all_edges, found) < upper * (1 - TOLERANCE):
        label = found
    return Proof(label, sum(proof.bound for proof in proofs.values()))


def _combine_labels(
    edges: Entries,
    vertices: int,
    k: int | None,
    components: list[Array],
    members: list[Array],
    labels: list[Array],
) -> Array:
    """Merge the components' labels into one partition that frustrates no more than they do."""
    found, together = np.full(vertices, -1), np.zeros(len(edges.weight), np.bool_)
    for component, own, label in zip(components, members, labels, strict=True):
        shared = found[own].argmax()
        shift = found[own[shared]] - label[shared] if found[own[shared]] >= 0 else 0
        found[own] = (label + shift) % (k or vertices)
        together[component] = found[edges.src[component]] == found[edges.dst[component]]
    return found.clip(0) if k else exact.positive_components(edges, vertices, together)[1]
