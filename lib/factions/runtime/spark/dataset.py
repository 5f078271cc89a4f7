"""A flow of parcels as a DataFrame."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from factions.core.native import Array
from factions.io.storage.paths import StoragePath
from factions.runtime.flows import NOTE, Inbox, Kept, Parcel, Visit, Work
from factions.runtime.spark import parcels
from factions.runtime.spark.workspace import Workspace, committed_files

# Starting a task costs as much as light work on this many keys. They share one, unless cores
# would then stand idle.
LIGHT_KEYS_PER_TASK = 4
# What a task makes of its partition: the parcels of each sender.
Step = Callable[[Iterator[pa.RecordBatch]], Iterable[tuple[int, Iterable[Parcel]]]]


@dataclass(frozen=True)
class SparkFlow:
    """Rows of parcels, or any rows and the step that makes parcels of them."""

    workspace: Workspace
    rows: DataFrame
    step: Step | None = None

    @classmethod
    def sent(cls, workspace: Workspace, sent: Iterable[Parcel]) -> "SparkFlow":
        pieces = 0

        def batches() -> Iterator[pa.RecordBatch]:
            nonlocal pieces
            for batch in parcels.to_batches(sent):
                pieces += len(batch) - batch["piece"].null_count
                yield batch

        rows = workspace.upload(batches(), parcels.SCHEMA)
        return cls.stored(workspace, rows, pieces)

    @classmethod
    def stored(cls, workspace: Workspace, rows: DataFrame, pieces: int) -> "SparkFlow":
        """From a table in which this many rows are pieces. Spark's reader may part those of one
        parcel, so a shuffle brings them together again."""
        if pieces:
            rows = rows.repartition(max(pieces, workspace.cores()), "key", "part")
        return cls(workspace, rows)

    def beside(self, sent: Iterable[Parcel]) -> "SparkFlow":
        return self.sent(self.workspace, sent)

    @cached_property
    def frame(self) -> DataFrame:
        return self._packed(None)

    def _packed(self, shelf: Path | None) -> DataFrame:
        if (step := self.step) is None:
            return self.rows

        def task(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for sender, sent in step(batches):
                yield from parcels.to_batches(sent, sender, shelf)

        return parcels.map_batches(self.rows, task)

    def __add__(self, other: "SparkFlow") -> "SparkFlow":
        return SparkFlow(self.workspace, self.frame.union(other.frame))

    def each(self, visit: Visit) -> "SparkFlow":
        def step(batches: Iterator[pa.RecordBatch]) -> Iterator[tuple[int, Iterable[Parcel]]]:
            for _, key, _, payload in parcels.from_batches(batches):
                yield key, visit(key, parcels.unpack(payload))

        return SparkFlow(self.workspace, self.frame, step)

    def gather(self, work: Work, keys: Sequence[int], light: bool = False) -> "SparkFlow":
        def step(batches: Iterator[pa.RecordBatch]) -> Iterator[tuple[int, Iterable[Parcel]]]:
            return ((key, work(key, inbox)) for key, inbox in _inboxes(batches))

        per_task = 1
        if light:
            per_core = -(-len(keys) // self.workspace.cores())
            per_task = max(1, min(per_core, LIGHT_KEYS_PER_TASK))
        return SparkFlow(self.workspace, self.by_key(keys, per_task), step)

    def by_key(self, keys: Sequence[int], per_task: int = 1) -> DataFrame:
        """Keys fill the partitions in order. Hashing would leave a third idle, and double up."""
        if (tasks := -(-len(keys) // per_task)) <= 1:
            return self.frame.repartition(1)
        found = addresses(tasks)
        pairs = ", ".join(f"{key}L, {found[at // per_task]}" for at, key in enumerate(keys))
        return self.frame.repartition(tasks, F.expr(f"map({pairs})[key]"))

    def keep(self, *topics: str) -> Kept:
        table = self.workspace.new_table()
        return self.keep_in(table, topics, self.workspace.shelf_of(table))[0]

    def keep_in(
        self, table: StoragePath, topics: Sequence[str], shelf: Path | None = None
    ) -> tuple[Kept, int]:
        """Also gives the number of rows. Each topic has a column, which can be read alone."""
        columns = (f"IF(topic = '{t}', payload, NULL) AS {_column(t)}" for t in (*topics, NOTE))
        frame = self._packed(shelf).selectExpr(*parcels.LABELS, *columns)
        rows = self.workspace.write(frame, table)
        return reopen(self.workspace, table, topics, rows), rows

    def collect(self) -> list[Any]:
        return _unpacked(self.frame.collect())

    def stream(self) -> Iterator[Any]:
        """Computed in parallel, and handed to the driver one at a time, by key."""
        table = self.workspace.new_table()
        rows = self.workspace.write(self.frame, table)
        found = parcels.from_batches(self.workspace.download(table, rows))
        return (parcels.unpack(payload) for *_, payload in found)


def _column(topic: str) -> str:
    """A topic may have the name of one of the labels."""
    return f"{topic}_payload"


def reopen(workspace: Workspace, table: StoragePath, topics: Sequence[str], rows: int) -> Kept:
    schema = ", ".join(f"{_column(topic)} binary" for topic in (*topics, NOTE))
    stored = workspace.read(table, f"{parcels.LABEL_SCHEMA}, {schema}")
    if workspace.is_mounted(table):
        found, cut, notes = _notes_on_disk(committed_files(table, stored))
    else:
        found, cut, notes = _notes_of(stored)
    workspace.check_rows(found, rows)

    def flow(topic: str) -> SparkFlow:
        frame = stored.selectExpr(*parcels.LABELS, f"{_column(topic)} AS payload")
        return SparkFlow.stored(workspace, frame.where(f"topic = '{topic}'"), cut.count(topic))

    return Kept({topic: flow(topic) for topic in topics}, _unpacked(notes))


def _notes_of(stored: DataFrame) -> tuple[int, list[str], list[Any]]:
    """The number of all rows, the topic of each row that is a piece, and the rows of the notes."""
    cut = "collect_list(IF(piece IS NULL, NULL, topic))"
    fields = ", ".join([*parcels.LABELS, _column(NOTE)])
    notes = f"collect_list(IF(topic = '{NOTE}', struct({fields}), NULL))"
    (row,) = stored.coalesce(1).selectExpr("count(*)", cut, notes).collect()
    return row[0], row[1], row[2]


def _notes_on_disk(files: list[StoragePath]) -> tuple[int, list[str], list[Any]]:
    """The same without a Spark job, whose planning would take longer than the reading."""
    found = 0
    cut: list[str] = []
    notes: list[Any] = []
    column = _column(NOTE)
    for file in files:
        with file.open() as stream:
            rows = pq.ParquetFile(stream).read([*parcels.LABELS, column], use_threads=False)
        found += len(rows)
        cut += rows["topic"].filter(rows["piece"].is_valid()).to_pylist()
        notes += zip(*rows.filter(rows[column].is_valid()).to_pydict().values(), strict=True)
    return found, cut, notes


def _unpacked(rows: list[Any]) -> list[Any]:
    """The objects in rows of parcels, by key. The list is emptied as they are unpacked."""
    rows[:] = sorted(parcels.from_rows(rows), key=lambda row: row[1:3], reverse=True)
    return [parcels.unpack(rows.pop()[-1]) for _ in range(len(rows))]


def _inboxes(batches: Iterator[pa.RecordBatch]) -> Iterator[tuple[int, Inbox]]:
    rows = sorted(parcels.from_batches(batches), key=lambda row: row[1:3])
    waiting = [(key, list(group)) for key, group in groupby(rows, lambda row: row[1])][::-1]
    del rows
    while waiting:
        (key, group), inbox = waiting.pop(), Inbox(list)
        for topic, _, _, payload in group:
            inbox[topic].append(parcels.unpack(payload))
        del group, payload  # the work may need the room
        yield key, inbox


def addresses(partitions: int) -> list[int]:
    """For each partition, an int that Spark's hash (Murmur3, seed 42) sends there.

    If Spark ever hashes otherwise, tasks get uneven and results stay the same.
    """

    def rotate(x: Array, bits: int) -> Array:
        return (x << np.uint32(bits)) | (x >> np.uint32(32 - bits))

    x = np.arange(40 * partitions, dtype=np.uint32)
    x = rotate(x * np.uint32(0xCC9E2D51), 15) * np.uint32(0x1B873593)
    x = (rotate(x ^ np.uint32(42), 13) * np.uint32(5) + np.uint32(0xE6546B64)) ^ np.uint32(4)
    x = (x ^ (x >> np.uint32(16))) * np.uint32(0x85EBCA6B)
    x = (x ^ (x >> np.uint32(13))) * np.uint32(0xC2B2AE35)
    target = (x ^ (x >> np.uint32(16))).view(np.int32) % partitions
    found = np.zeros(partitions, np.int64)
    found[target] = np.arange(len(target))
    return found.tolist()
