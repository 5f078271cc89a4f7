"""Find all direct antagonistic communities: prune, then search each vertex's neighbourhood."""

from typing import NamedTuple

import numpy as np

from factions.algorithms.dac import pruning
from factions.algorithms.dac.enumeration import RootResults, enumerate_roots
from factions.algorithms.dac.neighbourhood import MAX_CANDIDATES, Relations
from factions.algorithms.dac.options import DacOptions
from factions.algorithms.dac.pruning import Components, Pruned
from factions.core.errors import InputError
from factions.core.matrix import Block, Entries
from factions.core.native import Array, concat_ranges, ensure_capacity, kernel, offsets
from factions.core.progress import report_progress, stage
from factions.graph.shards import Shards
from factions.graph.signed import SignedGraph

# Roots go to the tasks round-robin, so that a dense component is shared by all of them.
FOES_PER_TASK, MAX_TASKS = 2_000, 32


class Dacs(NamedTuple):
    """DAC g has sizes[g] members on its two sides, which follow each other in `vertex`."""

    sizes: Array
    vertex: Array

    @property
    def group(self) -> Array:
        return np.repeat(np.arange(len(self.sizes)), self.sizes.sum(axis=1))

    @property
    def side(self) -> Array:
        return np.repeat(np.tile([0, 1], len(self.sizes)), self.sizes.ravel())


def search(
    graph: SignedGraph, options: DacOptions, symmetric: bool, components: Components
) -> tuple[Dacs, dict[str, int]]:
    """Return the DACs, best first, and counts of what was left of the graph after pruning."""
    with stage("prune"):
        foes = pruning.mutual_distrust(graph.shards, graph.counts["negative"], symmetric)
        pruned = pruning.useful_trust(graph.shards, foes, options.min_size)
        pruned = pruning.cut_unsupported(graph.shards, pruned, options.min_size)
    with stage("components"):
        pruned = pruning.cut_by_components(pruned, options.min_size, components)
    with stage("search"):
        # Roots with few foes come first, so that hubs are left few higher foes to search among.
        pruned = pruned.among(np.argsort(np.diff(pruned.foes.indptr), kind="stable"))
        dacs = _ranked(*_enumerate(graph, pruned, options))
    left = {"vertices_searched": len(pruned.vertex), "distrust_searched": pruned.foes.nnz // 2}
    return dacs, {"mutual_distrust": foes.nnz // 2, **left}


def _enumerate(graph: SignedGraph, pruned: Pruned, options: DacOptions) -> tuple[Dacs, Array]:
    """Search every root, and return the DACs in canonical form with a hash of each."""
    relations = Relations(Block.of(pruned.foes), Block.of(pruned.trust))
    vertices = len(pruned.vertex)
    tasks = min(MAX_TASKS, 1 + pruned.foes.nnz // FOES_PER_TASK) if vertices else 0
    # Threads share this count, and executors each get a copy. It only hastens the refusal below.
    quota = np.array([options.max_results])

    names = pruned.vertex.astype(np.int32)

    def work(task: int) -> tuple[RootResults, Array]:
        found = enumerate_roots(
            relations, np.arange(task, vertices, tasks), options.min_size, quota
        )
        found = found._replace(vertex=names[found.vertex])
        return found, _canonicalise(Dacs(found.sizes.reshape(-1, 2), found.vertex))

    sizes, members, hashes, total = [np.empty(0, np.int32)], [names[:0]], [np.empty(0, np.int64)], 0
    for done, (found, fingerprint) in enumerate(graph.shards.spread(work, tasks), 1):
        report_progress("search", done / tasks)
        if found.too_wide >= 0:
            name = graph.names[pruned.vertex[found.too_wide]]
            raise InputError(
                f'Vertex "{name}" has over {MAX_CANDIDATES:,} candidates for one side of a DAC, '
                "which is the limit. Raise `--min-size`."
            )
        if (total := total + len(found.sizes) // 2) > options.max_results or quota[0] < 0:
            raise InputError(
                f"There are more than {options.max_results:,} DACs, so none were written. "
                "Raise `--min-size`, or `--max-results` if you have the memory."
            )
        sizes.append(found.sizes)
        members.append(found.vertex)
        hashes.append(fingerprint)
    return Dacs(np.concatenate(sizes).reshape(-1, 2), np.concatenate(members)), np.concatenate(
        hashes
    )


def _ranked(dacs: Dacs, fingerprint: Array) -> Dacs:
    """Sort DACs by their smaller side, then by size. Ties are broken by the members alone."""
    totals = dacs.sizes.sum(axis=1)
    starts = offsets(totals)[:-1]
    order = np.lexsort((fingerprint, dacs.vertex[starts], -totals, -dacs.sizes.min(axis=1)))
    return Dacs(dacs.sizes[order], dacs.vertex[concat_ranges(starts[order], totals[order])])


@kernel
def _canonicalise(dacs: Dacs) -> Array:
    """Sort each side in place, with the lowest vertex's side first. Return a hash of each DAC."""
    fingerprint, start = np.zeros(len(dacs.sizes), np.int64), 0
    keys = np.empty(64, np.int64)
    for g in range(len(dacs.sizes)):
        first, size = dacs.sizes[g, 0], dacs.sizes[g, 0] + dacs.sizes[g, 1]
        keys = ensure_capacity(keys, size)
        swap = dacs.vertex[start : start + size].argmin() >= first
        for i in range(size):
            key, j = np.int64((i >= first) != swap) << 32 | dacs.vertex[start + i], i
            while j > 0 and keys[j - 1] > key:
                keys[j] = keys[j - 1]
                j -= 1
            keys[j] = key
        for i in range(size):
            dacs.vertex[start + i] = keys[i] & 0xFFFFFFFF
            fingerprint[g] = fingerprint[g] * 1_000_003 + keys[i]
        if swap:
            dacs.sizes[g, 0], dacs.sizes[g, 1] = size - first, first
        start += size
    return fingerprint


def edges_within_dacs(shards: Shards, dacs: Dacs, symmetric: bool) -> Entries:
    """Return every arc or edge whose ends share a DAC, once even if they share several."""
    starts = offsets(dacs.sizes.sum(axis=1))
    members = Block(0, starts, dacs.vertex, np.ones(len(dacs.vertex), np.bool_))
    dacs_of = Block.of(members.matrix(shards.vertices).T.tocsr())
    edges = Entries.concat(shards.scan(lambda block: _shared_arcs(block, members, dacs_of)))
    return edges.take(edges.src < edges.dst) if symmetric else edges


@kernel
def _shared_arcs(block: Block, members: Block, dacs_of: Block) -> Entries:
    met_by, out = np.full(len(dacs_of.indptr), -1, np.int32), 0
    src, dst, weight = np.empty(64, np.int32), np.empty(64, np.int32), np.empty(64)
    for row in range(len(block.indptr) - 1):
        v = block.first + row
        if dacs_of.indptr[v] == dacs_of.indptr[v + 1]:
            continue
        for g in dacs_of.indices[dacs_of.indptr[v] : dacs_of.indptr[v + 1]]:
            for i in range(members.indptr[g], members.indptr[g + 1]):
                met_by[members.indices[i]] = v
        needed = out + block.indptr[row + 1] - block.indptr[row]
        src = ensure_capacity(src, needed)
        dst = ensure_capacity(dst, needed)
        weight = ensure_capacity(weight, needed)
        for i in range(block.indptr[row], block.indptr[row + 1]):
            if met_by[block.indices[i]] == v:
                src[out], dst[out], weight[out] = v, block.indices[i], block.weights[i]
                out += 1
    return Entries(src[:out], dst[:out], weight[:out])
