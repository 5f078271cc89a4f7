"""How far a division can be from the best, within a time limit.

Frustration adds up over the blocks of a graph, which share one vertex at most. Each block gets a
packing of cycles, and a small one is then solved exactly.
"""

import time
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp

from factions.algorithms.cluster.proof import exact
from factions.algorithms.cluster.proof.packing import pack
from factions.core.matrix import Block, Entries
from factions.core.native import Array

# Past these, finding the blocks costs more than it saves, and HiGHS does not keep its time limit.
SPLIT_EDGES, EXACT_EDGES = 100_000, 5_000
# Of a small block's time, packing gets this share at most.
PACKING_SHARE = 0.3
# HiGHS is exact to 1e-6, so real weights are scaled until the frustration is this.
SCALED, TOLERANCE = 1e4, 1e-9


class Proof(NamedTuple):
    label: Array
    bound: float

    def beside(self, frustration: float) -> float:
        """The bound, which is the frustration itself where only rounding parts them."""
        return frustration if self.bound >= frustration * (1 - 2 * TOLERANCE) else self.bound


def _frustrated(edges: Entries, label: Array) -> Array:
    return np.asarray((label[edges.src] == label[edges.dst]) == (edges.weight < 0))


def _frustration(edges: Entries, label: Array) -> float:
    return float(np.abs(edges.weight[_frustrated(edges, label)]).sum())


def _grain(weights: Array) -> float:
    """What all weights are multiples of, as whole numbers and means of two or four are; or 0."""
    quarters = 4 * np.abs(weights)
    whole = quarters.max() < 2**40 and (quarters == quarters.round()).all()
    return float(np.gcd.reduce(quarters.astype(np.int64)) / 4) if whole else 0.0


def _blocks(edges: Entries) -> Iterator[Array]:
    """Their edges. Each block has one vertex at most in common with those before it."""
    if len(edges.weight) > SPLIT_EDGES:
        yield np.arange(len(edges.weight))
        return
    graph = nx.Graph()
    ends = edges.src.tolist(), edges.dst.tolist()
    graph.add_weighted_edges_from(zip(*ends, range(len(edges.weight)), strict=True))
    for block in reversed(list(nx.biconnected_component_edges(graph))):
        yield np.array([graph[u][v]["weight"] for u, v in block])


def _prove_block(edges: Entries, label: Array, k: int | None, deadline: float) -> Proof:
    upper, now, vertices = _frustration(edges, label), time.monotonic(), len(label)
    grain = _grain(edges.weight)
    whole = grain > 0 and upper < 1e6 * grain
    unit = grain if whole else upper / SCALED
    # No better division frustrates an edge that outweighs all that this one does.
    scaled = edges._replace(weight=edges.weight.clip(-2 * upper, 2 * upper) / unit)
    small = len(edges.weight) * max(1, (k or 0) // 2) <= EXACT_EDGES

    def unscaled(bound: float) -> float:
        return unit * float(np.ceil(bound - 1e-4) if whole else bound)

    enough = upper / unit - 0.999 if whole else SCALED * (1 - TOLERANCE)
    stop = now + (deadline - now) * (PACKING_SHARE if small else 1)
    bound, cycles = pack(scaled, vertices, k == 2, _frustrated(edges, label), enough, stop)
    if small and bound < enough:
        if k is None:
            solved = exact.with_any_k(scaled, vertices, cycles, deadline)
        else:
            solved = exact.with_k(scaled, vertices, min(k, vertices), cycles, deadline)
        bound = max(bound, solved.bound)
        if solved.label is not None and _frustration(edges, solved.label) < upper * (1 - TOLERANCE):
            label, before = solved.label, upper
            upper = _frustration(edges, label)
            if 0 < upper < before / 2 and not whole:  # the scale was too coarse for it
                return _prove_block(edges, label, k, deadline)
    return Proof(label, min(unscaled(bound), upper))


def prove(matrix: sp.csr_array, label: Array, k: int | None, seconds: float) -> Proof:
    """The bound is for any division into k clusters or fewer. A better one replaces `label`."""
    deadline, vertices = time.monotonic() + seconds, len(label)
    edges = all_edges = Block.of(matrix).entries(arcs=False)
    upper = _frustration(edges, label)
    if k == 1 or not upper:
        return Proof(label, upper)
    if k is None:  # those whom no friendships join are best apart
        part = exact.joined(edges, vertices, edges.weight > 0)[1]
        edges = edges.take(part[edges.src] == part[edges.dst])
    blocks = list(_blocks(edges)) if len(edges.weight) else []
    frustrated, proofs = _frustrated(edges, label), {}
    members = [np.unique(np.append(edges.src[b], edges.dst[b])) for b in blocks]
    waiting = sorted((len(b), at) for at, b in enumerate(blocks) if frustrated[b].any())
    left = sum(size for size, _ in waiting)
    for place, (size, at) in enumerate(waiting):  # the small ones leave their time to the large
        now, (src, dst, weight) = time.monotonic(), edges.take(blocks[at])
        if now < deadline:
            src, dst = np.searchsorted(members[at], [src, dst]).astype(np.int32)
            stop = now + (deadline - now) * max(size / left, 1 / (len(waiting) - place))
            proofs[at] = _prove_block(Entries(src, dst, weight), label[members[at]], k, stop)
        left -= size

    labels = [proofs[at].label if at in proofs else label[m] for at, m in enumerate(members)]
    found = _glued(edges, vertices, k, blocks, members, labels)
    if _frustration(all_edges, found) < upper * (1 - TOLERANCE):
        label = found
    return Proof(label, sum(proof.bound for proof in proofs.values()))


def _glued(
    edges: Entries,
    vertices: int,
    k: int | None,
    blocks: list[Array],
    members: list[Array],
    labels: list[Array],
) -> Array:
    """One division that frustrates no more than those of the blocks together."""
    found, together = np.full(vertices, -1), np.zeros(len(edges.weight), np.bool_)
    for block, own, label in zip(blocks, members, labels, strict=True):
        shared = found[own].argmax()
        turn = found[own[shared]] - label[shared] if found[own[shared]] >= 0 else 0
        found[own] = (label + turn) % (k or vertices)
        together[block] = found[edges.src[block]] == found[edges.dst[block]]
    return found.clip(0) if k else exact.joined(edges, vertices, together)[1]
