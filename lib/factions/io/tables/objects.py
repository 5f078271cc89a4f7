"""Turn the tables of other libraries, and plain Python collections, into pandas DataFrames."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import pandas as pd
import pyarrow as pa

from factions.core.arrow import plain_table
from factions.core.errors import InputError
from factions.io.tables.roles import EDGES, names_both_ends


def from_arrow_stream(data: Any) -> Any:
    """Return a table of polars, DuckDB or the like as a DataFrame, and all else as it is."""
    if not hasattr(data, "__arrow_c_stream__") or isinstance(data, pd.DataFrame | pd.Series):
        return data
    try:
        table = plain_table(pa.RecordBatchReader.from_stream(data).read_all())
    except pa.ArrowException as error:
        raise InputError(f"Cannot read {kind_of(data)} as a table ({error}).") from None
    # Whole numbers with gaps would turn into floats, which cannot hold every id.
    return table.to_pandas(integer_object_nulls=True, ignore_metadata=True)


def kind_of(data: Any) -> str:
    """Return an object's type with its library, such as "a polars LazyFrame"."""
    library = type(data).__module__.partition(".")[0].lstrip("_")
    return f"a {library} {type(data).__name__}".replace("builtins ", "")


def from_tuples(edges: Iterable[Any]) -> pd.DataFrame:
    """Return edges such as (u, v), (u, v, weight) or networkx's (u, v, {"weight": 1})."""
    rows = list(edges)
    if not all(isinstance(row, tuple | list) and len(row) == len(rows[0]) > 1 for row in rows):
        raise InputError("A list of edges holds tuples of one length, as in [('ann', 'bob', -1)].")
    width = len(rows[0]) if rows else 3
    if len(rows) == width and all(isinstance(row, list) for row in rows):
        raise InputError(
            f"{width} lists of {width} may be edges or a matrix. Pass tuples for edges, or a numpy "
            "array for a matrix."
        )
    if rows and width == 3 and all(isinstance(row[2], Mapping) for row in rows):
        return pd.DataFrame([{**about, "source": u, "target": v} for u, v, about in rows])
    first = rows[0] if rows else ("src", "dst", "weight")
    names = getattr(first, "_fields", None) or getattr(first, "__fields__", None)
    if not names and all(isinstance(c, str) for c in first) and names_both_ends(first, EDGES):
        # u and v may be vertices, but source and target are a header, as csv.reader gives it.
        names, rows = (first, rows[1:]) if min(map(len, first[:2])) > 1 else (None, rows)
    return pd.DataFrame(map(tuple, rows), columns=names)


def from_labels(data: Any) -> Any:
    """Return a Series or a dict of labels, or a list of sets, as a table, and else as it is."""
    if isinstance(data, pd.Series | Mapping):
        pairs = [(vertex, label) for vertex, label in data.items() if pd.isna(label) is not True]
        if not all(pd.api.types.is_scalar(label) for _, label in pairs):
            raise InputError("A dict or a Series of labels has one label for each vertex.")
    elif isinstance(data, list | tuple):
        if not all(isinstance(group, Set) for group in data):
            raise InputError("A list of labels holds a set of vertices for each group.")
        pairs = [(vertex, label) for label, group in enumerate(data) for vertex in group]
    else:
        return from_arrow_stream(data)
    return pd.DataFrame(
        [(vertex, str(label)) for vertex, label in pairs], columns=["vertex", "label"]
    )
