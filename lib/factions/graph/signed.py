"""The signed graph as either engine hands it to a job."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from factions.core.ids import cast_id_column, split_by_range
from factions.core.matrix import Block, View
from factions.core.native import Array, even_ranges, kernel
from factions.runtime.flows import NOTE, Flow, Kept, LocalFlow, Parcel
from factions.runtime.shards import LocalShards, Shards, stacked


class Whole(NamedTuple):
    """A graph in memory."""

    matrix: sp.csr_array
    names: pa.Array


class Rider(NamedTuple):
    """A job's first visit to each block of a large graph. Made as it is built, it saves a pass."""

    visit: Callable[..., Iterable[Parcel]]  # of the key, the block, its names, and all bounds
    topics: tuple[str, ...]
    fewest_edges: int


class Split(NamedTuple):
    """A graph in parts. Key b has the "block" and "names" of bounds[b]:bounds[b + 1]."""

    blocks: Flow
    names: Flow
    bounds: Array
    kind: pa.DataType  # of the names
    ridden: Kept | None = None

    @classmethod
    def of(cls, whole: Whole, blocks: int) -> "Split":
        """In this process."""
        spans = list(enumerate(even_ranges(whole.matrix.indptr, blocks)))
        return cls(
            LocalFlow([("block", key, Block.of(whole.matrix, *span)) for key, span in spans]),
            LocalFlow([("names", key, whole.names[slice(*span)]) for key, span in spans]),
            np.array([0, *(span[1] for _, span in spans)]),
            whole.names.type,
        )

    @property
    def keys(self) -> range:
        return range(len(self.bounds) - 1)

    def dealt(self, table: pa.Table) -> Flow:
        """A table whose first column holds ids, as a part "about" the vertices of each block."""
        table = cast_id_column(table, self.kind)
        firsts = self.names.each(lambda key, names: [(NOTE, key, names[:1])]).collect()
        splitters = pa.concat_arrays(firsts)[1:]
        parts = split_by_range(table.column(0).combine_chunks(), splitters, ordered=False)
        return self.names.beside(("about", key, table.take(at)) for key, at in enumerate(parts))


def census(block: Block) -> Counter[str]:
    """The "size_N" count the entries from 2 ** N up to twice that."""
    by_exponent, digest = _survey(block, block.weights.view(np.uint64))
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
def _survey(block: Block, bits: Array) -> tuple[Array, Any]:
    """Counts by sign and exponent, and a sum of hashes. Most weights meet in one cell, so four
    tables take turns."""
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
    """Vertex i is called names[i]. `tally` counts the rows of the input, and each block's census.

    Names are sorted, so the numbering ignores the order of the input. A vertex without an edge
    has a number too, and is not `linked`.
    """

    shards: Shards
    tally: Counter[str]
    view: View
    held: Whole | Split
    # What a job has worked out from the graph, for the next job on it to use.
    memo: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def in_memory(cls, whole: Whole, tally: Counter[str], view: View) -> "SignedGraph":
        shards = LocalShards(whole.matrix)
        for counts in shards.scan(census):
            tally.update(counts)
        return cls(shards, tally, view, whole)

    @property
    def matrix(self) -> sp.csr_array | None:
        return self.held.matrix if isinstance(self.held, Whole) else None

    @property
    def kind(self) -> pa.DataType:
        """Of the names."""
        return self.held.names.type if isinstance(self.held, Whole) else self.held.kind

    @property
    def digest(self) -> str:
        """Of the edges between numbered vertices, however they are divided into blocks."""
        return f"{self.tally['digest'] % 2**64:016x}"

    def whole_matrix(self) -> sp.csr_array:
        """On Spark, this brings all edges to the driver."""
        if isinstance(self.held, Whole):
            return self.held.matrix
        return stacked(self.shards.scan(lambda block: block), self.shards.vertices)

    @cached_property
    def names(self) -> pa.Array:
        """On Spark, this brings them all to the driver."""
        if isinstance(self.held, Whole):
            return self.held.names
        return pa.concat_arrays(self.held.names.collect())

    def some_names(self, choose: Callable[[pa.Array], Array]) -> tuple[pa.Array, Array]:
        """The names and vertices at the places that are chosen in each part of the names."""
        if isinstance(self.held, Whole):
            return self.names.take(at := choose(self.names)), at
        bounds = self.held.bounds

        def visit(key: int, names: pa.Array) -> list[Parcel]:
            return [(NOTE, key, (names.take(at := choose(names)), at + bounds[key]))]

        names, vertices = zip(*self.held.names.each(visit).collect(), strict=True)
        return pa.concat_arrays(names), np.concatenate(vertices)

    @cached_property
    def linked(self) -> Array:
        arcs, vertices = self.view == "arcs", self.shards.vertices
        if self.tally["linked"] == vertices or (
            arcs and not self._merged and not self.tally["lone"]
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
        tally, arcs = self.tally, self.view == "arcs"
        edges, foes = (tally[name] // (1 if arcs else 2) for name in ("entries", "negative"))
        counts = {"vertices": int(self.linked.sum()) if arcs else tally["linked"], "edges": edges}
        counts["isolated"] = self.shards.vertices + tally["unnamed"] - counts["vertices"]
        counts |= {"positive": edges - foes, "negative": foes, "rows": tally["rows"]}
        counts |= {name: tally[name] for name in _DROPPED} | {"merged_rows": self._merged}
        return counts | {name: n for name, n in tally.items() if name.startswith("listed_")}


_DROPPED = "bad_rows", "loops", "zero_weights"
