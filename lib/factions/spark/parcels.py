"""Python objects as rows of a DataFrame: a topic, a key, and the object in bytes.

A block of the graph travels as one value, so the JVM moves a few large rows where a table of
edges would have millions. Only what a run of factions put in its work folder is ever unpacked.
"""

import gc
import io
import math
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

from factions.flows import NOTE, Parcel
from factions.native import Array, thread_limit
from factions.spark.shelf import shelved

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


def _widen(values: Array) -> Array:
    return values.astype(np.float64)


def _signs(bits: Array, shape: tuple[int, ...]) -> Array:
    negative = np.unpackbits(bits, count=math.prod(shape)).reshape(shape)
    return _widen(1 - 2 * negative.view(np.int8))


def _three_bytes(low: Array, high: Array) -> Array:
    values = high.astype(np.int32)
    values <<= 16
    values |= low
    return values


def _narrowed(values: Array) -> Any:
    """Bytes cost more to move than to drop. Most weights are signs, and most vertices are low."""
    if values.dtype == np.int32 and values.view(np.uint32).max() < 1 << 24:
        return _three_bytes, (values.astype(np.uint16), (values >> 16).astype(np.uint8))
    if values.dtype == np.float64:
        with np.errstate(invalid="ignore"):
            narrow = values.astype(np.int8)
        if np.array_equal(narrow, values):
            signs = (np.abs(narrow) == 1).all()
            return (
                (_signs, (np.packbits(narrow < 0), narrow.shape)) if signs else (_widen, (narrow,))
            )
    return NotImplemented


def _sliced_out(array: pa.Array) -> Any:
    """Pickled as it is, a slice would take all of its parent along."""
    return pa.concat_arrays([array]).__reduce__()


class _Packer(cloudpickle.CloudPickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, pa.Array):
            return _sliced_out(value)
        if type(value) is np.ndarray and value.size > 1_000:
            return _narrowed(value)
        return super().reducer_override(value)


def pack(value: Any) -> bytes:
    stream = io.BytesIO()
    _Packer(stream, protocol=pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()


def unpack(payload: Any) -> Any:
    return pickle.loads(payload)


def to_batches(
    parcels: Iterable[Parcel], sender: int = 0, shelf: Path | None = None
) -> Iterator[pa.RecordBatch]:
    rows: list[Sequence[Any]] = []
    size = 0
    for count, (topic, key, value) in enumerate(parcels):
        payload = pack(value) if shelf is None or topic == NOTE else shelved(shelf, pack(value))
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
    packed = pack(task)

    def run(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with thread_limit(1):
            yield from unpack(packed)(batches)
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
