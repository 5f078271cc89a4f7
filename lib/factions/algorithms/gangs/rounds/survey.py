"""What is left of a graph in blocks, and the seeds that each block proposes.

A vertex draws one foe. Every block then looks for its rows that close a balanced triangle with
such a pair, and the vertex's own block adds those counts up.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.options import GangOptions
from factions.core.hashing import hash_uniform, vertex_hashes
from factions.core.matrix import Block
from factions.core.native import Array, binary_search, int64, kernel, offsets
from factions.graph.shards import Shards
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message
from factions.runtime.routes import Routes, heard, joined, locate, to_owners

# A vertex is proposed as a seed no more once this many rounds have found no gang for it.
MOST_FAILURES = 2


class Home(NamedTuple):
    """What a block knows of its own vertices, without their edges. `foe` is -1 for no seed."""

    routes: Routes
    vertex_hash: Array
    degree: Array
    hostile: Array
    foe: Array
    enmity: Array


class Survey(NamedTuple):
    """The blocks of what is alive, their homes, and news of the seeds; and counts of all that."""

    bounds: Array
    blocks: Dataset
    homes: Dataset
    seeds: Dataset
    counts: Counter[str]
    digests: list[str]  # of the whole graph's blocks

    @property
    def keys(self) -> range:
        return range(len(self.bounds) - 1)

    @property
    def edges(self) -> int:
        return self.counts["entries"] // 2


class Proposals(NamedTuple):
    vertex: Array
    foe: Array
    vertex_hash: Array
    degree: Array
    triangles: Array
    hope: Array

    @classmethod
    def join(cls, parts: "list[Proposals]") -> "Proposals":
        return cls(*joined(list(parts), np.int32, np.int32, np.int64, np.int32, np.int32, float))

    def take(self, which: Array | slice) -> "Proposals":
        return Proposals(*(column[which] for column in self))

    def best(self, most: int) -> "Proposals":
        return self.take(np.lexsort((self.vertex_hash, -self.hope))[:most])


def first_survey(split: Shards, options: GangOptions) -> Survey:
    bounds = split.bounds

    def work(key: int, inbox: Inbox) -> Iterable[Message]:
        (block,), vertex_hash = inbox["block"], vertex_hashes(inbox["names"][0], options.seed)
        yield from _surveyed(key, block, vertex_hash, np.zeros(len(vertex_hash)), bounds, 0)
        digest = hashlib.sha256(vertex_hash.data)
        for array in block[1:]:
            digest.update(np.ascontiguousarray(array).data)
        yield TO_DRIVER, key, digest.hexdigest()

    surveyed = (split.blocks + split.names).group_by_key(work, split.keys)
    topics, notes = surveyed.materialize("home", "seeds")
    counts: Counter[str] = sum(notes[::2], Counter())
    return Survey(bounds, split.blocks, topics["home"], topics["seeds"], counts, notes[1::2])


def next_survey(earlier: Survey, spent: Dataset, number: int) -> Survey:
    """`spent` has, from all rounds so far, the vertices that died and the seeds that failed."""
    told = (earlier.homes + spent).group_by_key(_tell_of_deaths, earlier.keys)
    renewed = (earlier.blocks + told).group_by_key(
        partial(_renew, earlier.bounds, number), earlier.keys
    )
    topics, notes = renewed.materialize("block", "home", "seeds")
    return Survey(
        earlier.bounds,
        topics["block"],
        topics["home"],
        topics["seeds"],
        sum(notes, Counter()),
        earlier.digests,
    )


def _tell_of_deaths(key: int, inbox: Inbox) -> Iterator[Message]:
    (home,), (vertex, died) = inbox["home"], joined(inbox["spent"], np.int32, np.bool_)
    rows = vertex - home.routes.first
    failures = np.bincount(rows[~died], minlength=len(home.vertex_hash)).astype(np.int8)
    dead = np.sort(rows[died])
    yield "own", key, (home.vertex_hash, dead, failures)
    yield from home.routes.send("dead", dead)


def _renew(bounds: Array, number: int, key: int, inbox: Inbox) -> Iterator[Message]:
    (block,), ((vertex_hash, dead, failures),) = inbox["block"], inbox["own"]
    alive = np.ones(len(vertex_hash), np.bool_)
    alive[dead] = False
    kept = alive.repeat(np.diff(block.indptr)) & (
        locate(heard(inbox["dead"])[0], block.indices) < 0
    )
    block = Block(
        block.first, offsets(kept)[block.indptr], block.indices[kept], block.weights[kept]
    )
    yield "block", key, block
    yield from _surveyed(key, block, vertex_hash, failures, bounds, number)


def _surveyed(
    key: int, block: Block, vertex_hash: Array, failures: Array, bounds: Array, number: int
) -> Iterator[Message]:
    foe, enmity = _spin(block, hash_uniform(vertex_hash, number))
    degree, hostile = np.diff(block.indptr).astype(np.int32), foe >= 0
    foe[failures >= MOST_FAILURES] = -1
    home, rows = (
        Home(Routes.of(block, bounds), vertex_hash, degree, hostile, foe, enmity),
        np.flatnonzero(foe >= 0),
    )
    yield "home", key, home
    yield from home.routes.send("seeds", rows, foe[rows])
    counts = Counter(entries=int(degree.sum()), seeds=len(rows), hostile=int(hostile.sum()))
    yield TO_DRIVER, key, counts + Counter(hostile_entries=int(degree[hostile].sum()))


@kernel
def _spin(block: Block, spins: Array) -> tuple[Array, Array]:
    """IOCG's second wheel for each row, on which its foes lie in the order of their ids."""
    foe, enmity = np.full(len(spins), -1, np.int32), np.zeros(len(spins))
    for row in range(len(spins)):
        left = 0.0
        for i in range(block.indptr[row], block.indptr[row + 1]):
            left -= min(block.weights[i], 0.0) * spins[row]
        for i in range(block.indptr[row], block.indptr[row + 1]):
            if block.weights[i] < 0:
                foe[row], enmity[row] = block.indices[i], -block.weights[i]
                left += block.weights[i]
                if left < 0:
                    break
    return foe, enmity


