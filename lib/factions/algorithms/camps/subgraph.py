"""Cut the part of a graph that can matter down to what one task holds."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
import scipy.sparse as sp

from factions.core.matrix import Block
from factions.core.native import Array, kernel
from factions.graph.shards import Shards, per_vertex

R = TypeVar("R")
# Peeling keeps this share of the edges in a pass, and the weakest vertices go.
KEPT = 0.6


@kernel
def pulls(block: Block, label: Array, k: int) -> Array:
    """The weight from each row to each camp."""
    found = np.zeros((len(block.indptr) - 1, k))
    for row in range(len(found)):
        for i in range(block.indptr[row], block.indptr[row + 1]):
            if label[block.indices[i]] >= 0:
                found[row, label[block.indices[i]]] += block.weights[i]
    return found


@kernel
def _ties(block: Block, alive: Array) -> tuple[Array, Array, Array]:
    """Of each row's edges among those alive: their number, and the weight of each sign."""
    rows = len(block.indptr) - 1
    degree, positive, negative = np.zeros(rows, np.int32), np.zeros(rows), np.zeros(rows)
    for row in range(rows):
        if alive[block.first + row]:
            for i in range(block.indptr[row], block.indptr[row + 1]):
                weight = alive[block.indices[i]] * block.weights[i]
                degree[row] += alive[block.indices[i]]
                positive[row] += max(weight, 0.0)
                negative[row] += max(-weight, 0.0)
    return degree, positive, negative


def _first_that_fit(merit: Array, degree: Array, entries: float) -> Array:
    """Among equals chance picks, as ids may be in the order of the camps."""
    order = np.random.default_rng(0).permutation(len(merit))
    order = order[np.argsort(-merit[order], kind="stable")]
    chosen = np.zeros(len(merit), np.bool_)
    chosen[order[np.cumsum(degree[order]) <= entries]] = True
    return chosen


def core(shards: Shards, most_edges: int) -> Array:
    """A member adds at most twice its weight to the other members. So peel the weakest.

    The friendliest alone could all be of one camp, so a large share of either sign keeps a vertex.
    """
    alive = np.ones(shards.vertices, np.bool_)
    while True:
        degree, *weights = per_vertex(shards, lambda block: _ties(block, alive))  # noqa: B023
        if degree.sum() <= 2 * most_edges:
            return np.asarray(degree > 0) if degree.any() else alive
        share = np.maximum(*(weight / (weight.sum() or 1) for weight in weights))
        alive = alive & _first_that_fit(share, degree, max(KEPT * degree.sum(), 2 * most_edges))


def restless(shards: Shards, label: Array, k: int, most_edges: int) -> Array:
    """The members, and those nearest to joining. Of too many members, the content ones stay out.

    No camp can outgrow the others, so the joiners and the leavers of each get equal room.
    """

    def visit(block: Block) -> tuple[Array, Array, Array]:
        pull, own = pulls(block, label, k), label[block.vertices]
        camp = np.where(own < 0, pull.argmax(axis=1), own)
        worth = k * pull[np.arange(len(own)), camp] - pull.sum(axis=1)
        return np.diff(block.indptr), camp + k * (own >= 0), np.where(own < 0, worth, -worth)

    degree, queue, wish = per_vertex(shards, visit)
    all_fit = degree[label >= 0].sum() <= most_edges
    degree = np.minimum(degree, np.sqrt(2 * most_edges))  # few of a hub's edges end in the part
    order = np.lexsort((-wish, queue))
    ahead, lengths = np.empty(len(order)), np.bincount(queue, degree)
    ahead[order] = np.cumsum(degree[order])
    ahead -= (np.cumsum(lengths) - lengths)[queue]
    return _first_that_fit(np.where(all_fit & (label >= 0), 0, -ahead), degree, 2 * most_edges)


def in_copies(
    shards: Shards,
    chosen: Array,
    outside: Array,
    k: int,
    copies: int,
    work: Callable[[int, sp.csr_array, Array], R],
) -> list[R]:
    """Each task gets the graph among the chosen, and their pull to the camps `outside` it."""
    vertices, everyone = shards.vertices, chosen.all()

    def cut(block: Block) -> Iterator[tuple[int, tuple[sp.csr_array, Array]]]:
        rows = block.matrix(vertices)
        rows = rows if everyone else rows[chosen[block.vertices]]
        pull = pulls(Block.of(rows), outside, k)
        piece = rows if everyone else rows[:, chosen], pull
        return ((copy, piece) for copy in range(copies))

    def joined(copy: int, pieces: list[tuple[sp.csr_array, Array]]) -> R:
        rows, pull = zip(*pieces, strict=True)
        return work(copy, sp.vstack(rows, format="csr"), np.concatenate(pull))

    return shards.shuffle(cut, joined, copies)
