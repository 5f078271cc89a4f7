"""Read any input into chunks of numbered rows, by the readers' own rules."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import TaskContext
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from factions.core.errors import InputError, quoted
from factions.graph.numbering import Listed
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
from factions.runtime.protocol import TO_DRIVER, Dataset, Materialized, Message
from factions.runtime.spark import parquet
from factions.runtime.spark.dataset import SparkDataset
from factions.runtime.spark.frames import by_position, plain_head
from factions.runtime.spark.messages import Positioned, positioned
from factions.runtime.spark.workspace import Workspace, is_remote, literal

# A chunk is one row in the work folder, of up to about 40 MB.
CHUNK_ROWS, CHUNK_BYTES = 2_500_000, 60 << 20
# One task would read a compressed file anyway. Below this size the driver does, under its limits.
SMALL_PACKED_BYTES = 1 << 25
# A chunk's key is its task's number, and a count.
CHUNK_BITS = 16

Parser = Callable[[pa.RecordBatch], Iterable[Rows]]


class FrameSource(NamedTuple):
    frame: DataFrame
    selection: Selection
    kind: str
    where: str
    notes: tuple[str, ...] = ()
    declared_rows: None = None

    @property
    def read_as(self) -> str:
        return f"{self.kind}, {self.selection.read_as}"

    @property
    def unsigned_error(self) -> str | None:
        return self.selection.choice.unsigned_error

    @property
    def time_parser(self) -> Any:
        return self.selection.choice.time_parser

    @property
    def directed(self) -> bool | None:
        return self.selection.directed


def frame_source(
    frame: DataFrame,
    options: ReadOptions,
    roles: Roles,
    kind: str = "a Spark DataFrame",
    where: str = "the DataFrame",
) -> FrameSource:
    head = plain_head(frame, typed.SAMPLE_ROWS)
    sample = head.rename_columns(list(map(str, range(head.num_columns)))).to_pandas()
    selection = typed.select(where, sample.set_axis(frame.columns, axis=1), options, roles)
    if repeated := [name for name in selection.names if frame.columns.count(name) > 1]:
        raise InputError(f"{where}: two columns have the name {quoted(repeated[0])}.")
    return FrameSource(frame, selection, kind, where)


class Chunk(NamedTuple):
    """Rows whose ids are places in a list of the chunk's own."""

    rows: Any
    ids: Listed
    tally: Counter[str]


class Chunks(NamedTuple):
    """All chunks in the work folder, and what the driver knows of them."""

    rows: Dataset
    ids: Dataset
    keys: list[int]
    samples: list[Listed]
    tally: Counter[str]


class Pieces(NamedTuple):
    """Rows that are in the work folder already, under keys that keep them in order."""

    flow: Dataset
    how: str = ""
    directed: None = None
    unsigned_error: None = None
    notes: tuple[str, ...] = ()
    declared_rows: None = None


def read_chunks(
    workspace: Workspace,
    source: Source | FrameSource | Pieces,
    number: Callable[[list[Rows]], Chunk],
) -> Chunks:
    if isinstance(source, Pieces):
        flow = source.flow.map(lambda key, rows: _chunks([rows], number, key << 8))
    else:
        flow = chunk_flow(workspace, source, number)
    kept = checked(flow.materialize("rows", "ids"), source)
    chunks = Chunks(kept.topics["rows"], kept.topics["ids"], [], [], Counter())
    for key, sample, tally in kept.driver_messages:
        chunks.keys.append(key)
        chunks.samples.append(sample)
        chunks.tally.update(tally)
    return chunks


def checked(kept: Materialized, source: Any) -> Materialized:
    """Raise what a task had to say against the input."""
    for note in (note for note in kept.driver_messages if isinstance(note, str)):
        if isinstance(source, Source):  # executors don't know line numbers: read up to it
            for _ in source.batches():
                pass
        raise InputError(note)
    return kept


def chunk_flow(
    workspace: Workspace, source: Source | FrameSource, number: Callable[[list[Rows]], Chunk]
) -> SparkDataset:
    return row_flow(workspace, source, lambda batches, first: _chunks(batches, number, first))


def row_flow(
    workspace: Workspace,
    source: Source | FrameSource,
    parcel: Callable[[Iterable[Rows], int], Iterable[Message]],
) -> SparkDataset:
    """`parcel` gets a task's rows, and the first of the keys that are that task's own."""
    if (found := _for_executors(workspace, source)) is None:
        assert isinstance(source, Source)
        return SparkDataset.upload(workspace, parcel(source.batches(), 0))
    frame, parser = found

    def read(batches: Iterator[pa.RecordBatch], first: int) -> Iterator[Message]:
        try:
            yield from parcel(chain.from_iterable(map(parser, batches)), first)
        except InputError as error:  # raised here, it would be retried and buried in a trace
            yield TO_DRIVER, first, error.for_shell

    def step(batches: Iterator[pa.RecordBatch]) -> Iterator[Positioned]:
        context = TaskContext.get()
        first = context.partitionId() << CHUNK_BITS if context else 0
        return positioned(read(batches, first), first)

    return SparkDataset(workspace, (frame,), step)


def _chunks(
    batches: Iterable[Rows], number: Callable[[list[Rows]], Chunk], first: int
) -> Iterator[Message]:
    for key, group in enumerate(_grouped(batches), first):
        rows, ids, tally = number(group)
        group.clear()
        yield from [
            ("rows", key, rows),
            ("ids", key, ids),
            (TO_DRIVER, key, (key, ids.sample(), tally)),
        ]


def _grouped(batches: Iterable[Rows]) -> Iterator[list[Rows]]:
    group: list[Rows] = []
    full = 0.0
    for batch in batches:
        fitting = len(batch.weight) * CHUNK_BYTES // max(batch.src.nbytes + batch.dst.nbytes, 1)
        step = max(1, min(CHUNK_ROWS, fitting) // 16)
        for start in range(0, max(len(batch.weight), 1), step):
            src, dst, weight = (column[start : start + step] for column in batch[:3])
            group.append(Rows(src, dst, weight, *(() if start else batch[3:])))
            full += max(len(weight) / CHUNK_ROWS, (src.nbytes + dst.nbytes) / CHUNK_BYTES)
            if full > 1 - 1e-9:
                yield group
                group, full = [], 0.0
    if group:
        yield group


def _for_executors(
    workspace: Workspace, source: Source | FrameSource
) -> tuple[DataFrame, Parser] | None:
    """The input as Spark reads it, and the parser of its batches; None if the driver must read."""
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
            return parquet.by_row_groups(workspace.spark, source, CHUNK_ROWS)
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
    hidden = file.base.startswith(("_", ".")) or ":" in file.path[2:]  # Hadoop skips or refuses
    bundled = any(file == input_path(sample) for sample in SAMPLES)
    return not (hidden or bundled or (file.is_local and not workspace.root.is_local))


def _unpacks(file: StoragePath) -> bool:
    """Spark goes by a file's name, where the readers go by its content."""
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
