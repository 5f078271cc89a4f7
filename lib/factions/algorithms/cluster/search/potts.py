"""The multilevel search's objective: the weight inside clusters, less a penalty per pair there.

With a constant resolution penalty that is the signed constant-Potts model (Traag, Van Dooren and
Nesterov 2011), and with none it is the same as minimising frustration. With penalties by degree it
is signed modularity (Gómez, Jensen and Arenas 2009).
"""

from typing import NamedTuple

import numpy as np

from factions.core.matrix import Block
from factions.core.native import Array, inlined, int64, kernel
from factions.graph.shards import Shards, per_vertex


class Potts(NamedTuple):
    """The resolution penalty of the objective.

    Vertices u and v that share a cluster cost the sum over t of penalty[t] mass[u, t] mass[v, t].
    Modularity has a term t for each sign, and the constant-Potts model uses only the first.
    """

    mass: Array
    penalty: Array
    # The mean absolute weight. Temperatures and rounding are measured in it.
    unit: float

    @classmethod
    def of(cls, shards: Shards, objective: str) -> "Potts":
        """Return the penalty of "potts" or "modularity" at resolution 1."""
        strength, degree = per_vertex(shards, lambda b: (_strengths(b), np.diff(b.indptr)))
        total = strength.sum(axis=0)
        unit = float(total.sum() / max(degree.sum(), 1)) or 1.0
        if objective == "modularity":
            return cls(strength / np.sqrt(np.where(total > 0, total, 1)), np.array([1.0, -1]), unit)
        return cls(np.ones_like(strength), np.array([1.0, 0]), unit)

    def at_resolution(self, resolution: float) -> "Potts":
        """Scale the penalty. Modularity's negative term shrinks as the resolution rises past 1."""
        first, second = self.penalty
        return self._replace(penalty=np.array([first * resolution, second / max(resolution, 1)]))

    def contracted_by(self, piece: Array, pieces: int = 0) -> "Potts":
        """Return the penalty for the graph in which each piece is one vertex."""
        totals = [np.bincount(piece, column, pieces) for column in self.mass.T]
        return self._replace(mass=np.column_stack(totals))

    def value(self, inside: float, label: Array) -> float:
        """Return twice the objective, up to a constant, given the graph's `weight_inside`."""
        return inside - float(
            ((self.contracted_by(label).mass ** 2).sum(axis=0) * self.penalty).sum()
        )


@kernel
def _strengths(block: Block) -> Array:
    strength = np.zeros((len(block.indptr) - 1, 2))
    for row in range(len(strength)):
        for i in range(block.indptr[row], block.indptr[row + 1]):
            strength[row, int(block.weights[i] < 0)] += abs(block.weights[i])
    return strength


@kernel
def weight_inside(block: Block, label: Array) -> float:
    """Return the sum of the block's entries whose ends share a cluster."""
    total = 0.0
    for row in range(len(block.indptr) - 1):
        own = label[block.first + row]
        for i in range(np.uint64(block.indptr[row]), np.uint64(block.indptr[row + 1])):
            total += block.weights[i] * (label[np.uint32(block.indices[i])] == own)
    return total


class NeighbourWeights(NamedTuple):
    """Scratch space for one vertex's weight to each cluster. `weight_to` is zero between uses."""

    weight_to: Array
    touched: Array
    weights: Array

    @classmethod
    def of(cls, block: Block, clusters: int) -> "NeighbourWeights":
        room = int(np.diff(block.indptr).max(initial=0)) + 64
        return cls(np.zeros(clusters), np.empty(room, np.uint32), np.empty(room))


@inlined
def sum_by_cluster(
    block: Block, row: int, label: Array, scratch: NeighbourWeights
) -> tuple[float, int]:
    """Sum a row's weights by cluster, into `scratch`.

    Return the weight to its own cluster, and the number of other clusters listed in
    `scratch.touched`. One whose running sum passes through 0 is listed twice.
    """
    own, inside, others, count = label[block.first + row], 0.0, np.uint64(0), np.uint64(0)
    # Without branches, and apart from the loop below, so that cache misses overlap.
    for i in range(np.uint64(block.indptr[row]), np.uint64(block.indptr[row + 1])):
        c = label[np.uint32(block.indices[i])]
        scratch.touched[others], scratch.weights[others] = c, block.weights[i]
        inside += block.weights[i] * (c == own)
        others += np.uint64(c != own)
    for i in range(others):
        other = scratch.touched[i]
        scratch.touched[count] = other
        count += np.uint64(scratch.weight_to[other] == 0)
        scratch.weight_to[other] += scratch.weights[i]
    return inside, int64(count)


@inlined
def pair_penalty(potts: Potts, v: int, totals: Array, c: int) -> float:
    """Return the penalty between v and the members of cluster c, whose masses sum to totals[c]."""
    first = potts.penalty[0] * potts.mass[v, 0] * totals[c, 0]
    return first + potts.penalty[1] * potts.mass[v, 1] * totals[c, 1]
