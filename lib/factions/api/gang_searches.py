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
from factions.algorithms.gangs.rounds.search import search_in_rounds
from factions.algorithms.gangs.rounds.settle import Held, settle
from factions.algorithms.gangs.rounds.shuffled import shuffled
from factions.algorithms.gangs.rounds.since import carried_on
from factions.algorithms.gangs.rounds.survey import Survey, first_survey
from factions.algorithms.gangs.search import PreparedGraph
from factions.api.gang_tables import Digest, Part, Question
from factions.api.running.handover import Parted, Tables
from factions.core.hashing import vertex_hashes
from factions.core.native import Array
from factions.core.progress import stage, track_steps
from factions.graph.shards import Shards, stacked
from factions.graph.signed import SignedGraph, Whole
from factions.io.results.folder import TABLES
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message

# Each task gets the whole graph, and searches its share of the shuffled copies.
SHUFFLE_TASKS = 16


class Search(Protocol):
    def best_of_copies(self, anchors: Array | None) -> list[float]:
        """The score of the best gang that the very same search finds in each shuffled copy."""

    def answer(
        self, question: Question, truth: pa.Table | None, before: PreviousGangs | None
    ) -> tuple[Tables, list[Digest]]: ...


def search_of(graph: SignedGraph, options: GangOptions) -> Search:
    if graph.whole is not None:
        return InMemory(graph.whole, options, graph.memo)
    if graph.counts["edges"] <= options.region_edges:
        return InOneTask(graph.shards, options)
    return InRounds(graph, graph.shards, options)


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
    split: Shards
    options: GangOptions

    def _copies(self, tasks: int) -> Dataset:
        def repeat(_: int, value: object) -> Iterator[Message]:
            topic = "names" if isinstance(value, pa.Array) else "block"
            return ((topic, task, value) for task in range(tasks))

        return (self.split.blocks + self.split.names).map(repeat)

    def best_of_copies(self, anchors: Array | None) -> list[float]:
        options, tasks = self.options, min(self.options.shuffles, SHUFFLE_TASKS)

        def work(task: int, inbox: Inbox) -> Iterator[Message]:
            search = InMemory(_whole(inbox), options)
            copies = range(task, options.shuffles, tasks)
            return ((TO_DRIVER, task, search.best_of(copy, anchors)) for copy in copies)

        return self._copies(tasks).group_by_key(work, range(tasks)).collect()

    def answer(
        self, question: Question, truth: pa.Table | None, before: PreviousGangs | None
    ) -> tuple[Tables, list[Digest]]:
        def work(key: int, inbox: Inbox) -> Iterator[Message]:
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
            graph += self.split.partition_by_id(truth).map(lambda _, part: [("about", 0, part)])
        if before is not None:
            graph += graph.parallelize([("before", 0, before)])
        with stage("peel"):
            return _kept(graph.group_by_key(work, [0]), 1)


def _whole(inbox: Inbox) -> Whole:
    names = pa.concat_arrays(inbox["names"])
    return Whole(stacked(inbox.pop("block"), len(names)), names)


@dataclass(frozen=True)
class InRounds:
    graph: SignedGraph
    split: Shards
    options: GangOptions

    @cached_property
    def survey(self) -> Survey:
        with stage("survey"):
            return first_survey(self.split, self.options)

    def _held(
        self,
        survey: Survey,
        anchors: Array | None,
        checkpoint: str | None,
        before: PreviousGangs | None = None,
    ) -> Held:
        if anchors is not None:
            with stage("mine"):
                finds = around_in_regions(survey, self.options, anchors)
            best = finds.gangs.objective.max(initial=0)
            return Held(survey.blocks.parallelize([("found", 0, finds)]), [], best)
        if before is not None and before.unchanged:
            found = survey.blocks.parallelize([])
        else:
            found = search_in_rounds(survey, self.options, checkpoint)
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
            with self.split.blocks.scratch():
                survey = first_survey(
                    shuffled(self.split, whole, edges, negative, copy), self.options
                )
                return float(self._held(survey, anchors, None).best)

        return [best(copy) for copy in track_steps("shuffle", range(self.options.shuffles))]

    def answer(
        self, question: Question, truth: pa.Table | None, before: PreviousGangs | None
    ) -> tuple[Tables, list[Digest]]:
        # Named by the edges themselves: a path, a size and a time can all outlive a change.
        run = repr((__version__, self.options, self.survey.digests))
        name = hashlib.sha256(run.encode()).hexdigest()[:32]
        held = self._held(self.survey, question.anchors, name, before)

        def work(key: int, ranks: ranking.Range) -> Iterator[Message]:
            return _sent(key, question.of_range(ranks))

        with stage("score"):
            return _kept(*ranking.in_ranges(self.split, held.finds, held.samples, work, truth))


def _sent(key: int, part: Part) -> Iterator[Message]:
    tables, digest = part
    yield TO_DRIVER, key, digest
    for name, table in tables.items():
        yield from ((name, key, piece) for piece in Parted.pieces(table))


def _kept(parts: Dataset, count: int) -> tuple[Tables, list[Digest]]:
    topics, digests = parts.materialize(*TABLES)
    return {name: Parted(topics[name], count, digests[0].schemas[name]) for name in TABLES}, digests
