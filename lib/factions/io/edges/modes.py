"""--two-mode: sources and targets are different kinds of vertex, even where their ids coincide.

Within a run, the vertices are called source:7 and target:7. A result's tables have the ids as they
came. Beside `vertex` stands its `mode`, and `src` is always a source and `dst` a target.
"""

from contextlib import suppress

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.errors import InputError

MODES = SOURCE, TARGET = "source", "target"
_LISTS = "joined", "left"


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

    def split(names: pa.Array) -> list[pa.Array]:
        modes = pc.utf8_slice_codeunits(names.cast(pa.string()), 0, len(SOURCE))
        return [plain_ids(names, as_text), modes]

    columns, listed = {}, table.column_names
    for name, chunks in zip(listed, table.columns, strict=True):
        column = columns[name] = chunks.combine_chunks()
        if name == "vertex":
            columns[name], columns["mode"] = split(column)
        elif "vertex" in listed:
            continue  # an attribute may have any name
        elif name in _LISTS:
            lists = (
                pa.ListArray.from_arrays(column.offsets, part) for part in split(column.values)
            )
            columns[name], columns[f"{name}_mode"] = lists
        elif name in ("src", "dst") and pa.types.is_string(column.type):  # and no groups' numbers
            columns[name] = plain_ids(column, as_text)
    return pa.table(columns)


def join_modes(table: pd.DataFrame) -> pd.DataFrame:
    """Undo `split_modes`, so that each vertex has one name again."""
    table = table.copy()
    if "vertex" in table:
        table["vertex"] = table["mode"] + ":" + table.vertex.astype(str)
    elif "change" in table:
        for name in _LISTS:
            lists = zip(table.pop(f"{name}_mode"), table[name], strict=True)
            table[name] = [[f"{mode}:{id}" for mode, id in zip(*own, strict=True)] for own in lists]
    elif "src" in table and "weight" in table:
        table["src"] = f"{SOURCE}:" + table.src.astype(str)
        table["dst"] = f"{TARGET}:" + table.dst.astype(str)
    return table


def no_direction(what: str) -> InputError:
    return InputError(
        f"`--two-mode` needs sources and targets, but the edges of {what} have no direction. Its "
        "vertices are all distinct without it."
    )
