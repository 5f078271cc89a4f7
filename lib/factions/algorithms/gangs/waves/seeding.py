"""Find seeds: negative edges, with some of the common neighbours that would fit a gang on them.

A vertex draws a few foes, and sends each a probe with its own row. The foe intersects that with
its row, as in distributed triangle counting, and makes seeds of its most promising probes.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.solver.consistency import MAX_SIDES_ALL_OPPOSED
from factions.algorithms.gangs.waves.problem import Wave
from factions.algorithms.gangs.waves.rows import FreeRows, owners, sample_items
from factions.core.hashing import hash_uniform, rehash
from factions.core.native import Array, binary_search, kernel, offsets
from factions.graph import ragged
from factions.runtime.protocol import Message

# At effort 1, a vertex draws this many foes in a wave, or up to this many if it sends only foes.
DRAWS, MOST_DRAWS = 2, 32
# At effort 1, it draws in this many waves once all seeds run.
TRIES = 3
# A vertex makes seeds of this many probes. More would mostly find the same gang.
SEEDS_PER_VERTEX = 2
# A seed's region has up to this many common neighbours for each side, and friends of each end.
COMMON_PER_SIDE, FRIENDS_PER_END = 14, 2
# A promise is scaled by the ends' numbers of foes to this power. Small gangs on few foes spoil
# fewer others, but a large gang is made of 4-cycles, which probes miss and hubs have most of.
FOE_POWER_SMALL, FOE_POWER_LARGE = -0.001, 0.1
# Three sides need a triangle of foes, or else a 4-cycle that only a wider region shows.
WITHOUT_TRIANGLE = 0.9
# Where a common neighbour of a probe's vertex and its target fits.
NOWHERE, WITH_VERTEX, WITH_TARGET, WITH_NEITHER = range(4)


class Probes(NamedTuple):
    """A ragged table of the edges from a vertex to a foe that it drew, with the vertex's row."""

    target: Array
    vertex: Array
    hash: Array
    enmity: Array
    lengths: Array
    neighbour: Array
    weight: Array


class Seeds(NamedTuple):
    """A ragged table of pairs of foes, each with the vertices of its region.

    `promise` is the F that a gang there is expected to reach.
    """

    vertex: Array
    foe: Array
    hash: Array
    promise: Array
    lengths: Array
    region: Array

    @classmethod
    def empty(cls) -> "Seeds":
        none = np.empty(0, np.int32)
        return cls(none, none, np.empty(0, np.int64), np.empty(0), none, none)

    def with_vertices(self, seed: Array, vertex: Array) -> "Seeds":
        """Return the seeds with these vertices added to the regions of these seeds."""
        seed = np.append(ragged.record_of_item(self.lengths), seed).astype(np.int64)
        keys = np.sort(seed << 32 | np.append(self.region, vertex))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        lengths = np.bincount(keys >> 32, minlength=len(self.hash)).astype(np.int32)
        return self._replace(lengths=lengths, region=keys.astype(np.int32))


def tries_allowed(options: GangOptions) -> int:
    """Return in how many waves a vertex draws foes, once all seeds run."""
    return math.ceil(TRIES * _scale(options))


def _scale(options: GangOptions) -> float:
    return min(max(options.effort, 0.5), 4)


