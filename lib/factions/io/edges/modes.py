"""--two-mode: sources and targets are different kinds of vertex, even where their ids coincide.

Within a run, the vertices are called source:7 and target:7. A result's tables have the ids as they
came. Beside `vertex` stands its `mode`, and `src` is always a source and `dst` a target.
"""

from contextlib import suppress

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

MODES = SOURCE, TARGET = "source", "target"
# The columns of a result that hold ids of either mode, and those that say which.
_MODE_COLUMNS = {"vertex": "mode", "joined": "joined_mode", "left": "left_mode"}


def with_mode(mode: str, ids: pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(mode, ids.cast(pa.string()), ":")


def plain_ids(names: pa.Array, as_text: bool) -> pa.Array:
    """Return the ids without their modes, as integers unless some came as text."""
    ids = pc.utf8_slice_codeunits(names.cast(pa.string()), len(SOURCE) + 1)
    with suppress(pa.ArrowInvalid):  # the pairs of `predict` may name unknown vertices
        return ids if as_text else ids.cast(pa.int64())
    return ids


def split_modes(table: pa.Table, as_text: bool) -> pa.Table:
    """Return a table of a result with plain ids, and with their modes in columns of their own."""
    columns = {}
    for name, chunks in zip(table.column_names, table.columns, strict=True):
        column = columns[name] = chunks.combine_chunks()
        if name in _MODE_COLUMNS:
            names = column if name == "vertex" else column.values
            parts = [
                plain_ids(names, as_text),
                pc.utf8_slice_codeunits(names.cast(pa.string()), 0, len(SOURCE)),
            ]
            if name != "vertex":
                parts = [pa.ListArray.from_arrays(column.offsets, part) for part in parts]
            columns[name], columns[_MODE_COLUMNS[name]] = parts
        elif name in ("src", "dst") and pa.types.is_string(column.type):  # and no groups' numbers
            columns[name] = plain_ids(column, as_text)
    return pa.table(columns)


def join_modes(table: pd.DataFrame) -> pd.DataFrame:
    """Undo `split_modes`, so that each vertex has one name again."""
    table = table.copy()
    if "vertex" in table:
        table["vertex"] = table["mode"] + ":" + table.vertex.astype(str)
    for name in {"joined", "left"} & set(table.columns if "change" in table else ()):
        lists = zip(table.pop(_MODE_COLUMNS[name]), table[name], strict=True)
        table[name] = [[f"{mode}:{id}" for mode, id in zip(*own, strict=True)] for own in lists]
    if {"src", "dst", "weight"} <= set(table) and "vertex" not in table:
        table["src"], table["dst"] = (
            f"{m}:" + table[e].astype(str) for m, e in zip(MODES, ("src", "dst"), strict=True)
        )
    return table
