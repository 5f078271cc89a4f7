"""Gangs as they travel between tasks: with all that is needed to rank, settle and score them."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.algorithms.gangs.groups import Gangs
from factions.core.matrix import Block, Entries
from factions.core.native import Array
from factions.graph.shards import edges_within
from factions.runtime.routes import joined, locate


class Finds(NamedTuple):
    """Disjoint gangs, and the edges within them, by places in the rising list `vertex`.

    A member's `rival` is the best reward that a free vertex is known to have on its side.
    """

    vertex: Array
    vertex_hash: Array
    rival: Array
    gangs: Gangs
    edges: Entries

    @classmethod
    def of(cls, gangs: Gangs, matrix: sp.csr_array, vertex: Array, vertex_hash: Array) -> "Finds":
        """From a subgraph, whose row i is vertex[i]."""
        group = np.full(len(vertex), -1, np.int32)
        group[gangs.vertex] = gangs.group
        edges = edges_within(Block.of(matrix), group)
        return cls(vertex, vertex_hash, np.zeros(len(vertex)), gangs, edges).take(slice(None))

    @classmethod
    def join(cls, parts: "list[Finds]") -> "Finds":
        """Ranked, so that the order of the parts is of no account."""
        vertex, vertex_hash, rival = joined([part[:3] for part in parts], np.int32, np.int64, float)
        order = np.argsort(vertex, kind="stable")
        places = [locate(vertex[order], part.vertex) for part in parts]
        gangs = Gangs.concat([p.gangs.relabel(at) for p, at in zip(parts, places, strict=True)])
        edges = Entries.concat([p.edges.relabel(at) for p, at in zip(parts, places, strict=True)])
        edges = edges.take(np.argsort(edges.src.astype(np.int64) << 32 | edges.dst, kind="stable"))
        return cls(
            vertex[order], vertex_hash[order], rival[order], gangs.ranked(vertex_hash[order]), edges
        )

    def take(self, which: Array | slice) -> "Finds":
        gangs = self.gangs.take(which)
        kept = np.zeros(len(self.vertex), np.bool_)
        kept[gangs.vertex] = True
        place = np.cumsum(kept, dtype=np.int32) - np.int32(1)
        edges = self.edges.take(kept[self.edges.src]).relabel(place)
        return Finds(
            self.vertex[kept], self.vertex_hash[kept], self.rival[kept], gangs.relabel(place), edges
        )

    @property
    def member(self) -> Array:
        """For each vertex, its place among the gangs' members."""
        member = np.empty(len(self.vertex), np.int32)
        member[self.gangs.vertex] = np.arange(len(member))
        return member
