"""The signed graph as either engine hands it to a job."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from factions.core.matrix import Block, View
from factions.core.native import Array, kernel
from factions.graph.shards import Shards, stacked
from factions.runtime.protocol import TO_DRIVER, Inbox, Message


class Whole(NamedTuple):
    """A graph in memory."""

    matrix: sp.csr_array
    names: pa.Array

    @classmethod
    def received(cls, inbox: Inbox) -> "Whole":
        """Join what `Shards.replicate` has sent to a task."""
        names = pa.concat_arrays(inbox["names"])
        return cls(stacked(inbox.pop("block"), len(names)), names)


def count_entries(block: Block) -> Counter[str]:
    """Return a block's counts and digest. "size_N" counts weights from 2 ** N up to twice that."""
    by_exponent, digest = _histogram_and_digest(block, block.weights.view(np.uint64))
    counts = Counter(
        linked=int(np.count_nonzero(np.diff(block.indptr))), entries=len(block.weights)
    )
    counts["negative"], sizes = (
        int(by_exponent[2048:].sum()),
        by_exponent[:2048] + by_exponent[2048:],
    )
    counts.update({f"size_{at - 1023}": int(sizes[at]) for at in np.flatnonzero(sizes)})
    counts["digest"] = int(digest)
    return counts


@kernel
def _histogram_and_digest(block: Block, bits: Array) -> tuple[Array, Any]:
    """Return counts of the weights by sign and exponent, and a sum of the entries' hashes.

    Most weights meet in one cell, where each addition would wait for the last, so four tables take
    turns.
    """
    counts, digest = np.zeros(4 * 4096, np.int64), np.uint64(0)
    for row in range(len(block.indptr) - 1):
        own = np.uint64(block.first + row) << np.uint64(32)
        for i in range(block.indptr[row], block.indptr[row + 1]):
            counts[np.int64(bits[i] >> np.uint64(52)) + 4096 * (i & 3)] += 1
            mix = (own | np.uint64(block.indices[i])) * np.uint64(0x9E3779B97F4A7C15) ^ bits[i]
            mix = (mix ^ (mix >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
            digest += mix ^ (mix >> np.uint64(29))
    for i in range(4096, len(counts)):
        counts[i & 4095] += counts[i]
    return counts[:4096], digest


@dataclass(frozen=True)
class SignedGraph:
    """Vertex i is called names[i]. `tally` counts the input's rows and the matrix's entries.

    Names are sorted, so the numbering ignores the order of the input. A vertex without an edge
    has a number too, and is not `linked`.
    """

    shards: Shards
    tally: Counter[str]
    view: View
    whole: Whole | None = None  # if the driver holds it
    # What a job has worked out from the graph, for the next job on it to use.
    memo: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def in_memory(cls, whole: Whole, tally: Counter[str], view: View) -> "SignedGraph":
        shards = Shards.of(whole.matrix, names=whole.names)
        for counts in shards.scan(count_entries):
            tally.update(counts)
        return cls(shards, tally, view, whole)

    @property
    def matrix(self) -> sp.csr_array | None:
        return None if self.whole is None else self.whole.matrix

    @property
    def digest(self) -> str:
        """A hash of the edges between numbered vertices, however they are divided into blocks."""
        return f"{self.tally['digest'] % 2**64:016x}"

    def whole_matrix(self) -> sp.csr_array:
        """Return the adjacency matrix. On Spark, this brings all edges to the driver."""
        if self.whole is not None:
            return self.whole.matrix
        return stacked(self.shards.scan(lambda block: block), self.shards.vertices)

    @cached_property
    def names(self) -> pa.Array:
        """The users' ids of all vertices. On Spark, this brings them all to the driver."""
        if self.whole is not None:
            return self.whole.names
        return pa.concat_arrays(self.shards.names.collect())

    def some_names(self, choose: Callable[[pa.Array], Array]) -> tuple[pa.Array, Array]:
        """Return the ids and numbers of the vertices that `choose` picks in each part."""
        if self.whole is not None:
            return self.names.take(at := choose(self.names)), at
        bounds = self.shards.bounds

        def visit(key: int, names: pa.Array) -> list[Message]:
            return [(TO_DRIVER, key, (names.take(at := choose(names)), at + bounds[key]))]

        names, vertices = zip(*self.shards.names.map(visit).collect(), strict=True)
        return pa.concat_arrays(names), np.concatenate(vertices)

    @cached_property
    def linked(self) -> Array:
        """Whether each vertex has an edge."""
        arcs, vertices = self.view == "arcs", self.shards.vertices
        if self.tally["linked"] == vertices or (
            arcs and not self._merged and not self.tally["isolated"]
        ):
            return np.ones(vertices, np.bool_)

        def visit(block: Block) -> Array:
            linked = np.zeros(vertices, np.bool_)
            linked[block.vertices] = np.diff(block.indptr) > 0
            if arcs:
                linked[block.indices] = True
            return np.packbits(linked)

        bits = np.bitwise_or.reduce(self.shards.scan(visit))
        return np.unpackbits(bits, count=vertices).astype(np.bool_)

    @property
    def _merged(self) -> int:
        dropped = sum(self.tally[name] for name in _DROPPED)
        return self.tally["rows"] - dropped - self.tally["entries"] // (1 + (self.view != "arcs"))

    @cached_property
    def counts(self) -> dict[str, int]:
        """The numbers of vertices, of edges by sign, and of rows by what became of them."""
        tally, arcs = self.tally, self.view == "arcs"
        edges, foes = (tally[name] // (1 if arcs else 2) for name in ("entries", "negative"))
        counts = {"vertices": int(self.linked.sum()) if arcs else tally["linked"], "edges": edges}
        counts["isolated"] = self.shards.vertices + tally["unnamed"] - counts["vertices"]
        counts |= {"positive": edges - foes, "negative": foes, "rows": tally["rows"]}
        counts |= {name: tally[name] for name in _DROPPED} | {"merged_rows": self._merged}
        return counts | {name: n for name, n in tally.items() if name.startswith("listed_")}


_DROPPED = "bad_rows", "missing_rows", "loops", "zero_weights"
