"""Cut all the regions of a round from the blocks in one pass, and put each together in a task."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.algorithms.gangs.rounds.survey import Home, Survey
from factions.algorithms.gangs.rounds.wishes import Wishes
from factions.core.bits import lowest_bit
from factions.core.matrix import Block, Entries, adjacency_matrix
from factions.core.native import Array, ensure_capacity, kernel
from factions.graph.shards import split_by_key
from factions.runtime.protocol import Dataset, Inbox, Message
from factions.runtime.routes import heard, joined, locate

# A region's degrees sum to at most this many budgets. Few of those edges stay inside it.
DEGREES_PER_EDGE = 4


class Region(NamedTuple):
    """Row i of the matrix is vertex[i]."""

    vertex: Array
    vertex_hash: Array
    matrix: sp.csr_array


def announce(key: int, home: Home, wished: Wishes, regions: int) -> Iterator[Message]:
    """Tell the blocks which regions a block's vertices are in. `wished` is in the order of rows."""
    rows, which = np.unique(wished.row, return_inverse=True)
    inside = np.zeros((len(rows), regions), np.bool_)
    inside[which, wished.region] = True
    masks = np.packbits(inside, axis=1, bitorder="little")
    yield "wished", key, (wished, home.vertex_hash[wished.row], rows, masks)
    # An edge is cut from the row of its lower end.
    yield from home.routes.send("masks", rows, masks, blocks=key + 1)


def in_regions(
    survey: Survey,
    announced: Dataset,
    regions: int,
    budget: int,
    work: Callable[[int, Region], Iterable[Message]],
) -> Dataset:
    pieces = (survey.blocks + announced).group_by_key(partial(_cut, regions), survey.keys)
    return pieces.group_by_key(
        lambda key, inbox: work(key, _assemble(inbox, budget)), range(regions)
    )


def _cut(regions: int, _: int, inbox: Inbox) -> Iterator[Message]:
    (block,), ((wished, vertex_hash, rows, own),) = inbox["block"], inbox["wished"]
    vertex, masks = heard(inbox["masks"], own[:0])
    region, edges = _shared(block, rows.astype(np.int64), own, locate(vertex, block.indices), masks)
    for key, piece in enumerate(split_by_key(edges, region, regions)):
        if (mine := wished.region == key).any():
            vertex = (wished.row[mine] + block.first).astype(np.int32)
            yield "vertices", key, (vertex, vertex_hash[mine], wished.worth[mine])
            yield "edges", key, piece


@kernel
def _shared(
    block: Block, rows: Array, own: Array, place: Array, masks: Array
) -> tuple[Array, Entries]:
    """Each edge to a higher vertex, once for every region that has both its ends."""
    region, src, dst = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64, np.int32)
    weight, out = np.empty(64), 0
    for at, row in enumerate(rows):
        start, stop = block.indptr[row], block.indptr[row + 1]
        while start < stop and block.indices[start] < block.first + row:
            start += 1
        for word in range(own.shape[1]):
            if not own[at, word]:
                continue
            most = out + 8 * (stop - start)
            if most > len(src):
                region, src = ensure_capacity(region, most), ensure_capacity(src, most)
                dst, weight = ensure_capacity(dst, most), ensure_capacity(weight, most)
            for i in range(start, stop):
                both = np.uint64(own[at, word] & masks[place[i], word] if place[i] >= 0 else 0)
                while both:
                    region[out], src[out] = 8 * word + lowest_bit(both), block.first + row
                    dst[out], weight[out] = block.indices[i], block.weights[i]
                    both &= both - np.uint64(1)
                    out += 1
    return region[:out], Entries(src[:out], dst[:out], weight[:out])


def _assemble(inbox: Inbox, budget: int) -> Region:
    vertex, vertex_hash, worth = joined(inbox.pop("vertices"), np.int32, np.int64, float)
    src, dst, weight = Entries.concat(inbox.pop("edges"))
    edges = Entries(locate(vertex, src), locate(vertex, dst), weight)
    del src, dst, weight
    if len(edges.src) > budget:
        rank = np.argsort(np.lexsort((vertex_hash, -worth))).astype(np.int32)
        added = np.bincount(np.maximum(rank[edges.src], rank[edges.dst]), minlength=len(rank))
        kept = (np.cumsum(added) <= budget)[rank]
        place = np.cumsum(kept, dtype=np.int32) - np.int32(1)
        edges = edges.take(kept[edges.src] & kept[edges.dst]).relabel(place)
        vertex, vertex_hash = vertex[kept], vertex_hash[kept]
    return Region(vertex, vertex_hash, adjacency_matrix(edges, len(vertex)))
