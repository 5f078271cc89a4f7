"""What the multilevel search maximises: the weight inside clusters, less a toll on each pair there.

With a constant toll that is the signed constant-Potts model (Traag, Van Dooren and Nesterov 2011),
and with none, it is the same as minimising frustration. With tolls by degree it is signed
modularity (Gómez, Jensen and Arenas 2009).
"""

from typing import NamedTuple

import numpy as np

from factions.core.matrix import Block
from factions.core.native import Array, inlined, int64, kernel
from factions.graph.shards import Shards, per_vertex


class Potts(NamedTuple):
    """Vertices u and v pay the sum over t of toll[t] mass[u, t] mass[v, t] to share a cluster."""

    mass: Array
    toll: Array
    # A typical weight. Heat and rounding are measured against it.
    unit: float

    @classmethod
    def of(cls, shards: Shards, objective: str) -> "Potts":
        """At resolution 1."""
        strength, degree = per_vertex(shards, lambda b: (_strengths(b), np.diff(b.indptr)))
        total = strength.sum(axis=0)
        unit = float(total.sum() / max(degree.sum(), 1)) or 1.0
        if objective == "modularity":
            return cls(strength / np.sqrt(np.where(total > 0, total, 1)), np.array([1.0, -1]), unit)
        return cls(np.ones_like(strength), np.array([1.0, 0]), unit)

    def at(self, resolution: float) -> "Potts":
        """Modularity's second toll is a rebate, which falls as the first one rises."""
        first, second = self.toll
        return self._replace(toll=np.array([first * resolution, second / max(resolution, 1)]))

    def merged(self, piece: Array, pieces: int = 0) -> "Potts":
        totals = [np.bincount(piece, column, pieces) for column in self.mass.T]
        return self._replace(mass=np.column_stack(totals))

    def value(self, inside: float, label: Array) -> float:
        """Twice the objective, up to a constant, given `weight_inside` summed over blocks."""
        return inside - float(((self.merged(label).mass ** 2).sum(axis=0) * self.toll).sum())


@kernel
def _strengths(block: Block) -> Array:
    strength = np.zeros((len(block.indptr) - 1, 2))
    for row in range(len(strength)):
        for i in range(block.indptr[row], block.indptr[row + 1]):
            strength[row, int(block.weights[i] < 0)] += abs(block.weights[i])
    return strength


@kernel
def weight_inside(block: Block, label: Array) -> float:
    total = 0.0
    for row in range(len(block.indptr) - 1):
        own = label[block.first + row]
        for i in range(np.uint64(block.indptr[row]), np.uint64(block.indptr[row + 1])):
            total += block.weights[i] * (label[np.uint32(block.indices[i])] == own)
    return total


class Tally(NamedTuple):
    """Scratch for one vertex's weight towards each cluster. `pull` is zero between vertices."""

    pull: Array
    touched: Array
    weights: Array

    @classmethod
    def of(cls, block: Block, clusters: int) -> "Tally":
        room = int(np.diff(block.indptr).max(initial=0)) + 64
        return cls(np.zeros(clusters), np.empty(room, np.uint32), np.empty(room))


@inlined
def gather(block: Block, row: int, label: Array, tally: Tally) -> tuple[float, int]:
    """A row's weight to its own cluster, and how many others are in `touched`, some maybe twice."""
    own, inside, others, count = label[block.first + row], 0.0, np.uint64(0), np.uint64(0)
    # Without branches, and apart from the loop below, so that cache misses overlap.
    for i in range(np.uint64(block.indptr[row]), np.uint64(block.indptr[row + 1])):
        c = label[np.uint32(block.indices[i])]
        tally.touched[others], tally.weights[others] = c, block.weights[i]
        inside += block.weights[i] * (c == own)
        others += np.uint64(c != own)
    for i in range(others):
        other = tally.touched[i]
        tally.touched[count] = other
        count += np.uint64(tally.pull[other] == 0)
        tally.pull[other] += tally.weights[i]
    return inside, int64(count)


@inlined
def toll_between(potts: Potts, v: int, totals: Array, c: int) -> float:
    first = potts.toll[0] * potts.mass[v, 0] * totals[c, 0]
    return first + potts.toll[1] * potts.mass[v, 1] * totals[c, 1]
