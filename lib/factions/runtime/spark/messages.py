"""Python objects as rows of a DataFrame: a topic, a key, and the object in bytes.

A block of the graph travels as one value, so the JVM moves a few large rows where a table of
edges would have millions. The bytes are the codec's, so no work file is ever unpickled.
"""

import gc
import io
import pickle
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from zipimport import zipimporter

import numpy as np
import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql import DataFrame

from factions.core.native import thread_limit
from factions.runtime.flows import NOTE, Parcel
from factions.runtime.spark.codec import decode, encode
from factions.runtime.spark.shelf import Shelved, shelved

# `part` orders the parcels of one key: it is the sender's key, and a count. `piece` is null, unless
# the parcel takes several rows: then it has a name that they share, an index, and their count.
LABELS = "topic", "key", "part", "piece"
LABEL_SCHEMA = "topic string, key long, part long, piece string"
SCHEMA = f"{LABEL_SCHEMA}, payload binary"
_ARROW = pa.schema(
    zip(
        (*LABELS, "payload"),
        (pa.string(), pa.int64(), pa.int64(), pa.string(), pa.binary()),
        strict=True,
    )
)
PART_BITS = 24
# Small parcels share a batch up to this size.
BATCH_BYTES = 1 << 22
# No row is larger. Databricks refuses one of 128 MB, and so does Spark Connect.
ROW_BYTES = 1 << 26
Row = tuple[str, int, int, Any]
Task = Callable[[Iterator[pa.RecordBatch]], Iterable[pa.RecordBatch]]


class _TaskPickler(cloudpickle.CloudPickler):
    """For code, which comes from the driver alone. The codec narrows the arrays that it carries,
    and keeps a slice of an Arrow array from taking its parent along."""

    def reducer_override(self, value: Any) -> Any:
        numeric = type(value) is np.ndarray and value.dtype in (np.int32, np.float64)
        if numeric or isinstance(value, pa.Array):
            return decode, (encode(value),)
        return super().reducer_override(value)


def unpack(payload: Any) -> Any:
    value = decode(payload)
    return value.fetch() if isinstance(value, Shelved) else value


def to_batches(
    parcels: Iterable[Parcel], sender: int = 0, shelf: Path | None = None
) -> Iterator[pa.RecordBatch]:
    rows: list[Sequence[Any]] = []
    size = 0
    for count, (topic, key, value) in enumerate(parcels):
        payload = encode(value) if shelf is None or topic == NOTE else shelved(shelf, encode(value))
        for piece, content in _pieces(payload):
            rows.append((topic, int(key), (sender << PART_BITS) + count, piece, content))
            if (size := size + len(content)) >= BATCH_BYTES:
                yield _batch(rows)
                rows, size = [], 0
    if rows:
        yield _batch(rows)


def _pieces(payload: bytes) -> Iterator[tuple[str | None, bytes]]:
    if len(payload) <= ROW_BYTES:
        yield None, payload
        return
    name, starts = uuid.uuid4().hex, range(0, len(payload), ROW_BYTES)
    for index, start in enumerate(starts):
        yield f"{name} {index} {len(starts)}", payload[start : start + ROW_BYTES]


def _batch(rows: list[Sequence[Any]]) -> pa.RecordBatch:
    return pa.record_batch([list(column) for column in zip(*rows, strict=True)], schema=_ARROW)


def from_batches(batches: Iterable[pa.RecordBatch]) -> Iterator[Row]:
    """Whole parcels, whose payloads are still packed."""

    def rows() -> Iterator[Sequence[Any]]:
        for batch in batches:
            labels = (batch[name].to_pylist() for name in LABELS)
            yield from zip(*labels, (cell.as_buffer() for cell in batch["payload"]), strict=True)

    return from_rows(rows())


def from_rows(rows: Iterable[Sequence[Any]]) -> Iterator[Row]:
    """The same from rows of SCHEMA, in which the pieces of a parcel may come in any order."""
    waiting: dict[str, dict[int, Any]] = {}
    for topic, key, part, piece, payload in rows:
        if piece is not None:
            name, index, count = piece.split()
            waiting.setdefault(name, {})[int(index)] = payload
            if len(waiting[name]) < int(count):
                continue
            payload = b"".join(map(waiting.pop(name).__getitem__, range(int(count))))
        yield topic, key, part, payload
    if waiting:
        raise RuntimeError(
            "Some rows of a large parcel did not reach the task that has the others."
        )


def map_batches(frame: DataFrame, task: Task, schema: Any = SCHEMA) -> DataFrame:
    """Run a task on each partition, on one thread: Spark counts a core for it."""
    _TaskPickler(stream := io.BytesIO(), protocol=pickle.HIGHEST_PROTOCOL).dump(task)
    pickled = stream.getvalue()

    def run(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with thread_limit(1):
            yield from pickle.loads(pickled)(batches)
        _spare_the_next_task()

    return frame.mapInArrow(run, schema)  # type: ignore[arg-type]


def _spare_the_next_task() -> None:
    """Between tasks, a worker reads Spark's zips anew for each importer that it has made, and
    collects garbage among all that is imported. That would cost 0.2 s a task."""
    for path, finder in list(sys.path_importer_cache.items()):
        if isinstance(finder, zipimporter):
            del sys.path_importer_cache[path]
    _freeze(len(sys.modules))


@cache
def _freeze(modules: int) -> None:
    gc.collect()
    gc.freeze()
