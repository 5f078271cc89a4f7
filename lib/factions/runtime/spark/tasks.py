"""Run Python on the partitions of a DataFrame, and choose which partition gets which key."""

import gc
import io
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any
from zipimport import zipimporter

import numpy as np
import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from factions.core.native import Array, thread_limit
from factions.runtime.spark.codec import decode, encode

Task = Callable[[Iterator[pa.RecordBatch]], Iterable[pa.RecordBatch]]


class _TaskPickler(cloudpickle.CloudPickler):
    """Pickles a task's code, which comes from the driver alone. The codec narrows the arrays that
    it carries, and keeps a slice of an Arrow array from taking its parent along."""

    def reducer_override(self, value: Any) -> Any:
        numeric = type(value) is np.ndarray and value.dtype in (np.int32, np.float64)
        if numeric or isinstance(value, pa.Array):
            return decode, (encode(value),)
        return super().reducer_override(value)


def map_partitions(frame: DataFrame, task: Task, schema: Any) -> DataFrame:
    """Run a task on each partition, on one thread, since Spark counts one core for it."""
    _TaskPickler(stream := io.BytesIO(), protocol=pickle.HIGHEST_PROTOCOL).dump(task)
    pickled = stream.getvalue()

    def run(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with thread_limit(1):
            yield from pickle.loads(pickled)(batches)
        _prepare_for_the_next_task()

    return frame.mapInArrow(run, schema)  # type: ignore[arg-type]


def _prepare_for_the_next_task() -> None:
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


def partition_by_key(rows: DataFrame, keys: Sequence[int], partitions: int) -> DataFrame:
    """Deal the keys to the partitions in turn, and sort the rows of messages within each.

    Hashing the keys themselves would leave a third of the partitions empty, and double up others.
    """
    if partitions <= 1:
        dealt = rows.repartition(1)
    else:
        targets = np.resize(hash_preimages(partitions), len(keys))
        lookup = f"map_from_arrays({_array(keys, 'long')}, {_array(targets, 'int')})[key]"
        dealt = rows.repartition(partitions, F.expr(lookup))
    return dealt.sortWithinPartitions("key", "position", "piece")


def _array(numbers: Iterable[int], kind: str) -> str:
    """Return SQL for an array. Spark parses one text much faster than hundreds of numbers."""
    return f"CAST(split('{','.join(map(str, numbers))}', ',') AS array<{kind}>)"


@cache
def hash_preimages(partitions: int) -> Array:
    """Return, for each partition, an int that Spark's hash (Murmur3, seed 42) sends there.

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
    return found
