"""Read Parquet: one file, or a folder of parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from factions.core.errors import InputError
from factions.core.native import thread_imap
from factions.io.edges.rows import Rows, Source
from factions.io.edges.typed import SAMPLE_ROWS, Selection, select, to_rows
from factions.io.storage.paths import StoragePath
from factions.io.storage.stores import RemoteStore
from factions.io.tables.files import open_parquet
from factions.io.tables.options import ReadOptions
from factions.io.tables.partitions import Partitions
from factions.io.tables.roles import (
    Roles,
    affects_edges,
    names_a_weight,
    names_an_end_of,
    names_both_ends,
)

BATCH_ROWS = 1 << 20
_INDEX = "__index_level_"


class Part(NamedTuple):
    """A file, with the columns that its folders' names hold."""

    file: StoragePath
    constants: dict[str, pa.Scalar]


@dataclass(frozen=True)
class ParquetSource(Source):
    parts: tuple[Part, ...]
    base: StoragePath
    selection: Selection
    schema: pa.Schema  # of the first file

    @property
    def files(self) -> list[StoragePath]:
        return [part.file for part in self.parts]


def parquet_source(
    path: StoragePath, files: list[StoragePath], options: ReadOptions, roles: Roles
) -> Source:
    head, partitions = _head(files[0]), Partitions.of(path, files)
    offered = _offered(head, partitions, options, roles)
    selection = select(path.name, _sample(head, partitions, offered), options, roles)
    used = [name for name in offered if name in selection.names]
    parts = [
        Part(file, {name: partitions.columns[name][at] for name in used})
        for at, file in enumerate(files)
    ]

    def batches() -> Iterator[Rows]:
        for found in thread_imap(lambda part: list(rows_of(part, selection)), parts):
            yield from found

    read_as = f"Parquet, {selection.read_as}"
    own = tuple(parts), partitions.base, selection, head.schema
    return ParquetSource(read_as, batches, selection.directed, *own, **selection.about)


def _head(file: StoragePath) -> pa.Table:
    shown = (
        file.store.first_rows(file.path, SAMPLE_ROWS)
        if isinstance(file.store, RemoteStore)
        else None
    )
    if shown is None:
        return next(_read(file, None, SAMPLE_ROWS))
    return shown.select([name for name in shown.column_names if not name.startswith(_INDEX)])


def _offered(
    head: pa.Table, partitions: Partitions, options: ReadOptions, roles: Roles
) -> list[str]:
    """Return the partition columns that may be given a role, which a day or a bucket may not."""
    names = [name for name in partitions.columns if name not in head.column_names]
    if options.column_list:
        return names
    timed = [name for name in names if name.casefold() == str(options.time).casefold()]
    if names_both_ends(head.column_names, roles):  # then source=twitter is no end
        names = [name for name in names if not names_an_end_of(name, roles)]
    bearing = [
        name
        for name in names
        if name in timed or affects_edges(name, partitions.values(name), roles)
    ]
    columns = [*head.column_names, *bearing]
    ends = [name for name in columns if not names_a_weight(name)]
    return bearing if len(ends) >= 2 else names


def _sample(head: pa.Table, partitions: Partitions, offered: list[str]) -> pd.DataFrame:
    """Return the first rows, with a column of the distinct values of each offered partition."""
    # Only numbers and text can play a role, and pandas cannot hold every time that Parquet can.
    plain = [pa.nulls(len(head)) if _is_exotic(c.type) else c for c in head.columns]
    sample = pa.table(plain, head.column_names).to_pandas(ignore_metadata=True)
    values = {
        name: pd.Series(partitions.values(name)[:SAMPLE_ROWS], dtype=object) for name in offered
    }
    return pd.concat([sample, pd.DataFrame(values)], axis=1) if values else sample


def _is_exotic(kind: pa.DataType) -> bool:
    return bool(pa.types.is_temporal(kind) or pa.types.is_nested(kind))


def rows_of(
    part: Part, selection: Selection, groups: Sequence[int] | None = None
) -> Iterator[Rows]:
    """Yield the rows of a file, or of some of its row groups. Errors number only the former."""
    done, (file, constants) = 0, part
    stored = [name for name in selection.names if name not in constants]
    for table in _read(file, stored, BATCH_ROWS, groups):
        columns = [
            pa.repeat(constants[n], len(table)) if n in constants else table[n]
            for n in selection.names
        ]
        yield to_rows(
            file.name,
            pa.table(columns, list(selection.names)),
            selection,
            done + 1 if groups is None else None,
        )
        done += len(table)


def footer(file: StoragePath) -> pq.FileMetaData:
    with open_parquet(file) as parquet:
        return parquet.metadata


def _read(
    file: StoragePath, names: list[str] | None, rows: int, groups: Sequence[int] | None = None
) -> Iterator[pa.Table]:
    """Yield a file's columns in batches, and one empty table if it has no rows."""
    with open_parquet(file) as parquet:
        present = [n for n in parquet.schema_arrow.names if not n.startswith(_INDEX)]
        if missing := [name for name in names or [] if name not in present]:
            raise InputError(f"{file}: has no column {missing[0]}, only {', '.join(present)}.")
        if not parquet.metadata.num_rows:
            yield parquet.schema_arrow.empty_table().select(names or present)
        for batch in parquet.iter_batches(rows, groups, names or present):
            yield pa.Table.from_batches([batch]).select(names or present)
