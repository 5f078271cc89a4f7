"""A dataset of messages as a DataFrame, which is stored as Parquet in the work folder."""

import json
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import DataFrame

from factions.core.progress import log
from factions.io.storage.paths import StoragePath
from factions.runtime.protocol import TO_DRIVER, Inbox, Materialized, Message, Visit, Work
from factions.runtime.spark import messages, tasks
from factions.runtime.spark.messages import LABELS, Positioned, positioned
from factions.runtime.spark.workspace import Workspace, committed_files

# Raise it when work files change their form, so that a run which finds older ones starts over.
FORMAT = 4
# More tasks would each cost a start, and fewer would leave cores idle beside a slow one.
TASKS_PER_CORE = 2
# Makes messages from the rows of one partition, in a task.
Step = Callable[[Iterator[pa.RecordBatch]], Iterable[Positioned]]


@dataclass(frozen=True)
class SparkDataset:
    """See `Dataset` for the methods.

    Without a `step`, the messages are the rows of the `inputs`, one input after another. With one,
    they are what it makes of those rows, and a `map` joins that step in the same task.
    """

    workspace: Workspace
    inputs: tuple[DataFrame, ...]
    step: Step | None = None

    @classmethod
    def upload(cls, workspace: Workspace, sent: Iterable[Message]) -> "SparkDataset":
        """Write messages from the driver to the work folder."""
        pieces = []

        def batches() -> Iterator[pa.RecordBatch]:
            for batch in messages.to_batches(positioned(sent, 0)):
                pieces.extend(batch["piece"].to_pylist())
                yield batch

        return _stored(workspace, workspace.upload(batches(), messages.SCHEMA), any(pieces))

    def parallelize(self, messages: Iterable[Message]) -> "SparkDataset":
        return self.upload(self.workspace, messages)

    def __add__(self, other: "SparkDataset") -> "SparkDataset":
        mine, its = (d.inputs if d.step is None else (d.rows,) for d in (self, other))
        return SparkDataset(self.workspace, mine + its)

    def map(self, visit: Visit) -> "SparkDataset":
        earlier = self.step or messages.from_batches

        def step(batches: Iterator[pa.RecordBatch]) -> Iterator[Positioned]:
            for _, key, position, value in earlier(batches):
                yield from positioned(visit(key, value), key, position)

        return SparkDataset(self.workspace, self.inputs, step)

    def group_by_key(self, work: Work, keys: Sequence[int]) -> "SparkDataset":
        def step(batches: Iterator[pa.RecordBatch]) -> Iterator[Positioned]:
            for key, rows in groupby(messages.rows_of(batches), itemgetter(1)):
                yield from positioned(work(key, _inbox(rows)), key)

        partitions = min(len(keys), TASKS_PER_CORE * self.workspace.cores())
        grouped = tasks.partition_by_key(self.rows, keys, partitions)
        return SparkDataset(self.workspace, (grouped,), step)

    def materialize(self, *topics: str, checkpoint: str | None = None) -> Materialized:
        workspace = self.workspace
        if checkpoint is None:
            table = workspace.new_table()
            rows = self._write(table, topics, workspace.spill_folder(table))
            return reopen(workspace, table, topics, rows)
        folder = workspace.root / f"checkpoint-{FORMAT}-{checkpoint}"
        if (manifest := folder / "finished.json").exists():
            log.info("Resuming from the checkpoint %s.", checkpoint)
            attempt, rows = json.loads(manifest.read())
            return reopen(workspace, folder / attempt, topics, rows)
        # Encoded anew, no value names a spill file of this attempt, which the next one removes.
        encoded = SparkDataset(workspace, self.inputs, self.step or messages.from_batches)
        rows = encoded._write(table := folder / uuid.uuid4().hex, topics, None)
        stored = reopen(workspace, table, topics, rows)
        manifest.write(json.dumps([table.base, rows]).encode())
        return stored

    def collect(self) -> list[Any]:
        return messages.values_by_key(self.rows.collect())

    def stream(self) -> Iterator[Any]:
        workspace, table = self.workspace, self.workspace.new_table()
        written = workspace.write(self._encoded(workspace.spill_folder(table)), table)
        rows = workspace.download(table, written, order=["position", "piece"])
        return (message[-1] for message in messages.from_batches(rows))

    def scratch(self) -> AbstractContextManager[None]:
        return self.workspace.scratch()

    @cached_property
    def rows(self) -> DataFrame:
        """The messages, as rows with the columns of `messages.SCHEMA`."""
        return self._encoded(None)

    def _encoded(self, spill_folder: Path | None) -> DataFrame:
        frame, step = _union(self.inputs), self.step
        if step is None:
            return frame
        return tasks.map_partitions(
            frame, lambda batches: messages.to_batches(step(batches), spill_folder), messages.SCHEMA
        )

    def _write(self, table: StoragePath, topics: Sequence[str], spill_folder: Path | None) -> int:
        """Return the number of rows. Each topic gets a column, which can then be read alone."""
        columns = (f"IF(topic = '{t}', payload, NULL) AS {t}_payload" for t in (*topics, TO_DRIVER))
        return self.workspace.write(
            self._encoded(spill_folder).selectExpr(*LABELS, *columns), table
        )


