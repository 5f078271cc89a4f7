"""Read a table of observations by variables, and tell its labels from its numbers."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.arrow import from_series
from factions.core.errors import InputError, quoted
from factions.core.ids import id_array, number_ids
from factions.core.native import Array
from factions.io.records.vote_codes import GAPS, is_gap, listed
from factions.io.tables import limits
from factions.io.tables.reader import LoadedTable, column_named
from factions.io.tables.roles import words
from factions.io.tables.weights import decimal_mark, is_number, parse_error, parse_weights

# Numbers under these names say which observation a row is.
LABELS = "id index row obs observation sample subject year month day date time timestamp"
SAMPLE_ROWS, SAMPLE_COLUMNS = 200, 200


class Measurements(NamedTuple):
    variables: pa.Array
    values: Array  # observations by variables
    labels: list[str]


def read_measurements(
    table: LoadedTable, wanted: list[str] | None, decimal: str | None
) -> Measurements:
    frame = table.frame
    if wanted is None:
        names = [name for at, name in enumerate(frame) if not _is_label(table, at, name)]
    else:
        names = list(dict.fromkeys(column_named(table, name) for name in wanted))
    labels = [] if wanted else sorted({*frame} - {*names}, key=list(frame).index)
    if len(names) < 2:
        raise InputError(
            f"{table.name}: two columns of numbers are needed, one for each variable. Its columns "
            f"are {listed(frame)}. Name the variables with --columns."
        )
    limits.check_correlated(table.name, len(names), "variables")
    limits.check_cells(table.name, len(frame), len(names))
    mark = decimal or decimal_mark(t for n in names[:SAMPLE_COLUMNS] for t in _sample(frame[n]))
    variables, place = number_ids([id_array(names)])
    values = np.empty((len(frame), len(names)), order="F")
    for at, name in zip(place, names, strict=True):
        values[:, at] = _numbers(table, name, mark, decimal is not None)
    if _ends_in_totals(values):
        raise InputError(
            f"{table.where(len(values) - 1)}: is the sum of the rows above it, and would outweigh "
            "them all. Remove it."
        )
    return Measurements(variables, values, labels)


def _ends_in_totals(values: Array) -> bool:
    above = values[:-1, :SAMPLE_COLUMNS]
    # Fewer numbers may add up by chance.
    if not (np.nan_to_num(above) != 0).sum(0).max() > 2:
        return False
    return bool(np.allclose(np.nansum(above, 0), values[-1, :SAMPLE_COLUMNS], 1e-4, 0))


def _sample(column: pd.Series) -> list[str]:
    texts = map(str, column[column.notna() & (column.astype(object) != "")].head(SAMPLE_ROWS))
    return [text for text in texts if not is_gap(text)]


def _is_label(table: LoadedTable, at: int, name: str) -> bool:
    column, parts = table.frame[name], words(name)
    if "".join(parts) in LABELS.split() or parts[:1] == ["unnamed"] or parts[-1:] == ["id"]:
        return True
    if at == 0 and (_counts_rows(column) or (table.has_header and _is_unnamed(table))):
        return True
    if column.dtype.kind in "biuf":
        return False
    sample = _sample(column)
    # 1,234.5 is a number in need of --decimal, and is refused rather than taken for a label.
    numbers = sum(is_number(text) or is_number(text.replace(",", "")) for text in sample)
    return 2 * numbers < len(sample)


def _is_unnamed(table: LoadedTable) -> bool:
    """As R and pandas leave the column of row names, which then goes by its position."""
    names = list(table.frame)
    return names[0] == "column 1" or (names[0] == "1" and not "".join(names[1:2]).isdigit())


def _counts_rows(column: pd.Series) -> bool:
    if len(column) < 5 or not all(str(value).isdecimal() for value in column.head(5)):
        return False
    return bool((np.diff(pd.to_numeric(column, errors="coerce").astype(float)) == 1).all())


def _numbers(table: LoadedTable, name: str, mark: str | None, stated: bool) -> Array:
    column = table.frame[name]
    if column.dtype.kind in "biuf":
        values = column.to_numpy(float, na_value=np.nan)
        bad = np.isinf(values)
    else:
        texts = from_series(column.astype(str).where(column.notna(), "")).cast(pa.string())
        encoded = texts.dictionary_encode()
        values, bad = _parsed(encoded.dictionary, mark, stated)
        values, bad = values[at := encoded.indices.to_numpy()], bad[at]
    if bad.any():
        text = str(column.iloc[row := int(bad.argmax())])
        raise InputError(
            f"{table.where(row)}: {quoted(text)} in {quoted(name)} "
            f"{parse_error(text, mark, stated) or 'is not a number'}. Fix it, or leave it empty."
        )
    return np.asarray(values)


def _parsed(texts: pa.Array, mark: str | None, stated: bool) -> tuple[Array, Array]:
    """Each text's number, and whether it is neither a number nor a gap."""
    lowered = pc.utf8_lower(pc.utf8_trim_whitespace(texts))
    gap = pc.is_in(lowered, pa.array(sorted(GAPS))).to_numpy(zero_copy_only=False)
    values = np.full(len(texts), np.nan)
    values[~gap] = parse_weights(texts.filter(~gap), mark, stated)
    # A weight may be a word such as "up", but a measurement may not.
    holds_sign_words = ~pc.match_substring_regex(texts, "[0-9]").to_numpy(zero_copy_only=False)
    return values, ~gap & (holds_sign_words | ~np.isfinite(values))