def propose(survey: Survey, options: GangOptions, most: int, fewest_triangles: int) -> Proposals:
    """The most promising seeds, up to `most` of them. The driver sees at most twice as many."""
    bounds, each = survey.bounds, -(-2 * most // len(survey.keys))

    def count(key: int, inbox: Inbox) -> Iterator[Message]:
        (block,), (seed, foe) = inbox["block"], heard(inbox["seeds"], np.empty(0, np.int32))
        triangles, friendship = _triangles(block, locate(seed, block.indices), foe)
        at = np.flatnonzero(triangles)
        yield from to_owners("counts", bounds, seed[at], triangles[at], friendship[at])

    def choose(key: int, inbox: Inbox) -> Iterator[Message]:
        (home,), (seed, *sums) = inbox["home"], joined(inbox["counts"], np.int32, np.int32, float)
        first, size = home.routes.first, len(home.vertex_hash)
        triangles, friendship = (np.bincount(seed - first, column, size) for column in sums)
        # F, if all who close a triangle made cliques with the pair, split evenly between its sides.
        cohesion = friendship / (triangles + 2 + (triangles == 1))
        hope = 2 * (cohesion + options.alpha * home.enmity)
        vertex = np.arange(first, first + size, dtype=np.int32)
        mine = Proposals(
            vertex, home.foe, home.vertex_hash, home.degree, triangles.astype(np.int32), hope
        )
        yield (
            TO_DRIVER,
            key,
            mine.take((home.foe >= 0) & (triangles >= fewest_triangles)).best(each),
        )

    counted = (survey.blocks + survey.seeds).group_by_key(count, survey.keys)
    chosen = (counted + survey.homes).group_by_key(choose, survey.keys)
    return Proposals.join(chosen.collect()).best(most)


@kernel
def _triangles(block: Block, place: Array, foe: Array) -> tuple[Array, Array]:
    """For each seed, the rows that side with it or with its foe, and the weight of that tie."""
    counts, friendship = np.zeros(len(foe), np.int32), np.zeros(len(foe))
    # A sieve for a row's neighbours, small enough for the nearest cache.
    sieve = np.zeros(1 << 13, np.uint8)
    mask = np.uint32(len(sieve) - 1)
    for row in range(len(block.indptr) - 1):
        start, stop = block.indptr[row], block.indptr[row + 1]
        for i in range(start, stop):
            sieve[np.uint32(block.indices[i]) & mask] = 1
        for i in range(start, stop):
            if place[i] >= 0 and sieve[np.uint32(foe[place[i]]) & mask]:
                at = binary_search(block.indices, start, stop, int64(foe[place[i]]))
                if at >= 0 and (block.weights[at] < 0) != (block.weights[i] < 0):
                    counts[place[i]] += 1
                    friendship[place[i]] += max(block.weights[at], block.weights[i])
        for i in range(start, stop):
            sieve[np.uint32(block.indices[i]) & mask] = 0
    return counts, friendship
