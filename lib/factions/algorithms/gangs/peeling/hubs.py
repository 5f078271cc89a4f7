"""Keep the cost of a hub linear in its degree.

A solve beside a hub walks the hub's whole row, and each of its neighbours may start one. So the
number of those solves must not grow with the degree.
"""

import numpy as np

from factions.algorithms.gangs.peeling.effort import Effort
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency
from factions.core.native import Array

# The level of a start that is never due.
NEVER = -(2**30)
# A hub has more neighbours than this.
HUB_DEGREE = 2_000
# After this many starts for each failure that a vertex is allowed, a hub has shown what it can do.
STARTS_PER_FAILURE = 64


class Hubs:
    """The hubs of a graph, and what the starts on their negative edges have found."""

    def __init__(self, graph: SplitAdjacency, effort: Effort) -> None:
        degree = np.diff(graph.indptr[::2])
        hubs = np.flatnonzero(degree > HUB_DEGREE)
        hubs = hubs[np.lexsort((graph.vertex_hash[hubs], degree[hubs]))]
        # Each vertex's own place among the hubs, and that of its heaviest neighbour. 0 is no hub.
        self.own, self.heaviest = np.zeros((2, graph.vertices), np.int32)
        for place, v in enumerate(hubs, 1):
            self.own[v] = place
            self.heaviest[graph.indices[graph.indptr[2 * v] : graph.indptr[2 * v + 2]]] = place
        self.vertex, self.size = np.append(0, hubs), np.append(1, degree[hubs] / HUB_DEGREE)
        self.starts, self.best = np.zeros(len(self.size), np.int64), np.full(len(self.size), NEVER)
        self.limit = STARTS_PER_FAILURE * effort.max_failures

    def crowding(self, vertices: Array, foes: Array, alive: Array) -> Array:
        """Return the factor by which an alive hub multiplies the competitors of these starts."""
        near = np.stack([self.heaviest[vertices], self.heaviest[foes], self.own[foes]])
        return np.asarray(np.where(alive[self.vertex[near]], self.size[near], 1).max(axis=0))

    def ceilings(self, foes: Array) -> Array:
        """Return the highest level at which a start against each of these foes is worth solving."""
        is_known = (self.starts > self.limit) & (self.size > 1)
        return np.asarray(np.where(is_known, self.best, -NEVER)[self.own[foes]])

    def record(self, foes: Array, levels: Array) -> None:
        """Count starts against these foes, which have reached these levels."""
        np.add.at(self.starts, self.own[foes], 1)
        np.maximum.at(self.best, self.own[foes], levels)
