"""The engine that holds the graph in this process."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import pandas as pd
import pyarrow as pa

from factions.algorithms.dac.pruning import Components, scipy_components
from factions.api.running import handover
from factions.api.running.engines import Builder, Compared, Parceller, Recognised
from factions.api.running.options import RunOptions, is_spark_frame
from factions.core.errors import InputError
from factions.core.ids import sum_by_id
from factions.core.matrix import MergeRule, View, adjacency_matrix, count_listed_pairs
from factions.core.native import thread_imap
from factions.core.progress import stage
from factions.datasets.options import RatingOptions
from factions.datasets.ratings import Comparison
from factions.graph.signed import SignedGraph, Whole
from factions.io.edges.rows import Source, number_rows
from factions.io.edges.sources import open_source
from factions.io.records.ratings import number_friends, number_ratings
from factions.io.results.folder import Claim
from factions.io.storage.paths import ARROW_RESOLVER, StoragePath, UriResolver
from factions.io.tables.files import input_path, is_location
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import Roles
from factions.result import Result
from factions.runtime.local import LocalDataset
from factions.runtime.protocol import Dataset, Materialized


class LocalEngine:
    name = "local"
    resolver: UriResolver = ARROW_RESOLVER
    side_by_side = 1  # which has all the threads

    def recognise(self, data: Any, options: ReadOptions, roles: Roles) -> Recognised:
        source = open_source(data, options, roles)
        if is_location(data):
            return Recognised(source, str(data), [input_path(data)])
        return Recognised(source, "the input", [])

    def at_hand(self, data: Any) -> Any:
        return data.toPandas() if is_spark_frame(data) else data

    def check_outputs(self, run: RunOptions, inputs: Sequence[Recognised]) -> None:
        if run.tables is not None:
            raise InputError("--tables saves to Spark's catalog. Add --engine spark.")

    def working(self, run: RunOptions, default: StoragePath | None) -> AbstractContextManager[None]:
        return nullcontext()

    def scratch(self) -> AbstractContextManager[None]:
        return nullcontext()

    def read(self, source: Source, rule: MergeRule) -> Builder:
        with stage("read"):
            names, entries, tally = number_rows(source.batches())
            pa.default_memory_pool().release_unused()

        def build(view: View, listing: bool) -> SignedGraph:
            with stage("canonicalise"):
                counts = tally.copy()
                if listing:
                    counts.update(count_listed_pairs(entries, 0, len(names)))
                matrix = adjacency_matrix(entries, len(names), view, rule)
                return SignedGraph.in_memory(Whole(matrix, names), counts, view)

        return build

    def parcel_rows(self, source: Source, parcel: Parceller, topic: str) -> Materialized:
        return LocalDataset.parallelize(parcel(source.batches(), 0)).materialize(topic)

    def source_of(self, pieces: Dataset) -> Source:
        return Source("", lambda: iter(pieces.collect()), None)

    def for_driver(self) -> "LocalEngine":
        return self

    def strong_components(self, wanted: str) -> tuple[str, Components]:
        if wanted == "graphframes":
            raise InputError("--scc graphframes runs on Spark. Add --engine spark.")
        return "scipy", scipy_components

    def compare_ratings(self, friends: Source, ratings: Source, options: RatingOptions) -> Compared:
        linked, rated = number_friends(friends.batches()), number_ratings(ratings.batches())
        users, by_user = sum_by_id([linked.user_counts(), rated.user_counts()])
        items, by_item = rated.item_counts()
        plan = Comparison(by_user, by_item, options)
        tasks = zip(
            plan.cut_friends(linked.renumbered(users, items)),
            plan.cut_ratings(rated.renumbered(users, items)),
            strict=True,
        )
        edges = thread_imap(lambda cut: plan.edges(cut[0][0], [cut[0][1], cut[1][1]]), tasks)
        return users, plan, linked.tally + rated.tally, edges

    def hand_over(
        self,
        tables: handover.Tables | handover.Series,
        record: dict[str, Any],
        run: RunOptions,
        claim: Claim | None,
    ) -> Result[Any]:
        return handover.from_memory(tables, record, claim)

    def edge_table(self, graph: SignedGraph) -> pd.DataFrame:
        return handover.edge_table(graph).to_pandas()
