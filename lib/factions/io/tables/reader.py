"""Read any table whole, with all its columns, by the rules that networks are read by."""

import shlex
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.core.arrow import plain_table, without_views
from factions.core.errors import InputError, quoted
from factions.core.native import Array
from factions.core.words import first_few
from factions.io.storage.paths import StoragePath
from factions.io.storage.stores import DISK, MemoryFile
from factions.io.tables import archives, decoding, detect, limits, workbook
from factions.io.tables.cells import Cells, text_cells
from factions.io.tables.files import files_of, input_path, is_location, open_parquet, table_name
from factions.io.tables.headers import ValueTest
from factions.io.tables.layout import SAMPLE_BYTES
from factions.io.tables.objects import from_arrow_stream, kind_of
from factions.io.tables.options import ReadOptions
from factions.io.tables.partitions import Partitions


class LoadedTable(NamedTuple):
    """A table in memory, with its name, its lines and how it was read, for messages."""

    frame: pd.DataFrame
    name: str
    read_as: str
    has_header: bool = True
    lines: Array | None = None
    notes: tuple[str, ...] = ()
    # Whether the header leaves the first column unnamed, as R and pandas do for row names.
    has_row_names: bool = False

    def where(self, row: int) -> str:
        position = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{self.name}, {position}"

    def row_numbers(self) -> list[str]:
        """Return names for unlabelled rows: numbers from 1 in a file, and a DataFrame's index."""
        return [str(at + (self.lines is not None)) for at in self.frame.index]


def read_table(data: Any, options: ReadOptions) -> pd.DataFrame:
    """Return a table with text cells as they are written. An unnamed column has its position.

    A DataFrame's index becomes its first column, unless it is unnamed whole numbers.
    """
    return open_table(data, options).frame


def open_table(data: Any, options: ReadOptions, is_value: ValueTest | None = None) -> LoadedTable:
    """Read a path or a DataFrame whole.

    `is_value` tells the cells that the table mostly holds, such as numbers or votes. With it, a
    header on several rows and a second table are recognised.
    """
    if isinstance(data := from_arrow_stream(data), pd.DataFrame):
        frame = without_views(_with_index("the DataFrame", data))
        return LoadedTable(frame, "the DataFrame", "a pandas DataFrame")
    if table_name(data) is not None or not (is_location(data) or isinstance(data, StoragePath)):
        what = data if isinstance(data, str) else kind_of(data)
        raise InputError(f"Cannot read {what} here. Pass a path, or a table in memory.")
    path = data if isinstance(data, StoragePath) else input_path(data)
    try:
        return _stored(path, files_of(path), options, is_value)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None


def column_named(table: LoadedTable, wanted: str) -> str:
    """Return the column with this name, in any case, or at this position from 1."""
    names = list(table.frame)
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if wanted in names or len(alike) == 1:
        return wanted if wanted in names else str(alike[0])
    if wanted in map(str, range(1, len(names) + 1)):
        return str(names[int(wanted) - 1])
    raise InputError(f"{table.name}: has no column {quoted(wanted)}, only {first_few(names)}.")


def counts_rows(column: pd.Series) -> bool:
    """Tell whether a column goes up by 1 from each row to the next."""
    if len(column) < 5 or not all(str(value).isdecimal() for value in column.head(5)):
        return False
    return bool((np.diff(pd.to_numeric(column, errors="coerce").astype(float)) == 1).all())


def as_flag(names: Iterable[str]) -> str:
    """Return names of columns as the value of a flag, quoted for a shell where that is needed."""
    return shlex.quote(",".join(quoted(name)[1:-1] for name in names))


