"""Bring text from pandas and Parquet into Arrow's `string`, the one type that later steps expect.

It arrives as `string` from pandas 2, as `large_string` from pandas 3, as `string_view` from some
other libraries, and as a dictionary of any of these from a categorical column.
"""

import pandas as pd
import pyarrow as pa

_TEXT = (pa.string(), pa.large_string(), pa.string_view())


def is_text(kind: pa.DataType) -> bool:
    return (kind.value_type if pa.types.is_dictionary(kind) else kind) in _TEXT


def plain_column(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """Return text of any type as `string`, and any other column as it is."""
    if not is_text(column.type):
        return column
    if pa.types.is_dictionary(column.type):  # Arrow cannot decode a dictionary of views
        column = column.cast(pa.dictionary(column.type.index_type, pa.string()))
    return column.cast(pa.string())


def plain_table(table: pa.Table) -> pa.Table:
    """Return the table with all its text as `string`."""
    for at, field in enumerate(table.schema):
        if is_text(field.type):
            table = table.set_column(at, field.with_type(pa.string()), plain_column(table[at]))
    return table


def from_series(column: pd.Series) -> pa.Array:
    """Return a column in one piece. Values of mixed types, as integers among text, become text."""
    try:
        found = plain_column(pa.array(column, from_pandas=True))
    except (pa.ArrowException, OverflowError):
        return pa.array([None if is_missing(value) else str(value) for value in column])
    return found.combine_chunks() if isinstance(found, pa.ChunkedArray) else found


def from_frame(frame: pd.DataFrame) -> pa.Table:
    """Return one of our own tables, without its index.

    pandas 2 forgets that a column without values held text, and pandas 3 does not.
    """
    columns = {name: from_series(column) for name, column in frame.items()}
    return pa.table(
        {n: c.cast(pa.string()) if pa.types.is_null(c.type) else c for n, c in columns.items()}
    )


def without_views(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a frame whose `string_view` columns are `string`. pandas cannot index the former."""
    for at, kind in enumerate(frame.dtypes):
        if isinstance(kind, pd.ArrowDtype) and "string_view" in str(kind.pyarrow_dtype):
            frame = frame.copy(deep=False)
            frame.isetitem(at, pd.arrays.ArrowExtensionArray(from_series(frame.iloc[:, at])))
    return frame


def may_hold_text(values: pd.Series | pd.Index) -> bool:
    """Whether the type is `object`, a categorical, or any of pandas' types for text."""
    return values.dtype.kind in "OU"


def is_missing(value: object) -> bool:
    return bool(pd.api.types.is_scalar(value) and pd.isna(value))
