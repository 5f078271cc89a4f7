"""The ratings recipe on Spark: executors read, and each compares two groups of users."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from factions.core.ids import sum_by_id
from factions.core.matrix import Entries
from factions.datasets.options import RatingOptions
from factions.datasets.ratings import Comparison
from factions.graph.numbering import Listed, number
from factions.io.edges.rows import Rows, Source
from factions.io.records import ratings as rated
from factions.runtime.protocol import TO_DRIVER, Inbox, Message
from factions.runtime.spark.dataset import SparkDataset
from factions.runtime.spark.reading import Chunk, read_chunks
from factions.runtime.spark.workspace import Workspace


def compare(
    workspace: Workspace, friends: Source, ratings: Source, options: RatingOptions
) -> tuple[pa.Array, Comparison, Counter[str], Iterator[Entries]]:
    linked = read_chunks(workspace, friends, partial(_chunk, rated.number_friends))
    given = read_chunks(workspace, ratings, partial(_chunk, rated.number_ratings))
    merged = number(linked.ids + given.ids, linked.samples + given.samples).ranges.collect()
    users = pa.concat_arrays([part.names for part in merged] or [pa.array([], pa.int64())])
    by_user = np.concatenate([np.empty(0, np.int64), *(part.rows for part in merged)])
    counts = given.rows.map(lambda key, chunk: [(TO_DRIVER, key, chunk.item_counts())])
    items, by_item = sum_by_id(counts.collect())
    plan = Comparison(by_user, by_item, options)

    def cut(_: int, chunk: rated.Chunk) -> Iterator[Message]:
        cutter = plan.cut_friends if chunk.items is None else plan.cut_ratings
        return (("piece", task, piece) for task, piece in cutter(chunk.renumbered(users, items)))

    def work(task: int, inbox: Inbox) -> list[Message]:
        return [("edges", task, plan.edges(task, inbox["piece"]))]

    edges = (linked.rows + given.rows).map(cut).group_by_key(work, range(len(plan.tasks)))
    assert isinstance(edges, SparkDataset)
    return users, plan, given.tally + linked.tally, edges.stream()


def _chunk(numbered: Callable[[Iterable[Rows]], rated.Chunk], rows: list[Rows]) -> Chunk:
    chunk = numbered(rows)
    return Chunk(chunk, Listed(*chunk.user_counts()), chunk.tally)
