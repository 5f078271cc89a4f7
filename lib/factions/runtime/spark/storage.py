"""Store messages as a Parquet table in the work folder, and open it again.

Each topic has a column of its own, so that it can be read alone. Only files that committed tasks
wrote become part of a table, so a retried or speculative task changes nothing.
"""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyspark.sql import DataFrame

from factions.io.storage.paths import StoragePath
from factions.runtime.protocol import TO_DRIVER
from factions.runtime.spark import messages, tasks
from factions.runtime.spark.messages import LABELS
from factions.runtime.spark.workspace import Workspace

# The topic under which a task tells the driver of the file that it wrote.
_FILE = "file"


class TableSummary(NamedTuple):
    """A table's number of rows, its topics with values in several rows, and the driver's values."""

    rows: int
    in_pieces: list[str]
    driver_messages: list[Any]


class MessageTable(NamedTuple):
    workspace: Workspace
    path: StoragePath
    topics: Sequence[str]

    @property
    def schema(self) -> str:
        payloads = (f"{topic}_payload binary" for topic in (*self.topics, TO_DRIVER))
        return ", ".join([messages.LABEL_SCHEMA, *payloads])

    def write(self, frame: DataFrame, task: tasks.Task) -> TableSummary:
        """Store the rows of messages that a task makes of each partition of a frame."""
        topics = (*self.topics, TO_DRIVER)

        def by_topic(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            return (_with_topic_columns(batch, topics) for batch in task(batches))

        if self.workspace.is_mounted(self.path):
            return self._write_directly(frame, by_topic)
        rows = self.workspace.write(tasks.map_partitions(frame, by_topic, self.schema), self.path)
        return self.summarize(rows)

    def summarize(self, rows: int) -> TableSummary:
        """Read the summary through Spark, and check that all written rows are there."""
        stored = self.workspace.read(self.path, self.schema)
        wanted = f"topic = '{TO_DRIVER}' OR piece = -1"
        columns = [*LABELS, f"{TO_DRIVER}_payload"]
        found, count = self.workspace.counting(
            stored.select(*columns), lambda frame: frame.where(wanted).collect()
        )
        self.workspace.check_rows(count, rows)
        in_pieces = [row[0] for row in found if row[3] < 0]
        for_driver = messages.values_by_key([row for row in found if row[0] == TO_DRIVER])
        return TableSummary(rows, in_pieces, for_driver)

    def read(self) -> dict[str, DataFrame]:
        """Return the rows of each topic, with the columns of `messages.SCHEMA`."""
        stored = self.workspace.read(self.path, self.schema)
        return {
            topic: stored.where(f"topic = '{topic}'").selectExpr(
                *LABELS, f"{topic}_payload payload"
            )
            for topic in self.topics
        }

    def _write_directly(self, frame: DataFrame, task: tasks.Task) -> TableSummary:
        """Let tasks write hidden files to a shared disk, and rename those that they report.

        This saves the 40 ms that each task takes to set up Hadoop's writer, and a stage.
        """
        folder = Path(self.path.path)
        self.workspace.make_folder(self.path)
        sent = tasks.map_partitions(frame, partial(_write_file, folder, task), messages.SCHEMA)
        rows = sent.collect()
        files = messages.values_by_key([row for row in rows if row[0] == _FILE])
        written = arrived = 0
        for number, (name, count, _) in enumerate(files):
            written += count
            with suppress(FileNotFoundError):
                (folder / name).rename(folder / f"part-{number:05}.parquet")
                arrived += count
        self.workspace.check_rows(arrived, written)
        for_driver = messages.values_by_key([row for row in rows if row[0] == TO_DRIVER])
        return TableSummary(
            written, [topic for *_, topics in files for topic in topics], for_driver
        )


def _with_topic_columns(batch: pa.RecordBatch, topics: Sequence[str]) -> pa.RecordBatch:
    payloads = {
        f"{topic}_payload": pc.if_else(pc.equal(batch["topic"], topic), batch["payload"], None)
        for topic in topics
    }
    return pa.record_batch({label: batch[label] for label in LABELS} | payloads)


def _write_file(
    folder: Path, task: tasks.Task, batches: Iterator[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """Write a task's rows to a new file. Yield those for the driver, and a report on the file."""
    name, rows, in_pieces = f"_{uuid.uuid4().hex}", 0, set()
    with ExitStack() as stack:
        for batch in task(batches):
            if not rows:
                folder.mkdir(parents=True, exist_ok=True)
                plain = {"compression": "none", "use_dictionary": False, "write_statistics": False}
                writer = stack.enter_context(pq.ParquetWriter(folder / name, batch.schema, **plain))
            writer.write_batch(batch)
            rows += len(batch)
            in_pieces.update(batch["topic"].filter(pc.less(batch["piece"], 0)).to_pylist())
            for_driver = batch.select([*LABELS, f"{TO_DRIVER}_payload"]).drop_null()
            yield pa.record_batch(for_driver.columns, [*LABELS, "payload"])
    if rows:
        yield from messages.to_batches([(_FILE, 0, name, (name, rows, list(in_pieces)))])
