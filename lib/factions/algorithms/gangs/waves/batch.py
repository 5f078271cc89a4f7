"""Gangs as they travel between tasks, with the edges that their scores are computed from."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.algorithms.gangs.groups import Gangs, quantize_objective
from factions.core.matrix import Block, Entries
from factions.core.native import Array, concat_ranges, offsets
from factions.graph.shards import edges_within

_SORT_KEY = np.dtype([("objective", float), ("vertex", np.int64)])


def first_members(gangs: Gangs) -> Array:
    """Return the first member of each gang, which identifies it among disjoint ones."""
    return np.asarray(gangs.vertex[gangs.indptr[:-1]])


def sort_keys(gangs: Gangs) -> Array:
    """Return records that sort the best gang first, wherever they are computed."""
    columns = -quantize_objective(gangs.objective), first_members(gangs)
    return np.rec.fromarrays(columns, _SORT_KEY).view(np.ndarray)


def best_first(gangs: Gangs) -> Array:
    """Return the order of `sort_keys`."""
    keys = sort_keys(gangs)
    return np.lexsort((keys["vertex"], keys["objective"]))


class GangBatch(NamedTuple):
    """Gangs, and the edges within each, gang after gang."""

    gangs: Gangs
    edge_counts: Array
    edges: Entries

    @classmethod
    def without_edges(cls, gangs: Gangs) -> "GangBatch":
        return cls(gangs, np.zeros(gangs.n_gangs, np.int32), Entries.concat([]))

    @classmethod
    def within(cls, matrix: sp.csr_array, gangs: Gangs, vertex: Array) -> "GangBatch":
        """Return disjoint gangs of a subgraph whose row i is vertex[i] of the whole graph."""
        group = np.full(len(vertex), -1, np.int32)
        group[gangs.vertex] = gangs.group
        edges = edges_within(Block.of(matrix), group)
        edges = edges.take(np.argsort(group[edges.src], kind="stable"))
        counts = np.bincount(group[edges.src], minlength=gangs.n_gangs).astype(np.int32)
        return cls(gangs.relabel(vertex), counts, edges.relabel(vertex))

    @classmethod
    def concat(cls, parts: "list[GangBatch]") -> "GangBatch":
        counts = np.concatenate([np.empty(0, np.int32), *(part.edge_counts for part in parts)])
        gangs = Gangs.concat([part.gangs for part in parts])
        return cls(gangs, counts, Entries.concat([part.edges for part in parts]))

    def take(self, which: Array) -> "GangBatch":
        counts = self.edge_counts[which]
        edges = self.edges.take(concat_ranges(offsets(self.edge_counts)[:-1][which], counts))
        return GangBatch(self.gangs.take(which), counts, edges)

    def best(self, top: int | None = None) -> "GangBatch":
        """Return the best gangs, or all of them, best first."""
        return self.take(best_first(self.gangs)[:top])
