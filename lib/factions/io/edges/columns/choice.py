"""Choose a table's columns: as the user says, or by the evidence."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from factions.core.errors import InputError, quoted
from factions.core.native import Array
from factions.core.notes import is_warning
from factions.core.words import first_few
from factions.io.edges.columns import differences, ends, ratings, signs
from factions.io.edges.columns.evidence import Column
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import (
    EDGES,
    RATINGS,
    EdgeColumns,
    Roles,
    Sample,
    names_two_modes,
    paired_names,
    unclear,
)
from factions.io.tables.spellings import are_whole_numbers
from factions.io.tables.time_formats import detect_times
from factions.io.tables.times import TimeParser
from factions.io.tables.weights import SignMap, is_weight, signed

# What `build votes --time` writes.
PERIOD_HEADER = ["src", "dst", "weight", "period"]


class ColumnChoice(NamedTuple):
    columns: EdgeColumns
    # The error to raise if this reading gives no negative edge.
    unsigned_error: str | None = None
    # Whether the ids are whole numbers, so that 2.0 and 2e+00 are 2.
    whole_ids: bool = False
    # The words in the column of signs, for the message of a bad row.
    words: str = ""
    time: int | None = None
    time_parser: TimeParser | None = None
    rating_scale: ratings.RatingScale | None = None
    # Whether the weight is the column of the weight less that of the sign.
    is_difference: bool = False
    notes: tuple[str, ...] = ()

    def describe(self, names: Sequence[str] | None) -> str:
        text = self.columns.describe(names)
        return " less ".join(text.rsplit(", sign=", 1)) if self.is_difference else text

    def weights(self, read: Callable[[int, SignMap | None], Array], signs: SignMap | None) -> Array:
        """Return the weights, or NaN. `read` parses the first or second column of values."""
        if self.columns.sign is None:
            return read(0, signs)
        if not self.is_difference:
            return signed(read(0, None), read(1, signs))
        difference = read(0, differences.FLAGS) - read(1, differences.FLAGS)
        return (
            difference
            if signs is None
            else np.where(np.isnan(difference), np.nan, signs.of_numbers(difference))
        )


def choose(
    where: str,
    names: Sequence[str] | None,
    sample: Sample,
    options: ReadOptions,
    roles: Roles,
    whole: bool,
    fixed_ends: bool = False,
) -> ColumnChoice:
    """Return the columns that the options name, or else those that the sample supports.

    `whole` says that the sample has all rows, and `fixed_ends` that the first two columns are
    known to hold the vertices.
    """
    if codes := options.missing_codes:
        sample = [["" if cell in codes else cell for cell in row] for row in sample]
    width = max(len(names or ()), *map(len, sample), 0)
    columns = Column.all_of(list(names) + [""] * width if names else None, sample, width)
    shown = list(names or map(str, range(1, width + 1)))
    time, time_parser = None, None
    if options.time is not None:
        time = _position(where, str(options.time), list(names or ()), shown, "`--time`")
        time_parser = detect_times(
            where, columns[time].label, columns[time].found, options.time_format
        )
        if time_parser.kind == "excel" and options.plain_spans and options.time_format is None:
            time_parser = TimeParser("number")
        if list(names or ()) == PERIOD_HEADER and time == 3:
            time_parser = time_parser.as_periods(columns[time].found)
    others = [column for column in columns[: len(names or columns)] if column.at != time]
    is_difference, unsigned_error = False, None
    if wanted := options.column_list:
        found, is_difference = _stated(where, wanted, list(names or ()), shown)
        found = found if roles.weighted else EdgeColumns(found.source, found.target)
    else:
        _refuse_matrix(where, columns, roles)
        _refuse_long_rows(where, names, sample, roles)
        try:
            found, unsigned_error = _inferred(others, options, roles, whole, fixed_ends)
        except ends.Undecided as error:
            pairs = " or ".join(f"{a.key} and {b.key}" for a, b in error.candidates[:3])
            problem = "cannot tell which columns hold the two vertices" + f": {pairs}" * bool(pairs)
            raise unclear(where, problem, shown) from None
        except signs.Ambiguous as error:
            raise unclear(where, str(error), shown) from None
    if time is not None and time in found:
        raise InputError(f"`--time` and `--columns` both name {columns[time].label}.")
    last = found.weight if found.sign is None else found.sign
    if options.sign_map is not None and last is None and roles.weighted:
        raise unclear(where, "no column holds a value that `--signs` lists", shown)
    words = ""
    if last is not None and roles == EDGES and not is_difference:
        signs.check_values(where, columns[last], options.sign_map)
        textual = not columns[last].numbers and (columns[last].holds_sign_words or options.sign_map)
        words = columns[last].shown() if textual else ""
    ids = [value for at in found[:2] if at is not None for value in columns[at].found]
    if unsigned_error and not is_warning(unsigned_error):
        unsigned_error = f"{where}: no edge is negative, but {unsigned_error}"
    return ColumnChoice(
        found,
        unsigned_error,
        are_whole_numbers(ids),
        words,
        time,
        time_parser,
        ratings.check(where, columns, found, options) if roles == RATINGS else None,
        is_difference,
        () if options.two_mode or roles != EDGES else _two_mode_notes(columns, found),
    )


def _find(name: str, names: list[str], shown: list[str]) -> int | None:
    """Return the index of a column that the user gave by name, or by position from 1."""
    folded = [name.strip().casefold() for name in names]
    if name in names or name.casefold() in folded:
        return names.index(name) if name in names else folded.index(name.casefold())
    if name.isascii() and name.isdigit() and 1 <= int(name[:9]) <= len(shown):
        return int(name) - 1
    return None


def _position(where: str, name: str, names: list[str], shown: list[str], flag: str) -> int:
    if (at := _find(name, names, shown)) is None:
        raise InputError(
            f"{where}: there is no column {quoted(name)} for {flag}. Its columns are "
            f"{first_few(shown)}."
        )
    return at


def _stated(
    where: str, wanted: list[str], names: list[str], shown: list[str]
) -> tuple[EdgeColumns, bool]:
    """Return the columns of --columns, and whether the weight is a difference of two."""
    find = partial(_find, names=names, shown=shown)
    difference = differences.split_difference(wanted[-1], find) if len(wanted) > 2 else None
    if difference and len(wanted) > 3:
        raise InputError("`--columns` takes a difference A-B as the weight, and not as its sign.")
    found = [
        _position(where, n, names, shown, "`--columns`") for n in wanted[: 2 if difference else 4]
    ]
    found += difference or ()
    if len(set(found)) < len(found):
        raise InputError(f"`--columns` names a column twice: {','.join(wanted)}.")
    return EdgeColumns(*found), difference is not None


def _two_mode_notes(columns: list[Column], found: EdgeColumns) -> tuple[str, ...]:
    source, target = columns[found.source], columns[found.target]
    shared = sorted({*source.ids} & {*target.ids} - {""})
    if not (shared and names_two_modes(source.name or "", target.name or "")):
        return ()
    return (
        f"Warning: {source.label} and {target.label} seem to hold different kinds of thing, but an "
        f"id in both, such as {quoted(shared[0])}, is read as one vertex. To keep them apart, pass "
        "--two-mode.",
    )


def _inferred(
    columns: list[Column], options: ReadOptions, roles: Roles, whole: bool, fixed_ends: bool
) -> tuple[EdgeColumns, str | None]:
    if len(columns) < 2:
        raise ends.Undecided
    pair = (columns[0], columns[1]) if fixed_ends else ends.find_ends(columns, roles)
    if not roles.weighted:
        return EdgeColumns(pair[0].at, pair[1].at), None
    rest = [column for column in columns if column not in pair]
    spread = partial(_difference_advice, pair, rest, roles == EDGES and options.signs is None)
    if columns[0].name is None:
        rest = [c for c in rest if c.at > min(end.at for end in pair) or not c.bookkeeping]
        value_columns = signs.by_position(rest, options.sign_map)
    else:
        try:
            value_columns = signs.by_names(rest, options.sign_map)
        except signs.Ambiguous as error:
            raise signs.Ambiguous(spread() or error) from None
    used = [*pair, *filter(None, value_columns)]
    # Paired names describe the vertices, as type_a and type_b do.
    described = {at for paired in paired_names([c.name or "" for c in rest[:60]]) for at in paired}
    unused = [
        c for at, c in enumerate(rest) if c not in used and (at not in described or c.boolean)
    ]
    unsigned_error = (
        signs.unused_sign_error(
            unused, list(pair), value_columns[0] if not value_columns[1] else None, whole
        )
        if roles == EDGES
        else None
    )
    if (unsigned_error or not any(value_columns)) and (advice := spread()):
        unsigned_error = f"{advice}. To read every edge as positive, name only the columns to use."
    return EdgeColumns(*(column.at for column in used)), unsigned_error


def _difference_advice(pair: ends.Pair, rest: list[Column], applies: bool) -> str | None:
    if not applies or (difference := differences.opposite_columns(rest)) is None:
        return None
    return (
        "the signs may be spread over two columns. If the first is for friends, pass "
        f"`--columns '{pair[0].key},{pair[1].key},{difference}'`, which is one less the other"
    )


def _refuse_long_rows(where: str, names: Sequence[str] | None, rows: Sample, roles: Roles) -> None:
    """Refuse a row of all sources above one of all targets, as graph libraries store them."""
    if names is None and roles.two_vertices and len(rows) in (2, 3) and len(rows[0]) > 4:
        ids = [cell for row in rows[:2] for cell in row]
        if len(set(map(len, rows))) == 1 and (
            all(map(str.isdigit, ids)) or not any(map(is_weight, ids))
        ):
            raise InputError(
                f"{where}: has {len(rows[0]):,} columns, so its first two rows may hold the "
                "sources and the targets. Save it with one pair on each row.",
                "If each row is one, name its two columns with `--columns`.",
            )


def _refuse_matrix(where: str, columns: list[Column], roles: Roles) -> None:
    labels = {column.name for column in columns[1:] if not is_weight(column.name or "")}
    repeated = roles == EDGES and len(labels & set(columns[0].found)) > 2
    if repeated and all(is_weight(value) for column in columns[1:] for value in column.known):
        raise InputError(
            f"{where}: its first column repeats the names of the others, so it is a matrix. "
            "Save it as text, or make that column the index of a pandas DataFrame."
        )
