"""The three ways to search for gangs: in this process, in one task, and in rounds of regions."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, cast

import pyarrow as pa

from factions import __version__
from factions.algorithms.gangs import shuffles
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.since import PreviousGangs
from factions.algorithms.gangs.rounds import ranking
from factions.algorithms.gangs.rounds.around import around_in_regions
from factions.algorithms.gangs.rounds.search import TOPICS, Journal, Unsaved, search_in_rounds
from factions.algorithms.gangs.rounds.settle import Held, settle
from factions.algorithms.gangs.rounds.shuffled import shuffled
from factions.algorithms.gangs.rounds.since import carried_on
from factions.algorithms.gangs.rounds.survey import Survey, first_survey
from factions.algorithms.gangs.search import PreparedGraph
from factions.api.gang_tables import Digest, Part, Question
from factions.api.running.engines import Engine
from factions.api.running.handover import Parted, Tables
from factions.core.hashing import vertex_hashes
from factions.core.native import Array
from factions.core.progress import stage, track_steps
from factions.io.results.folder import TABLES
from factions.runtime.flows import NOTE, Flow, Inbox, Parcel
from factions.runtime.graph import SignedGraph, Split, Whole
from factions.runtime.shards import stacked

# Each task gets the whole graph, and searches its share of the shuffled copies.
SHUFFLE_TASKS = 16


class Search(Protocol):
    def best_of_copies(self, anchors: Array | None) -> list[float]:
        """The score of the best gang that the very same search finds in each shuffled copy."""

    def answer(
        self, question: Question, truth: pa.Table | None, before: PreviousGangs | None
    ) -> tuple[Tables, list[Digest]]: ...


def search_of(graph: SignedGraph, engine: Engine, options: GangOptions) -> Search:
    if isinstance(graph.held, Whole):
        return InMemory(graph.held, options, graph.memo)
    if graph.counts["edges"] <= options.region_edges:
        return InOneTask(graph.held, options)
    return InRounds(graph, graph.held, options, engine)


@dataclass(frozen=True)
class InMemory:
    whole: Whole
    options: GangOptions
    memo: dict[str, Any] = field(default_factory=dict)

    @property
    def prepared(self) -> PreparedGraph:
        if self.memo.get("seed") != (seed := self.options.seed):
            prepared = PreparedGraph(self.whole.matrix, vertex_hashes(self.whole.names, seed))
            self.memo.update(seed=seed, prepared=prepared)
        return cast(PreparedGraph, self.memo["prepared"])

    def best_of(self, copy: int, anchors: Array | None) -> float:
        vertex_hash = self.prepared.vertex_hash
        dealt = PreparedGraph(
            shuffles.shuffle_signs(self.whole.matrix, vertex_hash, copy), vertex_hash
        )
        return float(dealt.search(self.options, anchors).objective.max(initial=0))

    def best_of_copies(self, anchors: Array | None) -> list[float]:
        return [
            self.best_of(c, anchors) for c in track_steps("shuffle", range(self.options.shuffles))
        ]

    def answer(
        self, question: Question, truth: pa.Table | None, before: PreviousGangs | None
    ) -> tuple[Tables, list[Digest]]:
        tables, digest = question.of_whole(self.whole.names, self.prepared, truth, before)
        return tables, [digest]


@dataclass(frozen=True)
class InOneTask:
    split: Split
    options: GangOptions

    def _copies(self, tasks: int) -> Flow:
        def repeat(_: int, value: object) -> Iterator[Parcel]:
            topic = "names" if isinstance(value, pa.Array) else "block"
            return ((topic, task, value) for task in range(tasks))

        return (self.split.blocks + self.split.names).each(repeat)

    def best_of_copies(self, anchors: Array | None) -> list[float]:
        options, tasks = self.options, min(self.options.shuffles, SHUFFLE_TASKS)

        def work(task: int, inbox: Inbox) -> Iterator[Parcel]:
            search = InMemory(_whole(inbox), options)
            copies = range(task, options.shuffles, tasks)
            return ((NOTE, task, search.best_of(copy, anchors)) for copy in copies)

        return self._copies(tasks).gather(work, range(tasks)).collect()

    def answer(
        self, question: Question, truth: pa.Table | None, before: PreviousGangs | None
    ) -> tuple[Tables, list[Digest]]:
        def work(key: int, inbox: Inbox) -> Iterator[Parcel]:
            known = pa.concat_tables(inbox["about"]) if inbox["about"] else None
            search = InMemory(_whole(inbox), question.options)
            return _sent(
                key,
                question.of_whole(
                    search.whole.names, search.prepared, known, *inbox["before"] or [None]
                ),
            )

        graph = self._copies(1)
        if truth is not None:
            graph += self.split.dealt(truth).each(lambda _, part: [("about", 0, part)])
        if before is not None:
            graph += graph.beside([("before", 0, before)])
        with stage("peel"):
            return _kept(graph.gather(work, [0]), 1)


def _whole(inbox: Inbox) -> Whole:
    names = pa.concat_arrays(inbox["names"])
    return Whole(stacked(inbox.pop("block"), len(names)), names)


@dataclass(frozen=True)
class InRounds:
    graph: SignedGraph
    split: Split
    options: GangOptions
    engine: Engine

    @cached_property
    def survey(self) -> Survey:
        with stage("survey"):
            return first_survey(self.split, self.options)

    def _held(
        self,
        survey: Survey,
        anchors: Array | None,
        journal: Journal,
        before: PreviousGangs | None = None,
    ) -> Held:
        if anchors is not None:
            with stage("mine"):
                finds = around_in_regions(survey, self.options, anchors)
            best = finds.gangs.objective.max(initial=0)
            return Held(survey.blocks.beside([("found", 0, finds)]), [], best)
        if before is not None and before.unchanged:
            found = survey.blocks.beside([])
        else:
            found = search_in_rounds(survey, self.options, journal)
        if before is not None:
            vertex_hash = vertex_hashes(self.graph.names, self.options.seed)
            found = carried_on(
                self.graph.shards, survey, vertex_hash, self.options, before.gangs, found
            )
        with stage("settle"):
            return settle(survey, found, self.options)

    def best_of_copies(self, anchors: Array | None) -> list[float]:
        whole, edges, negative = (
            self.survey,
            self.graph.counts["edges"],
            self.graph.counts["negative"],
        )

        def best(copy: int) -> float:
            with self.engine.scratch():
                survey = first_survey(
                    shuffled(self.split, whole, edges, negative, copy), self.options
                )
                return float(self._held(survey, anchors, Unsaved()).best)

        return [best(copy) for copy in track_steps("shuffle", range(self.options.shuffles))]

    def answer(
        self, question: Question, truth: pa.Table | None, before: PreviousGangs | None
    ) -> tuple[Tables, list[Digest]]:
        # Named by the edges themselves: a path, a size and a time can all outlive a change.
        run = repr((__version__, self.options, self.survey.digests))
        name = hashlib.sha256(run.encode()).hexdigest()[:32]
        held = self._held(self.survey, question.anchors, self.engine.journal(name, TOPICS), before)

        def work(key: int, ranks: ranking.Range) -> Iterator[Parcel]:
            return _sent(key, question.of_range(ranks))

        with stage("score"):
            return _kept(*ranking.in_ranges(self.split, held.finds, held.samples, work, truth))


def _sent(key: int, part: Part) -> Iterator[Parcel]:
    tables, digest = part
    yield NOTE, key, digest
    for name, table in tables.items():
        yield from ((name, key, piece) for piece in Parted.pieces(table))


def _kept(parts: Flow, count: int) -> tuple[Tables, list[Digest]]:
    topics, digests = parts.keep(*TABLES)
    return {name: Parted(topics[name], count, digests[0].schemas[name]) for name in TABLES}, digests
