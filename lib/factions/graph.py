"""The signed graph as either engine hands it to a job."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from factions.luck import id_keys, mixed
from factions.matrix import Block, View
from factions.native import Array
from factions.shards import Shards


@dataclass(frozen=True)
class SignedGraph:
    """Vertex i is called names[i]. `matrix` is there on the local engine alone.

    Names are sorted, so the numbering ignores the order of the input. A vertex whose rows all
    cancel keeps its number, and is not `linked`.
    """

    names: pa.Array
    shards: Shards
    linked: Array
    counts: dict[str, int]
    matrix: sp.csr_array | None = None

    def luck(self, seed: int) -> Array:
        """A random key for each vertex, which follows from its id."""
        return mixed(id_keys(self.names), seed)

    @classmethod
    def of(
        cls,
        names: pa.Array,
        shards: Shards,
        tally: Counter[str],
        view: View,
        matrix: sp.csr_array | None = None,
    ) -> "SignedGraph":
        arcs, vertices = view == "arcs", len(names)

        def census(block: Block) -> tuple[Array, int, int]:
            linked = np.zeros(vertices, np.bool_)
            linked[block.vertices] = np.diff(block.indptr) > 0
            if arcs:
                linked[block.indices] = True
            return np.packbits(linked), len(block.weights), int((block.weights < 0).sum())

        bits, entries, negative = zip(*shards.scan(census), strict=True)
        linked = np.unpackbits(np.bitwise_or.reduce(bits), count=vertices).astype(np.bool_)
        edges, foes = (int(sum(column)) // (1 if arcs else 2) for column in (entries, negative))
        dropped = {name: tally[name] for name in ("bad_rows", "loops", "zero_weights")}
        counts = {"vertices": int(linked.sum()), "edges": edges}
        counts |= {"positive": edges - foes, "negative": foes, "rows": tally["rows"], **dropped}
        counts["merged_rows"] = tally["rows"] - sum(dropped.values()) - edges
        counts |= {name: count for name, count in tally.items() if name.startswith("listed_")}
        return cls(names, shards, linked, counts, matrix)
