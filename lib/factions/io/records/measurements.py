"""Read a table of observations by variables, and tell its labels from its numbers."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.core.ids import id_array, number_ids
from factions.core.native import Array
from factions.core.words import pluralize
from factions.io.records.missing import suspected_codes
from factions.io.records.numeric_columns import numeric_columns
from factions.io.records.options import RecordOptions
from factions.io.records.orientation import variables_in_rows
from factions.io.records.vote_codes import listed
from factions.io.tables import limits
from factions.io.tables.options import as_list
from factions.io.tables.reader import LoadedTable, as_flag, column_named, counts_rows
from factions.io.tables.roles import VARIABLE_NAMES, names_a_group_or_count, words
from factions.io.tables.spellings import normalize_whole_number, spelling_warning_for

# Numbers under these names say which observation a row is.
LABEL_NAMES = {
    *("id", "index", "row", "obs", "observation", "sample", "subject", "rownumber", "rownames"),
    *("year", "quarter", "month", "week", "day", "date", "time", "timestamp", "datetime", "period"),
}
# A row of totals shows in the first columns of a wide table.
TOTAL_COLUMNS = 200
DEFAULTS = RecordOptions()


class Measurements(NamedTuple):
    """`values` has a row for each observation and a column for each of the sorted `variables`."""

    variables: pa.Array
    values: Array
    labels: list[str]  # the columns that were left out
    notes: list[str]
    where: Callable[[int], str]  # names the line or column of an observation


def read_measurements(
    table: LoadedTable,
    wanted: list[str] | None,
    decimal: str | None,
    options: RecordOptions = DEFAULTS,
) -> Measurements:
    """Read the columns `wanted`, or else all that hold measurements, as numbers."""
    columns = list(table.frame)
    rows = _row_names(table) if options.transpose else []
    ignored = as_list(options.ignore)
    skipped = {column_named(table, name) for name in ignored if name in columns or name not in rows}
    chooses_rows = bool(wanted) and set(wanted or ()) <= set(rows)
    if wanted and not chooses_rows:
        offered = list(dict.fromkeys(column_named(table, name) for name in wanted))
    else:
        skipped |= {name for at, name in enumerate(columns) if _is_named_label(table, at, name)}
        offered, wanted = columns, wanted if chooses_rows else None
    offered = [name for name in offered if name not in skipped]
    limits.check_cells(table.name, len(table.frame), len(offered))
    required = bool(wanted) and not chooses_rows
    names, values = numeric_columns(table, offered, required, decimal, options.missing)
    used = {*names, *ignored}
    labels = [] if required else [name for name in columns if name not in used]
    where: Callable[[int], str] = table.where
    notes = [*table.notes, *_left_out_warning(table, labels)]

    if options.transpose:
        chosen = set(wanted or ()) if chooses_rows else set(rows) - set(ignored)
        # A line without any number is a footnote.
        kept = [at for at in np.flatnonzero(np.isfinite(values).any(1)) if rows[at] in chosen]
        labels += [rows[at] for at in kept if _names_a_label(rows[at]) and not chooses_rows]
        kept = [at for at in kept if chooses_rows or not _names_a_label(rows[at])]
        where, names, values = (
            _column_namer(table, names),
            [rows[at] for at in kept],
            values[kept].T,
        )
        _check_distinct(table, names)
    elif options.transpose is None:
        notes += _orientation_warning(table, names, values)
    if len(names) < 2:
        raise InputError(
            f"{table.name}: two {'rows' if options.transpose else 'columns'} of numbers are "
            f"needed, one for each variable. Its columns are {listed(columns)}. Name the "
            "variables with `--columns`."
        )
    hint = " If its rows are the variables, pass `--transpose`." * (options.transpose is None)
    limits.check_correlated(table.name, len(names), "variables", hint)
    if _ends_in_totals(values[:, :TOTAL_COLUMNS]):
        raise InputError(
            f"{where(len(values) - 1)}: is the sum of the observations before it, and would "
            f"outweigh them all. Remove it{', or pass `--ignore`' * bool(options.transpose)}."
        )
    notes += _missing_code_warning(values) + ([] if wanted else _odd_column_warning(names, values))
    variables, index = number_ids([id_array(names)])
    notes += filter(None, [spelling_warning_for(variables)])
    return Measurements(variables, values[:, np.argsort(index)], labels, notes, where)


def _names_a_label(name: str) -> bool:
    parts = words(name)
    return "".join(parts) in LABEL_NAMES or parts[:1] == ["unnamed"] or parts[-1:] == ["id"]


def _is_named_label(table: LoadedTable, at: int, name: str) -> bool:
    """Tell whether a column holds labels even if they are numbers, by its name or position."""
    if _names_a_label(name):
        return True
    if at > 0:
        return False
    column = table.frame[name]
    ids = VARIABLE_NAMES >= {*words(name)} != set() and column.astype(str).str.isdigit().all()
    return bool(ids and column.is_unique) or counts_rows(column) or table.has_row_names


def _label_column(table: LoadedTable) -> str | None:
    """Return the leading column that names the rows best: text rather than numbers."""
    found = []
    for at, name in enumerate(list(table.frame)[:10]):
        cells = table.frame[name].dropna().head(200).astype(str)
        text = not cells.str.fullmatch(r"[-+\d.,eE ]*|(?i:nan?)").mean() > 0.5
        if not (text or _is_named_label(table, at, name)):
            break
        found.append((cells.is_unique, text, not counts_rows(table.frame[name]), -at, name))
    return max(found)[-1] if found else None


def _row_names(table: LoadedTable) -> list[str]:
    if (label := _label_column(table)) is None:
        return table.row_numbers()
    cells = table.frame[label].astype(object).where(table.frame[label].notna(), "")
    return [normalize_whole_number(str(cell).strip()) for cell in cells]


def _column_namer(table: LoadedTable, names: list[str]) -> Callable[[int], str]:
    return lambda at: f"{table.name}, column {quoted(names[at])}"


def _check_distinct(table: LoadedTable, names: list[str]) -> None:
    if odd := [name for name, count in Counter(names).items() if count > 1 or not name]:
        problem = f"two rows are called {quoted(odd[0])}" if odd[0] else "a row has no name"
        raise InputError(
            f"{table.name}: {problem}. With `--transpose` each row is a variable, and needs a name "
            "of its own in the first column."
        )


def _orientation_warning(table: LoadedTable, names: list[str], values: Array) -> list[str]:
    label = _label_column(table)
    rows = [] if label is None else _row_names(table)
    if len(names) < 2 or not (reason := variables_in_rows(label or "", rows, names, values)):
        return []
    return [
        f"Warning: the columns of {table.name} were correlated, but {reason}. If the rows are the "
        "variables, pass --transpose, and otherwise --no-transpose."
    ]


def _left_out_warning(table: LoadedTable, labels: list[str]) -> list[str]:
    """Warn of labels such as 3/4 and 1:30, which may be times or else numbers."""
    later = [name for name in labels[:50] if name != table.frame.columns[0]]
    cells = {
        name: table.frame[name].head(200).astype(str) for name in later if not _names_a_label(name)
    }
    odd = [name for name in cells if cells[name].str.fullmatch(r"\d+[/:][\d:.]+").mean() > 0.5]
    note = (
        f"Warning: {listed(odd)} was left out as a label, but may hold fractions or durations. To "
        f"use it, write it as plain numbers, and otherwise pass --ignore {as_flag(odd)}"
    )
    return [note] * bool(odd)


def _missing_code_warning(values: Array) -> list[str]:
    if not (codes := suspected_codes(values)):
        return []
    shown, cells = ",".join(f"{code:.12g}" for code in codes), int(np.isin(values, codes).sum())
    return [
        f"Warning: {shown} lies apart from the other values, in {pluralize(cells, 'cell')}."
        f" If that stands for a missing value, pass --missing={shown}"
    ]


def _odd_column_warning(names: list[str], values: Array) -> list[str]:
    """Warn of variables that look like row numbers, times, codes of groups, or totals."""
    if len(values) < 8:
        return []
    known = np.nan_to_num(values)
    whole = np.flatnonzero((known == np.round(known)).all(0))
    ordered = (np.diff(known[:, whole], axis=0) > 0).all(0)
    odd = {int(at) for at in whole if names_a_group_or_count(names[at], measured=True)}
    odd |= set(whole[ordered].tolist() if 2 * ordered.sum() < len(names) else ())
    if len(names) > 2:
        half = known.sum(1) / 2
        odd |= {
            at
            for at in (0, len(names) - 1)
            if half.any() and np.allclose(known[:, at], half, atol=0)
        }
    if not odd:
        return []
    found = [names[at] for at in sorted(odd)]
    return [
        f"Warning: {listed(found)} may hold row numbers, groups or totals, and no measurements. "
        f"If so, pass --ignore {as_flag(found[:12])}"
    ]


def _ends_in_totals(values: Array) -> bool:
    above = values[:-1]
    # Fewer numbers may add up by chance.
    if not (np.nan_to_num(above) != 0).sum(0).max() > 2:
        return False
    return bool(np.allclose(np.nansum(above, 0), values[-1], 1e-4, 0))
