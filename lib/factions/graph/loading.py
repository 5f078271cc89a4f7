"""From chunks of rows to the graph in blocks: number the vertices, then canonicalise the edges."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa

from factions.core.matrix import Entries, MergeRule, View, canonical_block, count_listed_pairs
from factions.core.native import Array
from factions.core.progress import stage
from factions.graph.numbering import Listed, Numbering, number, numbers_of
from factions.graph.shards import Shards, split_by_key
from factions.graph.signed import SignedGraph, census
from factions.io.edges.rows import Rows, Source, number_rows
from factions.runtime.protocol import TO_DRIVER, Inbox, Message
from factions.runtime.spark.reading import Chunk, Chunks, FrameSource, Pieces, read_chunks
from factions.runtime.spark.workspace import Workspace

# A graph gets this many blocks, unless they would be too small to pay for a task, or too large
# for a row: the largest takes 30 MB. The blocks follow the graph alone.
BLOCKS, FEWEST_ENTRIES, MOST_ENTRIES = 16, 200_000, 2_500_000


def read(
    workspace: Workspace, source: Source | FrameSource | Pieces
) -> tuple[Chunks, Numbering, Array]:
    with stage("read"):
        chunks = read_chunks(workspace, source, edge_chunk)
    with stage("number"):
        numbering = number(chunks.ids, chunks.samples)
        return chunks, numbering, _bounds(numbering)


def build(
    workspace: Workspace,
    chunks: Chunks,
    numbering: Numbering,
    bounds: Array,
    rule: MergeRule,
    view: View,
    listing: bool,
) -> SignedGraph:
    with stage("canonicalise"):
        firsts, keys = numbering.firsts, range(len(bounds) - 1)
        cut = partial(_cut, firsts, bounds, view == "arcs" and not listing, rule.merge == "last")
        pieces = (chunks.rows + numbering.places).group_by_key(cut, chunks.keys)
        names = numbering.ranges.map(partial(_deal_names, firsts, bounds))
        if not bounds[-1]:  # a graph without vertices still has its one block
            names = names.parallelize([("names", 0, pa.array([], numbering.kind))])
        built = (pieces + names).group_by_key(
            partial(
                _build,
                bounds,
                rule,
                view,
                listing,
            ),
            keys,
        )
        topics, notes = built.materialize("block", "names")
    tally = chunks.tally.copy()
    for counts in notes:
        tally.update(counts)
    shards = Shards(topics["block"], bounds, topics["names"], numbering.kind)
    return SignedGraph(shards, tally, view)


def edge_chunk(rows: list[Rows]) -> Chunk:
    names, entries, tally = number_rows(rows)
    as_source, as_target = (np.bincount(end, minlength=len(names)) for end in entries[:2])
    return Chunk(entries, Listed(names, (as_source + as_target).astype(np.int32)), tally)


def _bounds(numbering: Numbering) -> Array:
    """The first vertex of each block, and the number of vertices."""
    firsts, before = numbering.firsts, numbering.costs
    total = int(before[-1])
    count = max(1, round(total / np.clip(total // BLOCKS, FEWEST_ENTRIES, MOST_ENTRIES)))
    marks = total * np.arange(1, count) // count

    def cuts(key: int, listed: Listed) -> Iterator[Message]:
        own = marks[(before[key] < marks) & (marks <= before[key + 1])] - before[key]
        yield TO_DRIVER, key, firsts[key] + 1 + np.searchsorted(np.cumsum(listed.costs), own)

    inner = numbering.ranges.map(cuts).collect() if count > 1 else []
    return np.append(0, np.unique(np.concatenate([*inner, firsts[-1:]])))


def _cut(
    firsts: Array, bounds: Array, sources_only: bool, ordered: bool, _: int, inbox: Inbox
) -> Iterator[Message]:
    """Send each of a chunk's rows to the blocks of its ends."""
    (rows,), numbers, count = inbox["rows"], numbers_of(inbox["places"], firsts), len(bounds) - 1
    home = (np.searchsorted(bounds, numbers, side="right") - 1).astype(np.int32)
    near, far = home[rows.src], home[rows.dst]
    far[(far == near) | sources_only] = -1
    rows = Entries(numbers[rows.src], numbers[rows.dst], rows.weight)
    ends = [near, far]
    if ordered:  # one parcel for each block keeps its rows in order, at the cost of a copy
        rows, ends = rows.take(np.arange(len(near)).repeat(2)), [np.column_stack(ends).ravel()]
    for keys in ends:
        parts = enumerate(split_by_key(rows, keys, count))
        yield from (("rows", key, part) for key, part in parts if len(part.src))


def _deal_names(firsts: Array, bounds: Array, key: int, listed: Listed) -> Iterator[Message]:
    for block, (start, stop) in enumerate(pairwise(np.maximum(bounds - firsts[key], 0))):
        if len(names := listed.names[start:stop]):
            yield "names", block, names


def _build(
    bounds: Array,
    rule: MergeRule,
    view: View,
    listing: bool,
    key: int,
    inbox: Inbox,
) -> Iterator[Message]:
    rows, (first, stop) = Entries.concat(inbox.pop("rows", [])), map(int, bounds[key : key + 2])
    block = canonical_block(rows, first, stop, view, rule)
    yield "block", key, block
    yield "names", key, pa.concat_arrays(inbox["names"])
    yield TO_DRIVER, key, census(block)
    if listing:
        yield TO_DRIVER, key, count_listed_pairs(rows, first, stop)
