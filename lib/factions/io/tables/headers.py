"""Tell the titles and the header of any delimited table from its first rows of data."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import accumulate, pairwise, takewhile
from typing import NamedTuple

from factions.core.errors import quoted
from factions.io.tables.fields import split_line
from factions.io.tables.layout import MAX_TITLE_LINES, TextSample
from factions.io.tables.options import SPACES, ReadOptions
from factions.io.tables.roles import Sample, names_row_labels, values
from factions.io.tables.weights import MISSING, approximate_value, is_number

# Tells whether a cell could be one of the values that a table is read for, such as a vote.
ValueTest = Callable[[str], bool]
# A wide table has thousands of columns, and the first of them are evidence enough.
SAMPLE_COLUMNS = 50
MAX_HEADER_ROWS = 4
# Six numbers are in order by chance once in 720 times.
ORDERED_BY_DESIGN = 6
_DATE = re.compile(r"\d+[-/.:]\d+.*")


class Top(NamedTuple):
    """What stands above the rows: `lines` has the text of the titles, and then of the header."""

    titles: int
    lines: list[str]
    header: list[str] | None
    notes: tuple[str, ...] = ()


class Evidence(IntEnum):
    """How strongly the content says that a row of numbers names the columns."""

    NONE, WEAK, LIKELY, SURE = range(4)


def find_top(sample: TextSample, options: ReadOptions, is_value: ValueTest | None) -> Top:
    """Return the titles and the header.

    `is_value` is given for a table that mostly holds values of one kind. Only there can a second
    header row, or a row of numbers that are names, be told from a row of data.
    """
    comments = sample.leading_comments if options.header is not False else []
    for at in reversed(range(max(len(comments) - MAX_HEADER_ROWS, 0), len(comments))):
        if commented := _header_in_comment(sample, at, options):
            return Top(0, comments[at:], commented)
    titles = _count_titles(sample, options)
    row, later = sample.rows[titles], sample.rows[titles + 1 :]
    if options.header is False:
        return Top(titles, sample.lines[:titles], None)
    below = replace(sample, lines=sample.lines[titles + 1 :], rows=later)
    if _has_row_names(row, below, stated=bool(options.header)):
        row = ["", *row]
    if is_value and (stacked := _count_header_rows([row, *later], is_value)) > 1:
        header, note = _merge_header_rows([row, *later[: stacked - 1]])
        return Top(titles, sample.lines[: titles + stacked], header, (note,))
    named, notes = options.header or _is_header(row, later, options, on_top=True), []
    if options.header is None and is_value:
        evidence = _numbers_as_names(row, later)
        named = named or evidence >= Evidence.LIKELY
        if evidence == Evidence.LIKELY or (evidence == Evidence.WEAK and not named):
            notes.append(
                f"Warning: the first row, {quoted(', '.join(row))}, may be names or values, and is "
                f"read as {'names' if named else 'values'}. Say which with --header or --no-header."
            )
    return Top(titles, sample.lines[: titles + named], row if named else None, tuple(notes))


def _count_titles(sample: TextSample, options: ReadOptions) -> int:
    rows, titles = sample.rows, 0
    width = Counter(map(len, rows[1:] or rows)).most_common(1)[0][0]
    reach = min(MAX_TITLE_LINES if options.skip_lines is None else 0, len(rows) - 1)
    while titles < reach and width > 1 and sample.delimiter not in sample.lines[titles].strip():
        titles += 1
    for at in range(titles, reach + 1):
        row, later = rows[at], rows[at + 1 :]
        if len(row) == width or (len(row) > width and sample.delimiter != SPACES):
            if at == titles:
                break
            if any(map(is_number, row)):
                return at if _numbers_as_names(row, later) == Evidence.SURE else titles
            return at if _is_header(row, later, options, on_top=False) else titles
    return titles


def _header_in_comment(sample: TextSample, at: int, options: ReadOptions) -> list[str] | None:
    """Return the names in a comment above the rows, as numpy and QIIME write them, or None."""
    line = sample.leading_comments[at].lstrip(" \t")
    text = line.lstrip(sample.comments)
    row, rows = split_line(text, sample.delimiter), sample.rows
    widest = max(map(len, rows))
    # A sentence may have as many commas or words as the table by chance. It starts with a space.
    deliberate = sample.delimiter == "\t" or not text.startswith(" ")
    if line.startswith("#q2:") or not (deliberate or at == len(sample.leading_comments) - 1):
        return None
    if deliberate and len(row) > 1 and _has_row_names(row, sample, stated=False):
        row = ["", *row]
    fits = len(row) == widest or (len(row) > widest and deliberate and sample.delimiter != SPACES)
    if not fits or not len(row) == len(set(row)) > 1:
        return None
    if _is_header(rows[0], rows[1:], options, on_top=not deliberate):
        return None
    if not any(map(is_number, row)):
        return row
    likely = _numbers_as_names(row, rows) >= Evidence.LIKELY
    return row if options.header or likely or _is_header(row, rows, options, False) else None


def _has_row_names(header: list[str], below: TextSample, stated: bool) -> bool:
    """Tell whether the header is one field short, as R writes it above its row names."""
    firsts, widths = [row[0] for row in below.rows], [len(row) for row in below.rows]
    full = widths.count(len(header) + 1)
    if 2 * full <= len(widths) or max(widths) > len(header) + 1 or len({*firsts}) < len(firsts):
        return False
    counted = firsts == [str(at + 1) for at in range(len(firsts))]
    if stated or (full == len(widths) and (counted or all(t[0] == '"' for t in below.lines))):
        return True
    if not header[0] or names_row_labels(header[0]) or not all(firsts):
        return False
    if not any(map(is_number, firsts)):
        # `x,0,5` under two names may as well be a label and a number with a decimal comma.
        halves = all(row[-1].isdigit() for row in below.rows)
        return below.delimiter != "," or len(header) > 2 or not halves
    return below.delimiter != "," and all(map(str.isdigit, firsts))


def _count_header_rows(rows: Sample, is_value: ValueTest) -> int:
    """Return 1, and 1 more for each next row that has only words above the columns of values."""
    body = rows[min(MAX_HEADER_ROWS, len(rows) // 2) :][:100]
    width = min(max(map(len, rows)), SAMPLE_COLUMNS)
    known = [[v for v in values(body, at) if v.casefold() not in MISSING] for at in range(width)]
    columns = [at for at, found in enumerate(known) if 2 * sum(map(is_value, found)) > len(found)]

    def has_only_words(row: Sequence[str]) -> bool:
        cells = [row[at] for at in columns if at < len(row) and row[at].casefold() not in MISSING]
        below = {value for at in columns for value in known[at]}
        # A unit such as 1/s may pass for a value, but a plain number is one.
        words = 2 * sum(map(is_value, cells)) < len(cells)
        known_value = any(is_number(cell) or cell in below for cell in cells)
        return 2 * len(cells) >= len(columns) > 1 and words and not known_value

    count = 1 + len(list(takewhile(has_only_words, rows[1:MAX_HEADER_ROWS])))
    if count == 2 and rows[0] == rows[1]:
        return 1
    # pandas writes the name of the index on a row of its own.
    names_index = 1 < count < len(rows) and len(rows[count]) == 1 and rows[count][0].isalpha()
    return count + names_index


def _merge_header_rows(rows: Sample) -> tuple[list[str], str]:
    """Return the first row whose names all differ, or else all rows joined, and a warning."""
    width = max(map(len, rows))
    full = [[*row, *[""] * (width - len(row))] for row in rows if len(row) > 1]
    header = next((row for row in full if all(row[1:]) and len(set(row)) == width), None)
    if header is None:
        # A merged cell of a spreadsheet is written once, above the first of its columns.
        filled = [list(accumulate(row, _own_or_left)) for row in full[:-1]]
        header = [" ".join(filter(None, cells)) for cells in zip(*filled, full[-1], strict=True)]
    if len(rows[-1]) == 1:
        header[0] = rows[-1][0]
    return header, (
        f"Warning: the header has {len(rows)} rows, and the columns are called "
        f"{', '.join(map(quoted, header[:4]))} and so on. For a lower row, pass --skip-lines."
    )


def _own_or_left(left: str, cell: str) -> str:
    return cell or left


def _is_header(row: list[str], later: Sample, options: ReadOptions, on_top: bool) -> bool:
    """Tell whether a row differs from those below it as a header does.

    On the first line, words that do not come again are enough. Under a title they are not.
    """
    keys = [part for name in options.column_list or [] for part in name.split("+")]
    wanted = {name.casefold() for name in keys if not name.isdigit()}
    if wanted and wanted <= {cell.casefold() for cell in row}:
        return True
    if _numbers_as_names(row, later) == Evidence.SURE:
        return True
    later = [other for other in later if other != row]
    like_name, like_value, unlike_codes = 0, 0, 0
    for at, cell in enumerate(row[:SAMPLE_COLUMNS]):
        below = values(later, at)
        known = [value for value in below if value.casefold() not in MISSING]
        numeric = 2 * sum(map(is_number, known)) > len(known)
        if cell.casefold() in MISSING:
            like_name += at == 0 and not cell and len(below) == len(later) > 0 and not numeric
        elif cell in below or (numeric and is_number(cell)):
            like_value += 1
        else:
            like_name += bool(known) and numeric != is_number(cell)
            unlike_codes += 2 * len(set(below)) <= len(below) > 0
    if like_value:
        return like_name > like_value
    return like_name + unlike_codes > 0 or (on_top and not any(map(is_number, row)))


def _numbers_as_names(row: Sequence[str], later: Sample) -> Evidence:
    """Weigh whether the numbers in a row are names, as years, gene ids and roll calls are."""
    distinct, row = len(set(row)) == len(row), row[:SAMPLE_COLUMNS]
    columns = [at for at, cell in enumerate(row) if is_number(cell)]
    if len(columns) < 2 or not later or not distinct:
        return Evidence.NONE
    whole, labels = all(row[at].isdigit() for at in columns), range(columns[0])
    if any(_names_label_column(row[at], values(later, at), len(later), whole) for at in labels):
        return Evidence.SURE
    steps = _steps(row, columns)
    ordered = len(steps) > 1 and min(steps) > 0 and not row[columns[0]].startswith("-")
    if ordered and not any(min(_steps(other, columns), default=0) > 0 for other in later[:5]):
        even = max(steps) - min(steps) < 1e-9 and (len(steps) > 2 or columns[0] > 0)
        if even or len(columns) >= ORDERED_BY_DESIGN:
            return Evidence.SURE
        if whole and labels:
            return Evidence.LIKELY
    distances = [_distance_from_column(row[at], values(later, at)) for at in columns]
    if 3 * sum(distance > 1 for distance in distances) >= 2 * len(columns) and (whole or ordered):
        return Evidence.LIKELY
    outside = 2 * sum(distance > 0 for distance in distances) > len(columns)
    return Evidence.WEAK if whole and len(columns) > 2 and (labels or outside) else Evidence.NONE


def _names_label_column(cell: str, below: list[str], rows: int, whole: bool) -> bool:
    """Tell whether a cell before the numbers names its column, and is no label in it."""
    if cell in below or len(below) < rows:
        return False
    if not cell:
        counted = all(map(str.isdigit, below)) and below == sorted(below, key=lambda t: (len(t), t))
        return len(set(below)) == rows and (counted or not any(map(is_number, below)))
    if cell.casefold() in MISSING or re.search(r"\d", cell):
        return False
    numbers = all(is_number(value) or _DATE.fullmatch(value) for value in below)
    return names_row_labels(cell) or (numbers and whole)


def _steps(row: Sequence[str], columns: list[int]) -> list[float]:
    cells = [row[at] for at in columns if at < len(row) and is_number(row[at])]
    return [after - before for before, after in pairwise(map(approximate_value, cells))]


def _distance_from_column(cell: str, below: list[str]) -> float:
    """Return how far a number lies outside the range of its column, in units of that range."""
    numbers = [approximate_value(value) for value in below[:200] if is_number(value)]
    if len(numbers) < 5:
        return 0
    if cell.isdigit() and sum(number % 1 > 0 for number in numbers) > 0.95 * len(numbers):
        return float("inf")
    low, high, number = min(numbers), max(numbers), approximate_value(cell)
    return max(low - number, number - high, 0) / (high - low or 1)
