"""Read Parquet: one file, or a folder of parts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.parquet as pq

from factions.errors import InputError
from factions.io.columns import Roles
from factions.io.options import ReadOptions
from factions.io.rows import Rows, Source
from factions.io.storage import Place
from factions.io.tables import SAMPLE_ROWS, Selection, select, to_rows
from factions.native import thread_stream

BATCH_ROWS = 1 << 20


@dataclass(frozen=True)
class ParquetSource(Source):
    files: tuple[Place, ...]
    selection: Selection


def parquet_source(name: str, files: list[Place], options: ReadOptions, roles: Roles) -> Source:
    head = next(batch for file in files for batch in _read(file, None, SAMPLE_ROWS))
    selection = select(name, head.to_pandas(ignore_metadata=True), options, roles)

    def batches() -> Iterator[Rows]:
        for found in thread_stream(lambda file: list(rows_of(file, selection)), files):
            yield from found

    how = f"Parquet, {selection.how}"
    return ParquetSource(how, batches, selection.directed, tuple(files), selection)


def rows_of(
    file: Place, selection: Selection, groups: Sequence[int] | None = None
) -> Iterator[Rows]:
    """Of a file, or of some of its row groups, whose rows then have no numbers."""
    done = 0
    for table in _read(file, list(selection.names), BATCH_ROWS, groups):
        yield to_rows(file.name, table, selection, done + 1 if groups is None else None)
        done += len(table)


def footer(file: Place) -> pq.FileMetaData:
    with _opened(file) as parquet:
        return parquet.metadata


@contextmanager
def _opened(file: Place) -> Iterator[pq.ParquetFile]:
    try:
        with file.open() as stream:
            yield pq.ParquetFile(stream)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{file}: not readable as Parquet ({error}).") from None


def _read(
    file: Place, names: list[str] | None, rows: int, groups: Sequence[int] | None = None
) -> Iterator[pa.Table]:
    """At least one table, even from a file without rows."""
    with _opened(file) as parquet:
        present = [n for n in parquet.schema_arrow.names if not n.startswith("__index_level_")]
        if missing := [name for name in names or [] if name not in present]:
            raise InputError(f"{file}: has no column {missing[0]}, only {', '.join(present)}.")
        if not parquet.metadata.num_rows:
            yield parquet.schema_arrow.empty_table().select(names or present)
        for batch in parquet.iter_batches(rows, groups, names or present):
            yield pa.Table.from_batches([batch]).select(names or present)
