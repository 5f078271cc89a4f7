"""The three places to search for gangs: this process, one task, or waves of small regions.

Each class has the same two methods. `run` returns the result's tables, and a summary of each of
their parts. `best_gangs` makes the very same search from scratch, as on a copy of the graph, and
returns at least its best `count` gangs, or all of them.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, cast

import pyarrow as pa

from factions import __version__
from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.growing.grow import grow_gangs, initial_owners
from factions.algorithms.gangs.growing.search import search_and_grow, solve_apart
from factions.algorithms.gangs.growing.sharded import grow_in_shards
from factions.algorithms.gangs.growing.stored import store_with_edges
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.since import PreviousGangs
from factions.algorithms.gangs.search import PreparedGraph
from factions.algorithms.gangs.waves.around import search_around_in_blocks
from factions.algorithms.gangs.waves.problem import Problem
from factions.algorithms.gangs.waves.ranking import RankRange, map_ranges
from factions.algorithms.gangs.waves.search import search_in_waves
from factions.algorithms.gangs.waves.since import update_in_waves
from factions.algorithms.gangs.waves.storage import StoredGangs
from factions.analyses.gangs.tables import Part, PartSummary, ResultBuilder
from factions.core.hashing import vertex_hashes
from factions.core.native import Array
from factions.core.progress import log, stage
from factions.graph.shards import Shards
from factions.graph.signed import SignedGraph, Whole
from factions.io.results.folder import TABLES
from factions.pipeline.handover import PartitionedTable, Tables
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message


def choose_search(graph: SignedGraph, options: GangOptions) -> "InMemory | InOneTask | InWaves":
    """Return the search for where the graph is, and for whether it fits one region."""
    if graph.whole is not None:
        return InMemory(graph.whole, options, graph.memo)
    if graph.counts["edges"] <= options.region_edges:
        return InOneTask(graph.shards, options)
    return InWaves(graph, graph.shards, options)


@dataclass(frozen=True)
class InMemory:
    """The local engine's search. `memo` keeps the prepared graph for a Network's next search."""

    whole: Whole
    options: GangOptions
    memo: dict[str, Any] = field(default_factory=dict)

    @property
    def prepared(self) -> PreparedGraph:
        if self.memo.get("seed") != (seed := self.options.seed):
            prepared = PreparedGraph(self.whole.matrix, vertex_hashes(self.whole.names, seed))
            self.memo.update(seed=seed, prepared=prepared)
        return cast(PreparedGraph, self.memo["prepared"])

    def best_gangs(self, anchors: Array | None, count: int | None) -> Gangs:
        return self._find(anchors, None)

    def _find(self, anchors: Array | None, previous: PreviousGangs | None) -> Gangs:
        def search(options: GangOptions) -> Gangs:
            with stage("mine"):
                return self.prepared.search(options, anchors, previous)

        def grow(cores: Gangs, reserved: Array) -> Gangs:
            matrix, vertex_hash = self.whole.matrix, self.prepared.vertex_hash
            with stage("grow"):
                owner = initial_owners(len(vertex_hash), reserved)
                return grow_gangs(matrix, vertex_hash, cores, self.options, owner)

        if self.options.grow:
            shards = Shards.of(self.whole.matrix)
            return search_and_grow(shards, search, grow, self.options, anchors, previous)
        return search(self.options)

    def run(
        self, builder: ResultBuilder, truth: pa.Table | None, previous: PreviousGangs | None
    ) -> tuple[dict[str, pa.Table], list[PartSummary]]:
        gangs = self._find(builder.anchors, previous)
        with stage("score"):
            tables, summary = builder.build_whole(self.whole, gangs, truth)
        return tables, [summary]


@dataclass(frozen=True)
class InOneTask:
    """The same search on an executor, for a graph that fits one region."""

    shards: Shards
    options: GangOptions

    def best_gangs(self, anchors: Array | None, count: int | None) -> Gangs:
        options = self.options

        def work(key: int, inbox: Inbox) -> Iterator[Message]:
            search = InMemory(Whole.received(inbox), options)
            yield TO_DRIVER, key, search.best_gangs(anchors, count)

        return Gangs.concat(self.shards.replicate([0]).group_by_key(work, [0]).collect())

    def run(
        self, builder: ResultBuilder, truth: pa.Table | None, previous: PreviousGangs | None
    ) -> tuple[Tables, list[PartSummary]]:
        def work(key: int, inbox: Inbox) -> Iterator[Message]:
            labels = pa.concat_tables(inbox["about"]) if inbox["about"] else None
            search = InMemory(Whole.received(inbox), builder.options)
            tables, (summary,) = search.run(builder, labels, *inbox["previous"] or [None])
            return _send_part(key, (tables, summary))

        inputs = self.shards.replicate([0])
        if truth is not None:
            inputs += self.shards.partition_by_id(truth).map(lambda _, part: [("about", 0, part)])
        if previous is not None:
            inputs += inputs.parallelize([("previous", 0, previous)])
        with stage("peel"):
            return _store_parts(inputs.group_by_key(work, [0]), 1)


@dataclass(frozen=True)
class InWaves:
    """The search of a graph that stays in blocks. `warnings` gathers what it has left undone."""

    graph: SignedGraph
    shards: Shards
    options: GangOptions
    has_checkpoints: bool = True
    warnings: list[str] = field(default_factory=list)

    def best_gangs(self, anchors: Array | None, count: int | None) -> Gangs:
        return replace(self, has_checkpoints=False)._find(anchors, None).collect(self.shards, count)

    def _find(self, anchors: Array | None, previous: PreviousGangs | None) -> StoredGangs:
        def search(options: GangOptions) -> Gangs:
            return self._search(options, anchors, previous).collect(self.shards)

        def grow(cores: Gangs, reserved: Array) -> Gangs:
            with stage("grow"):
                return grow_in_shards(self.shards, cores, self.options, reserved)

        if self.options.grow:
            gangs = search_and_grow(self.shards, search, grow, self.options, anchors, previous)
        elif previous is not None and previous.unchanged:
            gangs = solve_apart(self.shards, previous.gangs, self.options)
        else:
            return self._search(self.options, anchors, previous)
        return store_with_edges(self.shards, gangs.take(gangs.sizes > 0))

    def _search(
        self, options: GangOptions, anchors: Array | None, previous: PreviousGangs | None
    ) -> StoredGangs:
        # Checkpoints are named by the edges themselves: a path, a size or a time outlives a change.
        run = repr((__version__, options, self.graph.digest, self.shards.bounds.tolist()))
        name = hashlib.sha256(run.encode()).hexdigest()[:32]
        problem = Problem(self.shards, options, name if self.has_checkpoints else None)
        if anchors is not None:
            stored = search_around_in_blocks(problem, anchors)
        elif previous is not None:
            gangs, warning = update_in_waves(problem, previous.gangs)
            stored = store_with_edges(self.shards, gangs)._replace(warning=warning)
        else:
            stored = search_in_waves(problem)
        if stored.warning:
            log.warning("%s", stored.warning)
            self.warnings.append(stored.warning)
        return stored

    def run(
        self, builder: ResultBuilder, truth: pa.Table | None, previous: PreviousGangs | None
    ) -> tuple[Tables, list[PartSummary]]:
        def work(key: int, ranks: RankRange) -> Iterator[Message]:
            return _send_part(key, builder.build_range(ranks))

        stored = self._find(builder.anchors, previous)
        with stage("score"):
            tables, (first, *rest) = _store_parts(*map_ranges(self.shards, stored, work, truth))
            first = first._replace(notes=self.warnings + first.notes)
            return tables, [builder.with_piece_notes(first, self.shards), *rest]


def _send_part(key: int, part: Part) -> Iterator[Message]:
    tables, summary = part
    yield TO_DRIVER, key, summary
    for name, table in tables.items():
        yield from ((name, key, piece) for piece in PartitionedTable.pieces(table))


def _store_parts(parts: Dataset, count: int) -> tuple[Tables, list[PartSummary]]:
    topics, summaries = parts.materialize(*TABLES)
    schemas = summaries[0].schemas
    return {
        name: PartitionedTable(topics[name], count, schemas[name]) for name in TABLES
    }, summaries
