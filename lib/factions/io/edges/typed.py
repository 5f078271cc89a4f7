"""Read typed tables: Parquet, pandas, and the batches of a Spark DataFrame."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.arrow import from_series, is_missing, plain_column, without_views
from factions.core.errors import InputError, quoted
from factions.core.native import Array
from factions.io.edges.columns.choice import ColumnChoice, choose
from factions.io.edges.columns.differences import FLAGS
from factions.io.edges.gaps import has_code
from factions.io.edges.matrices import frame_as_matrix
from factions.io.edges.rows import Rows, Source
from factions.io.edges.text.delimited import SKIP_HINT
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES, Roles, stated_direction
from factions.io.tables.spellings import normalize_whole_numbers
from factions.io.tables.weights import SignMap, parse_error, parse_weights, signs_hint

SAMPLE_ROWS = 1_000


@dataclass(frozen=True)
class Selection:
    """The names of the source, target, and perhaps weight, sign and time columns."""

    names: tuple[str, ...]
    read_as: str
    directed: bool | None
    options: ReadOptions
    choice: ColumnChoice

    @property
    def value_columns(self) -> tuple[str, ...]:
        """The names of the source, target, weight and sign, without that of the time."""
        return self.names[: len(self.names) - (self.choice.time is not None)]

    @property
    def about(self) -> dict[str, Any]:
        """The keyword arguments that its Source takes from it."""
        return {
            "unsigned_error": self.choice.unsigned_error,
            "notes": self.choice.notes,
            "is_finished": True,
            "end_names": self.names[:2],
            "time_parser": self.choice.time_parser,
            "rating_scale": self.choice.rating_scale,
        }


def select(
    where: str, head: pd.DataFrame, options: ReadOptions, roles: Roles, fixed_ends: bool = False
) -> Selection:
    names = [str(name) for name in head.columns]
    sample = [
        ["" if is_missing(v) else str(v) for v in row] for row in head.itertuples(index=False)
    ]
    numbered = len(names) > 1 and names == [str(at) for at in range(len(names))]
    headless = numbered and bool(sample) and not options.column_list
    whole = len(sample) < SAMPLE_ROWS
    choice = choose(where, None if headless else names, sample, options, roles, whole, fixed_ends)
    directed = stated_direction(where, names, sample) if options.directed is None else None
    used = tuple(names[at] for at in (*choice.columns, choice.time) if at is not None)
    return Selection(used, choice.describe(names), directed, options, choice)


def to_rows(where: str, table: pa.Table, selection: Selection, first_row: int | None = 1) -> Rows:
    """Return the rows of a table that has the selected columns, in their order."""
    arrays = [_plain(column.combine_chunks()) for column in table.columns]
    names, options, time_parser = (
        selection.value_columns,
        selection.options,
        selection.choice.time_parser,
    )
    gap = np.zeros(len(table), np.bool_)
    if codes := options.missing_codes:
        gap = has_code(arrays[:2], arrays[2 : len(names)], codes, selection.choice.is_difference)
    times = None if time_parser is None else time_parser.parse(arrays[-1])
    src, dst = (_ids(where, names[end], arrays[end]) for end in range(2))
    if selection.choice.whole_ids:
        src, dst = (
            normalize_whole_numbers(ids) if pa.types.is_string(ids.type) else ids
            for ids in (src, dst)
        )

    def column(at: int, signs: SignMap | None) -> Array:
        return _numbers(where, names[2 + at], arrays[2 + at], options, signs)

    weight = selection.choice.weights(column, options.sign_map) if names[2:] else np.ones(len(src))
    bad = ~np.isfinite(weight) | (times is not None and times.is_null().to_numpy(False))
    for ids in (src, dst):
        if ids.null_count or pa.types.is_string(ids.type):
            missing = ids.is_null() if pa.types.is_integer(ids.type) else pc.equal(ids, "")
            bad |= missing.fill_null(True).to_numpy(zero_copy_only=False)
    bad &= ~gap
    if not (bad.any() or gap.any()):
        return Rows(src, dst, weight, times=times).finished(options)
    if options.skip_bad_rows or not bad.any():
        keep = ~(bad | gap)
        times = None if times is None else times.filter(keep)
        rows = Rows(src.filter(keep), dst.filter(keep), weight[keep], int(bad.sum()), times=times)
        return rows.finished(options, int(gap.sum()))
    row = int(bad.argmax())
    values = [array[row].as_py() for array in arrays]
    position = f"the row {values}" if first_row is None else f"row {first_row + row}"
    raise InputError(f"{where}, {position}: {_explain(selection, values)}.", SKIP_HINT)


def _explain(selection: Selection, values: list[Any]) -> str:
    names, options, time_parser = (
        selection.value_columns,
        selection.options,
        selection.choice.time_parser,
    )
    if time_parser is not None and time_parser.parse(pa.array(values[-1:])).null_count:
        return time_parser.parse_error(values[-1])
    for at, (name, value) in enumerate(zip(names, values, strict=False)):
        if is_missing(value) or value == "":
            return f"{name} is missing (empty, null or NaN)"
        is_flag = selection.choice.is_difference and FLAGS.get(str(value)) is not None
        if (
            at >= 2
            and not is_flag
            and (reason := parse_error(str(value), options.decimal, bool(options.decimal)))
        ):
            return f"{name} {quoted(value)} {reason}{signs_hint(selection.choice.words)}"
    return f"{names[2]} {quoted(values[2])} contradicts {names[3]} {quoted(values[3])}"


def _plain(column: pa.Array) -> pa.Array:
    column = plain_column(column)
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    return column.cast(pa.int64()) if pa.types.is_null(column.type) else column


def _ids(where: str, name: str, column: pa.Array) -> pa.Array:
    kind = column.type
    if pa.types.is_string(kind):
        return column
    if pa.types.is_floating(kind):  # what pandas makes of integers with a gap
        column = pc.if_else(pc.is_nan(column), None, column)
        exact = (pc.max(pc.abs(column)).as_py() or 0) <= (2**53 if kind.bit_width == 64 else 2**24)
    else:
        exact = pa.types.is_integer(kind) or pa.types.is_decimal(kind)
    try:
        if exact:
            return column.cast(pa.int64())
    except pa.ArrowInvalid:
        if not pa.types.is_floating(kind):
            return column.cast(pa.string())
    raise InputError(
        f"{where}: column {quoted(name)} holds {kind} values, but a vertex id is an integer or "
        "text.",
        "Convert it, or choose other columns with `--columns`.",
    )


def _numbers(
    where: str, name: str, column: pa.Array, options: ReadOptions, signs: SignMap | None
) -> Array:
    kind = column.type
    if pa.types.is_string(kind) or (signs is not None and pa.types.is_boolean(kind)):
        stated = options.decimal is not None
        return parse_weights(column.cast(pa.string()), options.decimal, stated, signs)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        numbers = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return numbers if signs is None else signs.of_numbers(numbers)
    raise InputError(f"{where}: column {quoted(name)} holds {kind} values, which are not weights.")


def frame_source(
    frame: pd.DataFrame, options: ReadOptions, roles: Roles, where: str = "the DataFrame"
) -> Source:
    frame = without_views(frame)
    if roles == EDGES and (matrix := frame_as_matrix(where, frame, options)) is not None:
        return matrix
    frame = frame.set_axis([str(name) for name in frame.columns], axis=1)
    if frame.columns.has_duplicates:
        raise InputError(f"{where}: two columns have one name: {list(frame.columns)}.")
    selection = select(where, frame.head(SAMPLE_ROWS), options, roles)
    table = pa.table([from_series(frame[name]) for name in selection.names], selection.names)
    rows = to_rows(where, table, selection)
    return Source.loaded(
        f"a DataFrame, {selection.read_as}", rows, selection.directed, **selection.about
    )
