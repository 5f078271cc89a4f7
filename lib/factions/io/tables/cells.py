"""Every cell of a delimited table, whatever its columns mean."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError
from factions.core.native import Array
from factions.core.words import pluralize
from factions.io.tables import decoding, fields, limits
from factions.io.tables.layout import (
    MAX_TITLE_LINES,
    SAMPLE_BYTES,
    TextSample,
    describe_format,
    sample_text,
)
from factions.io.tables.options import SPACES, ReadOptions
from factions.io.tables.roles import Sample, values
from factions.io.tables.weights import MISSING, is_number

# A header shows against few rows, and a wide table has thousands of cells in each.
SAMPLE_LINES, SAMPLE_COLUMNS = 600, 50


class Cells(NamedTuple):
    header: list[str] | None
    columns: list[pa.Array]
    lines: Array  # of each row, from 1
    read_as: str


def text_cells(name: str, content: bytes, options: ReadOptions) -> Cells:
    layout, encoding = sample_text(name, content[:SAMPLE_BYTES], options, SAMPLE_LINES)
    if not layout.rows:
        raise InputError(f"{name}: has no rows.")
    titles, header = _top(layout, options)
    above = layout.lines[: titles + (header is not None)]
    if header is None and options.header is None:
        header = _header_in_comment(layout)
    text = decoding.decode(name, content, options.encoding).encode()
    first, text = _below(name, text, options.skip_lines or 0, above)
    # Empty fields at a row's end are not counted, so a row of full width may come late.
    widest = max(map(len, layout.rows[len(above) :]), default=1)
    width = len(header) if header else widest
    if header is None and layout.delimiter != SPACES and '"' not in layout.lines[titles]:
        width = max(width, layout.lines[titles].count(layout.delimiter) + 1)
    if header and (last := above[-1:]) and layout.delimiter != SPACES:
        unnamed = len(last[0]) - len(last[0].rstrip(layout.delimiter))
        header = header + [""] * min(unnamed, widest - width)
        width = len(header)
    limits.check_cells(name, max(text.count(b"\n"), text.count(b"\r")), width)

    # Joined files repeat their header.
    repeats = "".join(line + "\n" for line in above[titles:]).encode()
    data = fields.writable(text)
    marks = fields.byte_set(layout.comments), np.frombuffer(bytearray(repeats), np.uint8)
    found, _ = fields.split(data, ord(layout.delimiter), np.arange(width), *marks)
    keep = _valid_rows(name, data, found, first, layout.delimiter, options)
    spans = zip(found.start, found.stop, strict=True)
    columns = [fields.strings(data, start[keep], stop[keep]) for start, stop in spans]

    read_as = describe_format(layout.delimiter, encoding, titles, header is not None)
    bad = int((~keep & (found.state != fields.COMMENT)).sum())
    read_as += [f"{pluralize(bad, 'bad row')} skipped"] * (bad > 0)
    return Cells(header, columns, found.line[keep] + first, ", ".join(read_as))


def _below(name: str, text: bytes, skipped: int, above: list[str]) -> tuple[int, bytes]:
    """The number of the first line under the titles and the header, and the text from there."""
    lines, at = text[: 3 * SAMPLE_BYTES].splitlines(keepends=True), skipped
    for wanted in (line.encode() for line in above):
        while at < len(lines) and lines[at].rstrip(b"\r\n") != wanted:
            at += 1
        if (at := at + 1) > len(lines):
            raise InputError(f"{name}: its first lines are not text. Pass --encoding.")
    return at + 1, text[sum(map(len, lines[:at])) :]


def _valid_rows(
    name: str, data: Array, found: fields.Fields, first: int, delimiter: str, options: ReadOptions
) -> Array:
    width, comment = len(found.start), found.state == fields.COMMENT
    tag = comment & (found.width == width) & (found.stop[0] > found.start[0] + 1)
    tag[tag] = ~fields.byte_set(" \t#%")[data[found.start[0][tag] + 1]]
    fatal = {
        f"the line {decoding.TOO_LONG}.": found.state == fields.TOO_LONG,
        "may be a comment or a row. Pass --comments '#%' to skip such lines, or --comments none "
        "to read them.": tag & (options.comments is None),
    }
    bad = {
        "a quoted field must end where its quote does": found.state == fields.OPEN_QUOTE,
        f"has more fields than the table's {width} columns": (found.width > width) & ~comment,
        # Spaces cannot show which field is the missing one.
        f"has fewer fields than the table's {width} columns": (
            (found.width < width) & ~comment & (delimiter == SPACES)
        ),
    }
    if not options.skip_bad_rows:
        fatal |= {f"{what}. Fix the row.": rows for what, rows in bad.items()}
    if faults := [(int(rows.argmax()), what) for what, rows in fatal.items() if rows.any()]:
        row, what = min(faults)
        raise InputError(f"{name}, line {first + found.line[row]}: {what}")
    return np.asarray(~np.logical_or.reduce([comment, *bad.values()]))


def _top(layout: TextSample, options: ReadOptions) -> tuple[int, list[str] | None]:
    """The number of title rows, and the header below them."""
    rows, titles = layout.rows, 0
    width = Counter(map(len, rows[1:] or rows)).most_common(1)[0][0]
    reach = min(MAX_TITLE_LINES if options.skip_lines is None else 0, len(rows) - 1)
    while titles < reach and width > 1 and layout.delimiter not in layout.lines[titles].strip():
        titles += 1
    for at in range(titles, reach + 1):
        if len(rows[at]) == width or (len(rows[at]) > width and layout.delimiter != SPACES):
            plain = not any(map(is_number, rows[at]))
            if at > titles and plain and _is_header(rows[at], rows[at + 1 :], options, False):
                titles = at
            break
    row, later = rows[titles], rows[titles + 1 :]
    below = replace(layout, lines=layout.lines[titles + 1 :], rows=later)
    if options.header is not False and _has_row_names(below, len(row)):
        row = ["", *row]
    named = _is_header(row, later, options, True) if options.header is None else options.header
    return titles, row if named else None


def _has_row_names(below: TextSample, names: int) -> bool:
    """R writes no name above its row names, which it quotes or counts."""
    firsts = [row[0] for row in below.rows]
    counted = firsts == [str(at + 1) for at in range(len(firsts))]
    quoted = all(line.startswith('"') for line in below.lines) and len({*firsts}) == len(firsts)
    return {len(row) for row in below.rows} == {names + 1} and (counted or quoted)


def _is_header(row: list[str], later: Sample, options: ReadOptions, on_top: bool) -> bool:
    """Words that do not come again head a table. Under a title, the columns must show it too."""
    wanted = {name.casefold() for name in options.column_list or [] if not name.isdigit()}
    if wanted and wanted <= {cell.casefold() for cell in row}:
        return True
    if later and _is_increasing(row) and not any(map(_is_increasing, later[:5])):
        return True
    later = [other for other in later if other != row]
    heads, belongs, unlike = 0, 0, 0
    for at, cell in enumerate(row[:SAMPLE_COLUMNS]):
        below = values(later, at)
        known = [value for value in below if value.casefold() not in MISSING]
        numeric = 2 * sum(map(is_number, known)) > len(known)
        if cell.casefold() in MISSING:
            heads += at == 0 and not cell and len(below) == len(later) > 0 and not numeric
        elif cell in below or (numeric and is_number(cell)):
            belongs += 1
        else:
            heads += bool(known) and numeric != is_number(cell)
            unlike += 2 * len(set(below)) <= len(below) > 0
    if belongs:
        return heads > belongs
    return heads + unlike > 0 or (on_top and not any(map(is_number, row)))


def _is_increasing(row: Sequence[str]) -> bool:
    """As years or numbered items do, after the name of the labels."""
    whole = len(row) > 3 and all(cell.isascii() and cell.isdigit() for cell in row[1:])
    keys = [(len(cell), cell) for cell in row[1:]]
    return (
        whole and all(a < b for a, b in pairwise(keys)) and (row[0] == "0" or not is_number(row[0]))
    )


def _header_in_comment(layout: TextSample) -> list[str] | None:
    """numpy puts the header in the last comment."""
    for comment_line in layout.leading_comments[-1:]:
        row = fields.split_line(comment_line.lstrip(" \t" + layout.comments), layout.delimiter)
        if len(row) == max(map(len, layout.rows)) == len(set(row)) > 1:
            return None if any(map(is_number, row)) else row
    return None