def _union(frames: Sequence[DataFrame]) -> DataFrame:
    """Return the rows of all frames, with positions that put one frame after another."""
    if len(frames) == 1:
        return frames[0]
    columns = "topic", "key", "concat('{:04x}', position) AS position", "piece", "payload"
    marked = (f.selectExpr(*(c.format(at) for c in columns)) for at, f in enumerate(frames))
    return reduce(lambda first, second: first.union(second), marked)


def _inbox(rows: Iterable[Sequence[Any]]) -> Inbox:
    inbox = Inbox(list)
    for topic, _, _, value in messages.from_rows(rows):
        inbox[topic].append(value)
    return inbox


def _stored(workspace: Workspace, rows: DataFrame, has_pieces: bool) -> SparkDataset:
    """Spark's reader may part the rows of one large value, so a shuffle joins them again."""
    if has_pieces:
        rows = rows.repartition(workspace.cores(), "position")
        rows = rows.sortWithinPartitions("position", "piece")
    return SparkDataset(workspace, (rows,))


def reopen(
    workspace: Workspace, table: StoragePath, topics: Sequence[str], rows: int
) -> Materialized:
    """Open a materialized table, and check that it has all the rows that were written."""
    columns = ", ".join(f"{topic}_payload binary" for topic in (*topics, TO_DRIVER))
    stored = workspace.read(table, f"{messages.LABEL_SCHEMA}, {columns}")
    if workspace.is_mounted(table):
        found, in_pieces, for_driver = _summarize_files(committed_files(table, stored))
    else:
        found, in_pieces, for_driver = _summarize(stored)
    workspace.check_rows(found, rows)

    def dataset(topic: str) -> SparkDataset:
        frame = stored.selectExpr(*LABELS, f"{topic}_payload AS payload")
        return _stored(workspace, frame.where(f"topic = '{topic}'"), topic in in_pieces)

    return Materialized({t: dataset(t) for t in topics}, messages.values_by_key(for_driver))


def _summarize(stored: DataFrame) -> tuple[int, list[str], list[Any]]:
    """Return a table's number of rows, its topics with values in pieces, and the driver's rows."""
    in_pieces = "collect_set(IF(piece < 0, topic, NULL))"
    fields = ", ".join([*LABELS, f"{TO_DRIVER}_payload"])
    for_driver = f"collect_list(IF(topic = '{TO_DRIVER}', struct({fields}), NULL))"
    (row,) = stored.coalesce(1).selectExpr("count(*)", in_pieces, for_driver).collect()
    return row[0], row[1], row[2]


def _summarize_files(files: list[StoragePath]) -> tuple[int, list[str], list[Any]]:
    """Return the same without a Spark job, whose planning would take longer than the reading."""
    columns, parts = [*LABELS, f"{TO_DRIVER}_payload"], []
    for file in files:
        with file.open() as stream:
            parts.append(pq.ParquetFile(stream).read(columns, use_threads=False))
    if not parts:
        return 0, [], []
    rows = pa.concat_tables(parts)
    in_pieces = rows["topic"].filter(rows["piece"].to_numpy() < 0).to_pylist()
    for_driver = rows.filter(rows[columns[-1]].is_valid()).to_pydict().values()
    return len(rows), in_pieces, list(zip(*for_driver, strict=True))
