"""Messages as rows of a DataFrame: a topic, a key, and the value in the codec's bytes.

A block of the graph travels as one value, so the JVM moves a few large rows where a table of
edges would have millions.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from factions.runtime.protocol import TO_DRIVER, Message
from factions.runtime.spark import spill
from factions.runtime.spark.codec import encode

# `position` is a text that sorts as the messages of a dataset do. A large value takes several
# rows, whose `piece` counts up to 0 from below.
LABELS = "topic", "key", "position", "piece"
LABEL_SCHEMA = "topic string, key long, position string, piece int"
SCHEMA = f"{LABEL_SCHEMA}, payload binary"
_TYPES = pa.string(), pa.int64(), pa.string(), pa.int32()
# Small messages share a batch up to this size.
BATCH_BYTES = 1 << 22
# No row is larger. Databricks refuses one of 128 MB, and so does Spark Connect.
ROW_BYTES = 1 << 26
# A message with its position: topic, key, position and value.
Positioned = tuple[str, int, str, Any]


def positioned(messages: Iterable[Message], sender: int, cause: str = "") -> Iterator[Positioned]:
    """Give positions to what one key sends. `cause` is the position of the message it visited."""
    prefix = f"{int(sender) + 2**63:016x}{cause}"
    for count, (topic, key, value) in enumerate(messages):
        yield topic, int(key), f"{prefix}{count:08x}", value


def to_batches(
    messages: Iterable[Positioned], spill_folder: Path | None = None
) -> Iterator[pa.RecordBatch]:
    """Encode messages as rows. With a `spill_folder`, large values go to files there."""
    rows: list[Sequence[Any]] = []
    size = 0
    for topic, key, position, value in messages:
        payload = encode(value)
        if spill_folder is not None and topic != TO_DRIVER:
            payload = spill.store(spill_folder, payload)
        starts = range(0, len(payload), ROW_BYTES)
        for piece, start in enumerate(starts, 1 - len(starts)):
            rows.append((topic, key, position, piece, payload[start : start + ROW_BYTES]))
            if (size := size + len(rows[-1][-1])) >= BATCH_BYTES:
                yield _batch(rows)
                rows, size = [], 0
    if rows:
        yield _batch(rows)


def _batch(rows: list[Sequence[Any]]) -> pa.RecordBatch:
    *labels, payloads = zip(*rows, strict=True)
    ends = np.cumsum([0, *map(len, payloads)], dtype=np.int32)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(payloads))]  # one is not copied
    payload = pa.Array.from_buffers(pa.binary(), len(rows), buffers)
    return pa.record_batch([*map(pa.array, labels, _TYPES), payload], [*LABELS, "payload"])


def rows_of(batches: Iterable[pa.RecordBatch]) -> Iterator[Sequence[Any]]:
    """Yield the rows of some batches, without copying their payloads."""
    for batch in batches:
        labels = (batch[name].to_pylist() for name in LABELS)
        yield from zip(*labels, (cell.as_buffer() for cell in batch["payload"]), strict=True)


def from_rows(rows: Iterable[Sequence[Any]]) -> Iterator[Positioned]:
    """Decode rows, among which the pieces of one value follow each other in order."""
    pieces: list[Any] = []
    for topic, key, position, piece, payload in rows:
        if piece or pieces:
            pieces.append(payload)
            if piece:
                continue
            payload, pieces = b"".join(pieces), []
        yield topic, key, position, spill.load(payload)


def from_batches(batches: Iterable[pa.RecordBatch]) -> Iterator[Positioned]:
    return from_rows(rows_of(batches))


def values_by_key(rows: list[Any]) -> list[Any]:
    """Decode rows in any order. The list is emptied meanwhile, to save memory."""
    rows.sort(key=lambda row: row[1:4], reverse=True)
    return [message[-1] for message in from_rows(rows.pop() for _ in range(len(rows)))]
