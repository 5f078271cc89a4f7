"""What the report needs of the graph: the edges that its map draws, and the waverers."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.arrow import from_frame
from factions.core.defaults import MAPPED_GROUPS, MAPPED_VERTICES
from factions.core.ids import indices_of
from factions.core.matrix import Block, Entries
from factions.core.native import concat_ranges
from factions.graph.shards import Shards
from factions.graph.signed import SignedGraph
from factions.metrics.waverers import NAMED_WAVERERS, find_waverers


def mapped(members: pa.Table, key: str) -> pa.Array:
    """Return the ids of the members that the map draws."""
    members = members.filter(pc.greater_equal(members[key], 0))
    if len(members) > MAPPED_VERTICES:
        frame = members.filter(pc.less(members[key], MAPPED_GROUPS)).to_pandas()
        if "support" in frame:
            frame = frame.sort_values("support", ascending=False, kind="stable")
        sides = frame.groupby([key, "side"] if "side" in frame else key)
        most = MAPPED_VERTICES // MAPPED_GROUPS // (1 + ("side" in frame))
        members = from_frame(frame[sides.cumcount() < most][:MAPPED_VERTICES])
    return pc.unique(members["vertex"])


def waverers_entry(graph: SignedGraph, members: pa.Table, key: str) -> dict[str, Any]:
    """Return run.json's entry `waverers`, if the result is too large for its links to show them."""
    group = members[key].to_numpy()
    if (group >= 0).sum() <= MAPPED_VERTICES:
        return {}
    label = np.append(group, -1)[indices_of(members["vertex"].combine_chunks(), graph.names)]
    shards = graph.shards
    if graph.view == "arcs":
        arcs = graph.whole_matrix()
        shards = Shards.of((arcs + arcs.T).tocsr())
    found = find_waverers(shards, label, NAMED_WAVERERS)
    ids = graph.names.take(found.vertex.to_numpy()).to_pylist()
    return {"waverers": found.assign(vertex=ids).to_dict("records")}


def links_among(graph: SignedGraph, ids: pa.Array) -> pa.Table:
    """Return the table `src, dst, weight` of the edges among these ids."""
    names, vertex = graph.some_names(lambda part: np.flatnonzero(indices_of(ids, part) >= 0))
    arcs = graph.view == "arcs"

    def visit(block: Block) -> Entries:
        own = np.flatnonzero((block.first <= vertex) & (vertex < block.vertices.stop))
        starts = block.indptr[vertex[own] - block.first]
        lengths = block.indptr[vertex[own] - block.first + 1] - starts
        at, src = concat_ranges(starts, lengths), own.repeat(lengths)
        dst = np.minimum(np.searchsorted(vertex, block.indices[at]), len(vertex) - 1)
        return Entries(src, dst, block.weights[at]).take(
            (vertex[dst] == block.indices[at]) & (arcs | (src < dst))
        )

    src, dst, weight = Entries.concat(graph.shards.scan(visit) if len(vertex) else [])
    return pa.table({"src": names.take(src), "dst": names.take(dst), "weight": weight})
