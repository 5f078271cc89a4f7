"""Split a delimited table into its cells, whatever its columns mean."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError
from factions.core.native import Array
from factions.core.words import pluralize
from factions.io.tables import decoding, fields, limits
from factions.io.tables.headers import Top, ValueTest, find_top
from factions.io.tables.layout import (
    SAMPLE_BYTES,
    TextSample,
    describe_format,
    sample_text,
)
from factions.io.tables.options import SPACES, ReadOptions
from factions.io.tables.stacked import check_one_table

# This many rows are enough to tell a header, and a wide table has thousands of cells in each.
SAMPLE_LINES = 600


class Cells(NamedTuple):
    header: list[str] | None
    columns: list[pa.Array]
    lines: Array  # of each row, from 1
    read_as: str
    notes: tuple[str, ...]


def text_cells(
    name: str, content: bytes, options: ReadOptions, is_value: ValueTest | None = None
) -> Cells:
    """Return the header and the columns of a text file. `find_top` explains `is_value`."""
    sample, encoding = sample_text(name, content[:SAMPLE_BYTES], options, SAMPLE_LINES)
    if not sample.rows:
        raise InputError(f"{name}: has no rows.")
    top, delimiter = find_top(sample, options, is_value), sample.delimiter
    text = decoding.decode(name, content, options.encoding).encode()
    first, text = _below(name, text, options.skip_lines or 0, top.lines)
    header, width = _width(sample, top)
    limits.check_cells(name, max(text.count(b"\n"), text.count(b"\r")), width)

    # Joined files repeat their header.
    repeats = top.lines[top.titles :]
    data = fields.writable(text, delimiter)
    marks = fields.byte_set(sample.comments), fields.line_list(repeats, delimiter)
    found, lines = fields.split(data, fields.delimiter_byte(delimiter), np.arange(width), *marks)
    notes = top.notes
    full = found.line[(found.width > 1) & (found.state != fields.COMMENT)]
    breaks = full[:-1][np.diff(full) > 1] + 1
    if is_value and width > 2 and len(breaks):
        below = text.splitlines()[:lines]
        notes += (*check_one_table(name, below, breaks.tolist(), first, top, delimiter, is_value),)
    keep = _valid_rows(name, data, found, first, delimiter, options)
    spans = zip(found.start, found.stop, strict=True)
    columns = [fields.strings(data, start[keep], stop[keep]) for start, stop in spans]

    read_as = describe_format(delimiter, encoding, top.titles, header is not None)
    bad = int((~keep & (found.state != fields.COMMENT)).sum())
    read_as += [f"{pluralize(bad, 'bad row')} skipped"] * (bad > 0)
    return Cells(header, columns, found.line[keep] + first, ", ".join(read_as), notes)


def _width(sample: TextSample, top: Top) -> tuple[list[str] | None, int]:
    """Return the header with a name for each column, and the number of columns."""
    # Empty fields at a row's end are not counted, so a row of full width may come late.
    rows = (
        row for line, row in zip(sample.lines, sample.rows, strict=True) if line not in top.lines
    )
    widest, delimiter = max(map(len, rows), default=1), sample.delimiter
    if top.header:
        last = top.lines[-1]
        unnamed = 0 if delimiter == SPACES else len(last) - len(last.rstrip(delimiter))
        header = top.header + [""] * min(unnamed, widest - len(top.header))
        return header, len(header)
    if delimiter != SPACES and '"' not in (line := sample.lines[top.titles]):
        return None, max(widest, line.count(delimiter) + 1)
    return None, widest


def _below(name: str, text: bytes, skipped: int, above: list[str]) -> tuple[int, bytes]:
    """Return the number of the first line under the lines `above`, and the text from there."""
    lines, at = text[: 3 * SAMPLE_BYTES].splitlines(keepends=True), skipped
    for wanted in (line.encode() for line in above):
        while at < len(lines) and lines[at].rstrip(b"\r\n") != wanted:
            at += 1
        if (at := at + 1) > len(lines):
            raise InputError(f"{name}: its first lines are not text. Pass `--encoding`.")
    return at + 1, text[sum(map(len, lines[:at])) :]


def _valid_rows(
    name: str, data: Array, found: fields.Fields, first: int, delimiter: str, options: ReadOptions
) -> Array:
    """Return which rows to keep, and refuse the first that does not fit the table."""
    width, comment = len(found.start), found.state == fields.COMMENT
    tag = comment & (found.width == width) & (found.stop[0] > found.start[0] + 1)
    tag[tag] = ~fields.byte_set(" \t#%")[data[found.start[0][tag] + 1]]
    fatal = {
        f"the line {decoding.TOO_LONG}.": found.state == fields.TOO_LONG,
        "may be a comment or a row. Pass `--comments '#%'` to skip such lines, or "
        "`--comments none` to read them.": tag & (options.comments is None),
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
        if 2 * (wider := found.width == width + 1).sum() > len(wider):
            fatal[
                "has more fields than the header, as most rows do. If the first column holds row "
                "names, as R writes them, pass `--header`. If a number has a decimal comma, "
                "quote it."
            ] = wider & ~comment
    if faults := [(int(rows.argmax()), what) for what, rows in fatal.items() if rows.any()]:
        row, what = min(reversed(faults), key=lambda fault: fault[0])
        raise InputError(f"{name}, line {first + found.line[row]}: {what}")
    return np.asarray(~np.logical_or.reduce([comment, *bad.values()]))