def send_probes(rows: FreeRows, drawing: Array, wave: Wave) -> Iterator[Message]:
    """Let the rows that `drawing` lists draw foes, and send each probe to its target's row."""
    salts, hostile = rehash(rows.hash[drawing], wave.number), rows.weight < 0
    draws, sent = np.full(len(drawing), math.ceil(DRAWS * _scale(wave.options))), rows
    if wave.options.initial_sides > 2:
        # Further sides are common foes. A row without its friends affords more draws.
        sent = ragged.with_items(rows, hostile)
        draws *= np.minimum(rows.lengths[drawing] // sent.lengths[drawing], MOST_DRAWS // DRAWS)
    which, at = sample_items(rows.lengths, rows.weight, hostile, drawing, draws, salts)
    target, own = rows.neighbour[at], ragged.take(sent, drawing[which])
    probe_hash = rehash(salts[which], at - offsets(rows.lengths)[drawing[which]])
    probes = Probes(target, own.vertex, probe_hash, -rows.weight[at], *own[3:])
    return ragged.send("probes", owners(wave.bounds, target), probes)


def make_seeds(rows: FreeRows, is_open: Array, probes: Probes, wave: Wave) -> tuple[Seeds, Array]:
    """Choose the best few probes to each row that `is_open`.

    Return seeds for those that are promising enough, and the promises of all.
    """
    options = wave.options
    row = rows.find(probes.target)
    indptr = offsets(rows.lengths)
    fit = _fits(
        indptr[row],
        np.where(is_open[row], indptr[row + 1], indptr[row]),
        rows.neighbour,
        rows.weight < 0,
        offsets(probes.lengths),
        probes.neighbour,
        probes.weight < 0,
    )
    kinds = [WITH_VERTEX, WITH_TARGET] + [WITH_NEITHER] * (options.k != 2)
    counts = [ragged.count_by_record(probes.lengths, fit == kind) for kind in kinds]
    foes = rows.foes()[row], ragged.count_by_record(probes.lengths, probes.weight < 0)
    promise = (
        probes.enmity * _promise(options, counts, *foes) * (1 + 1e-6 * hash_uniform(probes.hash, 0))
    )
    order = np.lexsort((-promise, row))
    place = np.arange(len(row)) - np.searchsorted(row[order], row[order])
    best = order[(place < SEEDS_PER_VERTEX) & is_open[row[order]]]
    promises, best = promise[best], np.sort(best[promise[best] >= wave.least_kept])

    def sample(
        table: FreeRows | Probes, records: Array, eligible: Array, count: int, salt: int
    ) -> tuple[Array, Array]:
        salts, counts = rehash(probes.hash[best], salt), np.full(len(best), count)
        seed, at = sample_items(table.lengths, table.weight, eligible, records, counts, salts)
        return seed, table.neighbour[at]

    ends, lacking = (
        (probes.vertex[best], probes.target[best]),
        options.initial_sides * options.min_size - 2,
    )
    pairs = [(np.arange(len(best)), end) for end in ends]
    pairs += [
        sample(probes, best, fit == kind, COMMON_PER_SIDE + lacking // 2, kind) for kind in kinds
    ]
    # Where common neighbours are few, a gang takes in a friend, and the foes that its size demands.
    for table, records in ((probes, best), (rows, row[best])):
        pairs.append(sample(table, records, table.weight > 0, FRIENDS_PER_END, 4))
        if lacking:
            pairs.append(sample(table, records, table.weight < 0, lacking + 1, 5))
    none = np.zeros(len(best), np.int32)
    seeds = Seeds(*ends, probes.hash[best], promise[best], none, none[:0])
    return seeds.with_vertices(*map(np.concatenate, zip(*pairs, strict=True))), promises


def _promise(options: GangOptions, counts: list[Array], foes: Array, other_foes: Array) -> Array:
    """Estimate F on an edge of unit strength, from the numbers of common neighbours that fit."""
    k, size = options.initial_sides, options.min_size
    first, second, *others = (1 + np.log2(1.0 + count) for count in counts)
    sides = np.minimum(k, 1 + others[0]) if others else 2
    cohesion = sides * (1 - 0.5 / first - 0.5 / second)
    opposition = 2 * options.alpha * (sides * (sides - 1) / 2 + k - sides)
    linked = np.minimum(2 * size, first + second)
    density = (linked * (linked - 1) / 2 + 2 * size - linked) / (size * (2 * size - 1))
    objective = (cohesion + opposition) * density
    if k == MAX_SIDES_ALL_OPPOSED and options.dissent:
        objective = np.where(sides > 2, objective, WITHOUT_TRIANGLE * objective)
    power = FOE_POWER_LARGE if k * size > MAX_SIDES_ALL_OPPOSED else FOE_POWER_SMALL
    return np.asarray(objective * (1.0 * foes * other_foes) ** power)


@kernel
def _fits(
    starts: Array,
    stops: Array,
    indices: Array,
    is_foe: Array,
    indptr: Array,
    neighbour: Array,
    is_own_foe: Array,
) -> Array:
    """Return where each neighbour of each probe fits, given the span of its target's row."""
    fit = np.zeros(len(neighbour), np.int8)
    for probe in range(len(starts)):
        for i in range(indptr[probe], indptr[probe + 1]):
            at = binary_search(indices, starts[probe], stops[probe], neighbour[i])
            if at >= 0:
                fit[i] = WITH_VERTEX * is_foe[at] + WITH_TARGET * is_own_foe[i]
    return fit