def _stored(
    path: StoragePath, files: list[StoragePath], options: ReadOptions, is_value: ValueTest | None
) -> LoadedTable:
    file = files[0]
    kind = detect.binary_format(file.name, decoding.head(file, SAMPLE_BYTES))
    if kind == "parquet":
        return LoadedTable(_parquet(path, files), path.name, "Parquet")
    if kind is None:
        parts = [text_cells(part.name, decoding.whole(part), options, is_value) for part in files]
        return _joined(path.name, parts, Partitions.of(path, files))
    if kind != "zip" or len(files) > 1:
        raise InputError(f"{path}: is no table of text, xlsx or Parquet. Save it as one.")
    members = archives.unzipped(file.name, content := decoding.whole(file), options.sheet)
    if members is None:
        sheet, text = workbook.sheet_as_text(file.name, content, options.sheet)
        name = f"{file}, sheet {sheet}"
        cells = text_cells(name, text, replace(options, delimiter=",", encoding="utf-8"), is_value)
        return _joined(name, [cells._replace(read_as=f"xlsx, {cells.read_as.split(', ', 2)[2]}")])
    if isinstance(file.store, MemoryFile) or len(members) > 1:
        raise InputError(f"{file}: holds more than one table. Unpack it first.")
    ((member, content),) = members.items()
    inner = StoragePath(
        f"{file}, {quoted(member)[1:-1]}", "", "/member", MemoryFile(DISK.system, content)
    )
    own = None if options.sheet and member.endswith(options.sheet) else options.sheet
    found = _stored(inner, [inner], replace(options, sheet=own), is_value)
    return found._replace(read_as=f"zip, {found.read_as}")


def _joined(name: str, parts: list[Cells], partitions: Partitions | None = None) -> LoadedTable:
    lead = parts[0]
    if any((part.header, len(part.columns)) != (lead.header, len(lead.columns)) for part in parts):
        raise InputError(f"{name}: its files have different columns. Name one.")
    names = _names(name, lead.header or [""] * len(lead.columns))
    tables = [pa.table(part.columns, names) for part in parts]
    frame = _stacked(name, tables, partitions).to_pandas()
    lines = lead.lines if len(parts) == 1 else None
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
    has_row_names = lead.header is not None and not lead.header[0]
    has_header = lead.header is not None
    return LoadedTable(frame, name, lead.read_as, has_header, lines, notes, has_row_names)


def _parquet(path: StoragePath, files: list[StoragePath]) -> pd.DataFrame:
    tables, rows = [], 0
    for file in files:
        with open_parquet(file) as part:
            rows += part.metadata.num_rows
            limits.check_cells(path.name, rows, part.metadata.num_columns)
            tables.append(plain_table(part.read()))
    try:
        table = _stacked(path.name, tables, Partitions.of(path, files))
        # Whole numbers with gaps would turn into floats, which cannot hold every id.
        frame = table.to_pandas(integer_object_nulls=True)
    except (pa.ArrowException, ValueError, KeyError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: not readable as one table ({error}).") from None
    return _with_index(path.name, frame)


def _stacked(name: str, tables: list[pa.Table], partitions: Partitions | None) -> pa.Table:
    if any(set(table.column_names) != set(tables[0].column_names) for table in tables):
        raise InputError(f"{name}: its files have different columns. Name one.")
    whole = pa.concat_tables(tables, promote_options="permissive")
    part = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    for key, column in partitions.columns.items() if partitions else ():
        if key not in whole.column_names:
            whole = whole.append_column(key, column.take(part))
    return whole


def _with_index(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index.dtype):
        frame = frame.set_axis(list(map(str, frame.columns)), axis=1)
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    return frame.set_axis(_names(name, list(map(str, frame.columns))), axis=1)


def _names(name: str, header: list[str]) -> list[str]:
    taken = set(header)
    spare = (
        str(at) if str(at) not in taken else f"column {at}" for at in range(1, len(header) + 1)
    )
    names = [given or position for given, position in zip(header, spare, strict=True)]
    if twice := [given for given, count in Counter(names).items() if count > 1]:
        raise InputError(
            f"{name}: two columns are called {quoted(twice[0])}. Rename one. If the names are "
            "on a lower row, pass `--skip-lines`, and if there are none, `--no-header`."
        )
    return names
