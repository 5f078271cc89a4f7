"""Write a table as one file, in the format that its name asks for."""

import gzip
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress

import pandas as pd
import pyarrow as pa
import pyarrow.csv as csv
import pyarrow.parquet as pq

from factions.core.arrow import from_frame
from factions.core.errors import InputError
from factions.io.storage.paths import Location, StoragePath

SUFFIXES = (".csv.gz", ".csv", ".parquet")


def check_target(
    location: Location,
    overwrite: bool,
    inputs: Sequence[StoragePath] = (),
    suffixes: Sequence[str] = SUFFIXES,
) -> StoragePath:
    """Return the path of an output file, after refusing one that cannot or may not be written."""
    file = StoragePath.of(location)
    if not file.base.endswith(tuple(suffixes)):
        raise InputError(f"`--out` {file} must end in {' or '.join(suffixes)}.")
    if any(source.contains(file) for source in inputs):
        raise InputError(f"`--out` {file} is an input, or inside one. Choose another name.")
    if file.is_folder():
        raise InputError(f"`--out` {file} is a folder. Name a file.")
    if file.exists() and not overwrite:
        raise InputError(f"{file} exists. Pass `--overwrite` to replace it.")
    try:
        file.parent.make_folder()
        with _partial(file) as probe, probe.create():
            pass
    except OSError as error:
        raise InputError(f"`--out` {file} cannot be written ({error}).") from None
    return file


@contextmanager
def _partial(file: StoragePath) -> Iterator[StoragePath]:
    partial = file.sibling(f".{uuid.uuid4().hex}.partial")
    try:
        yield partial
    finally:
        with suppress(OSError):
            partial.remove()


def companion(file: StoragePath, role: str) -> str:
    """Return the name of a file that goes with another, as net.truth.csv does with net.csv."""
    suffix = next(suffix for suffix in SUFFIXES if file.base.endswith(suffix))
    return f"{file.name.removesuffix(suffix)}.{role}.csv"


def write_tables(file: StoragePath, schema: pa.Schema, tables: Iterable[pa.Table]) -> int:
    """Stream tables into a file that appears only once it is whole. Returns the number of rows."""
    rows = 0
    with _partial(file) as partial:
        with partial.create() as stream, _writer(file, stream, schema) as writer:
            for table in tables:
                writer.write_table(table.cast(schema))
                rows += len(table)
        partial.move(file)
    return rows


def write_table(file: StoragePath, table: pd.DataFrame) -> int:
    arrow = from_frame(table)
    return write_tables(file, arrow.schema, [arrow])


@contextmanager
def _writer(
    file: StoragePath, stream: pa.NativeFile, schema: pa.Schema
) -> Iterator[pq.ParquetWriter | csv.CSVWriter]:
    if file.base.endswith(".parquet"):
        with pq.ParquetWriter(stream, schema) as writer:
            yield writer
        return
    # Without a name or a time in it, the same table gives the same bytes.
    packed = gzip.GzipFile("", "wb", 6, stream, mtime=0) if file.base.endswith(".gz") else None
    with packed or nullcontext(stream) as sink, csv.CSVWriter(sink, schema) as writer:
        yield writer
