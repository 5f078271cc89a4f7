"""Turn the columns of a table into one array of numbers, and leave out those of labels."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.arrow import from_series, is_missing
from factions.core.errors import InputError, quoted
from factions.core.native import Array
from factions.io.tables.numbers import holds_numbers, parse_displayed
from factions.io.tables.options import Codes, as_list
from factions.io.tables.reader import LoadedTable, as_flag
from factions.io.tables.weights import GAPS, approximate_value, decimal_mark, is_number

# The decimal mark is taken from this many rows and columns.
SAMPLE = 200
# Text is parsed in batches of about this many cells, so that a wide table needs few calls.
BATCH_CELLS = 1 << 22


def numeric_columns(
    table: LoadedTable, names: list[str], required: bool, decimal: str | None, missing: Codes | None
) -> tuple[list[str], Array]:
    """Return those of the columns `names` that hold numbers, and their values, with NaN for a gap.

    A column of labels is left out, unless all are `required`. Any other cell that is no number
    is refused with its line.
    """
    frame = table.frame[names]
    typed = np.array([kind.kind in "biuf" for kind in frame.dtypes], np.bool_)
    values = np.empty(frame.shape, order="F")
    values[:, typed] = frame.loc[:, typed].to_numpy(float, na_value=np.nan)
    unread = np.isinf(values) & typed

    text = np.flatnonzero(~typed)
    sample = frame.iloc[:SAMPLE, text[:SAMPLE]].to_numpy(object).ravel()
    mark = decimal or decimal_mark({str(cell) for cell in sample if not isinstance(cell, int)})
    # With decimal commas, -99,99 is one code.
    one_code = mark == "," and isinstance(missing, str) and is_number(missing)
    codes = as_list([str(missing)] if one_code else missing)
    gaps = pa.array(sorted(GAPS | {code.casefold() for code in codes}))
    step = max(1, BATCH_CELLS // max(len(frame), 1))
    for batch in (text[at : at + step] for at in range(0, len(text), step)):
        cells = frame.iloc[:, batch].to_numpy(object)
        numbers, other = _parse_plain(_as_text(cells.ravel("F")), mark, gaps)
        values[:, batch] = numbers.reshape(cells.shape, order="F")
        unread[:, batch] = other.reshape(cells.shape, order="F")

    kept = np.ones(len(names), np.bool_)
    for at in np.flatnonzero(unread.any(0)):
        rows = np.flatnonzero(unread[:, at] | np.isfinite(values[:, at]))
        cells = frame.iloc[rows, at].to_numpy(object)
        if required or typed[at] or holds_numbers([str(cell) for cell in cells[: 5 * SAMPLE]]):
            index, texts = pd.factorize(np.array([str(cell) for cell in cells], object))
            parsed = parse_displayed(list(texts), mark, decimal is not None)
            if problems := [i for i, value in enumerate(parsed) if isinstance(value, str)]:
                row, cell = rows[np.argmax(index == problems[0])], texts[problems[0]]
                if 2 * unread[row, kept].sum() > kept.sum() > 1 and unread[:, at].mean() < 0.5:
                    parsed[problems[0]] = (
                        f"{parsed[problems[0]]}, nor is most of its row, which may be the header "
                        "of a second table"
                    )
                raise InputError(
                    f"{table.where(row)}: {quoted(cell)} in {quoted(names[at])} "
                    f"{parsed[problems[0]]}. Fix it, name it with `--missing` if it stands for a "
                    f"gap, or pass `--ignore {as_flag([names[at]])}`"
                )
            values[rows, at] = np.array(parsed)[index]
        else:
            kept[at] = False
    for code in (approximate_value(code) for code in codes if is_number(code)):
        # A code that was stored in single precision is a little off.
        values[
            np.isclose(values, code, rtol=1e-7 * (code % 1 != 0 or abs(code) > 1e15), atol=0)
        ] = np.nan
    return [name for name, keep in zip(names, kept, strict=True) if keep], values[:, kept]


def _as_text(cells: Array) -> pa.Array:
    found = from_series(pd.Series(cells, dtype=object))
    if pa.types.is_boolean(found.type):
        return found.cast(pa.int8()).cast(pa.string())
    if pa.types.is_string(found.type):
        return found
    return pa.array([None if is_missing(cell) else str(cell) for cell in cells], pa.string())


def _parse_plain(texts: pa.Array, mark: str | None, gaps: pa.Array) -> tuple[Array, Array]:
    """Return the plain numbers among texts, and which texts are neither that nor a gap."""
    texts = pc.utf8_lower(pc.utf8_trim_whitespace(texts.fill_null("")))
    point = "," if mark == "," else r"\."
    pattern = rf"^-?([0-9]+{point}?[0-9]*|{point}[0-9]+)(e[+-]?[0-9]{{1,2}})?$"
    plain = pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)
    numbers = np.full(len(texts), np.nan)
    numbers[plain] = pc.replace_substring(texts.filter(plain), ",", ".").cast(pa.float64())
    return numbers, ~np.isfinite(numbers) & ~pc.is_in(texts, gaps).to_numpy(zero_copy_only=False)
