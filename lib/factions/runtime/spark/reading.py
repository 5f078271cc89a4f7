"""Let executors read an input where they can, by the same rules as the readers in io/."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import TaskContext
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from factions.core.errors import InputError, quoted
from factions.io.edges import typed
from factions.io.edges.parquet import ParquetSource
from factions.io.edges.rows import Rows, Source
from factions.io.edges.text.delimited import TextSource, parse
from factions.io.edges.text.dialect import Dialect
from factions.io.edges.typed import Selection
from factions.io.storage.paths import StoragePath
from factions.io.storage.stores import RemoteStore
from factions.io.tables import decoding
from factions.io.tables.files import SAMPLES, input_path
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import Roles
from factions.runtime.protocol import TO_DRIVER, Materialized, Message
from factions.runtime.spark import parquet
from factions.runtime.spark.dataset import SparkDataset
from factions.runtime.spark.frames import by_position, plain_head
from factions.runtime.spark.messages import Positioned, positioned
from factions.runtime.spark.workspace import Workspace, is_remote, literal

# One task would read a compressed file anyway. Below this size the driver does, under its limits.
SMALL_PACKED_BYTES = 1 << 25
# Each task has 2 ** KEY_BITS keys of its own for the messages that it makes of its rows.
KEY_BITS = 16

Parser = Callable[[pa.RecordBatch], Iterable[Rows]]


@dataclass(frozen=True)
class FrameSource(Source):
    """A DataFrame. Only executors read it, so its `batches` give no rows."""

    frame: DataFrame
    selection: Selection
    where: str


def frame_source(
    frame: DataFrame,
    options: ReadOptions,
    roles: Roles,
    kind: str = "a Spark DataFrame",
    where: str = "the DataFrame",
) -> FrameSource:
    """Choose the columns of a DataFrame from its first rows. Messages call it `where`."""
    head = plain_head(frame, typed.SAMPLE_ROWS)
    sample = head.rename_columns(list(map(str, range(head.num_columns)))).to_pandas()
    selection = typed.select(where, sample.set_axis(frame.columns, axis=1), options, roles)
    if repeated := [name for name in selection.names if frame.columns.count(name) > 1]:
        raise InputError(f"{where}: two columns have the name {quoted(repeated[0])}.")
    return FrameSource(
        read_as=f"{kind}, {selection.read_as}",
        batches=lambda: iter(()),
        directed=selection.directed,
        frame=frame,
        selection=selection,
        where=where,
        **selection.about,
    )


def read_rows(
    workspace: Workspace,
    source: Source,
    task: Callable[[Iterable[Rows], int], Iterable[Message]],
    topics: Sequence[str],
) -> Materialized:
    """Materialize what `task(rows, first_key)` sends for each share of the input's rows."""
    if (found := _for_executors(workspace, source)) is None:
        return SparkDataset.upload(workspace, task(source.batches(), 0)).materialize(*topics)
    frame, parser = found

    def read(batches: Iterator[pa.RecordBatch], first: int) -> Iterator[Message]:
        try:
            yield from task(chain.from_iterable(map(parser, batches)), first)
        except InputError as error:  # raised here, it would be retried and buried in a trace
            yield TO_DRIVER, first, error.message

    def step(batches: Iterator[pa.RecordBatch]) -> Iterator[Positioned]:
        context = TaskContext.get()
        first = context.partitionId() << KEY_BITS if context else 0
        return positioned(read(batches, first), first)

    stored = SparkDataset(workspace, (frame,), step).materialize(*topics)
    if errors := [value for value in stored.driver_messages if isinstance(value, str)]:
        for _ in source.batches():  # executors don't know line numbers, so read up to the error
            pass
        raise InputError(errors[0])
    return stored


def _for_executors(workspace: Workspace, source: Source) -> tuple[DataFrame, Parser] | None:
    """Return the input as a DataFrame and a parser of its batches, or None if Spark cannot."""
    if isinstance(source, FrameSource):
        return _selected(source.frame, source.selection, source.where)
    if not isinstance(source, TextSource | ParquetSource):
        return None
    if not all(_within_reach(file, workspace) for file in source.files):
        return None
    # Spark reads the largest pieces first, so where the order of rows counts, the driver reads.
    ordered = (
        source.dialect if isinstance(source, TextSource) else source.selection
    ).options.merge == "last"
    if isinstance(source, ParquetSource):
        if source.files[0].is_local and not is_remote(workspace.spark):
            return parquet.by_row_groups(workspace.spark, source)
        frame = None if ordered else parquet.as_frame(workspace.spark, source)
        return None if frame is None else _selected(frame, source.selection, str(source.base))
    if (
        ordered
        or not decoding.keeps_ascii(source.dialect.encoding)
        or not all(map(_unpacks, source.files))
    ):
        return None
    paths = [literal(file.uri) for file in source.files]
    lines = workspace.spark.read.text(paths).select(F.col("value").cast("binary"))
    return lines, partial(_parse_lines, source.dialect)


def _within_reach(file: StoragePath, workspace: Workspace) -> bool:
    """Return whether executors can open a file."""
    hidden = file.base.startswith(("_", ".")) or ":" in file.path[2:]  # Hadoop skips or refuses
    bundled = any(file == input_path(sample) for sample in SAMPLES)
    return not (hidden or bundled or (file.is_local and not workspace.root.is_local))


def _unpacks(file: StoragePath) -> bool:
    """Return whether Spark, which goes by a file's name, should be left to decompress it."""
    if (packing := decoding.compression(file)) is None:
        if isinstance(file.store, RemoteStore) and file.store.first_lines(file.path):
            return True  # Spark has unpacked those already
        return not file.base.endswith((".gz", ".bz2", ".zst", ".deflate", ".snappy", ".lz4"))
    suffix = {"gzip": ".gz", "bz2": ".bz2"}.get(packing)
    return suffix is not None and file.base.endswith(suffix) and file.size() > SMALL_PACKED_BYTES


def _selected(frame: DataFrame, selection: Selection, where: str) -> tuple[DataFrame, Parser]:
    chosen = (f"c{frame.columns.index(name)}" for name in selection.names)
    return by_position(frame).select(*chosen), partial(_parse_table, where, selection)


def _parse_table(where: str, selection: Selection, batch: pa.RecordBatch) -> Iterator[Rows]:
    yield typed.to_rows(where, pa.Table.from_batches([batch]), selection, None)


def _parse_lines(dialect: Dialect, batch: pa.RecordBatch) -> Iterator[Rows]:
    lines = pa.ListArray.from_arrays([0, len(batch)], batch[0].cast(pa.binary()))
    parsed = parse(pc.binary_join(lines, b"\n")[0].as_py(), dialect)
    if parsed.problem:
        raise InputError(parsed.problem[1])
    yield parsed.rows
