"""Split lines into fields, at the speed of a CSV library.

pyarrow's reader takes no comments, runs of spaces or ragged rows, and gives no line numbers.
A row is always one line, so that any part of a file can be read alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.core.native import Array, inlined, kernel
from factions.io.tables.limits import LINE_BYTES

QUOTE, BLANK, TAB, LF, CR, MINUS, ZERO = b'" \t\n\r-0'
UNIT_SEPARATOR = 0x1F
VALID, COMMENT, OPEN_QUOTE, TOO_LONG = range(4)


class Fields(NamedTuple):
    """For each row: its line, its state, its width, and the spans of the requested fields.

    Empty fields at the end of a row do not count toward its width.
    """

    line: Array
    state: Array
    width: Array
    start: Array
    stop: Array


@kernel
def split(
    text: Array, delimiter: int, slot_of: Array, comments: Array, ignored: Array
) -> tuple[Fields, int]:
    """Return the rows of UTF-8 `text`, which ends in a line break, and its number of lines.

    Column c goes to slot_of[c], unless that is -1. A blank as delimiter means any run of blanks.
    Empty rows, and lines listed in `ignored`, are left out. Quotes are removed in place.
    """
    room = 0
    for i in range(len(text)):
        room += (text[i] == LF) | (text[i] == CR)
    slots = slot_of.max() + 1
    line, width = np.empty(room, np.int32), np.empty(room, np.int32)
    state = np.empty(room, np.int8)
    start, stop = np.zeros((slots, room), np.int32), np.zeros((slots, room), np.int32)
    # What each byte is: 1 ends a field, 2 is trimmed from one, 3 both.
    kind = np.zeros(256, np.uint8)
    kind[BLANK] = kind[TAB] = 3 if delimiter == BLANK else 2
    kind[LF] = kind[CR] = 1
    if delimiter != BLANK:
        kind[delimiter] = 1

    at, rows, lines, has_stray_quote = 0, 0, 0, False
    while at < len(text):
        if text[at] == 0xEF and text[at + 1] == 0xBB and text[at + 2] == 0xBF:
            at += 3  # a byte-order mark, which joined files have in their middle too
        first, column, filled, status = at, 0, 0, VALID
        skip = len(ignored) > 0 and _is_listed(text, at, ignored)
        while True:
            while kind[text[np.uint64(at)]] & 2:
                at += 1
            if column == 0 and comments[text[np.uint64(at)]]:
                status = COMMENT
            begin = end = at
            is_used = column < len(slot_of) and slot_of[column] >= 0
            # Most writers of tab-separated text quote nothing, so a quote there may be a letter.
            is_quoted = text[np.uint64(at)] == QUOTE
            if is_quoted and delimiter == TAB and not _is_closed(text, at, kind):
                is_quoted, has_stray_quote = False, True
                status = (status or OPEN_QUOTE) if is_used else status
            if is_quoted:
                at, end = _unquote(text, at)
                while kind[text[at]] == 2:
                    at += 1
                if end < 0 or not kind[text[at]] & 1:
                    status, end = status or OPEN_QUOTE, begin + 1
                    while not kind[text[at]] & 1:
                        at += 1
            else:
                while not kind[text[np.uint64(at)]] & 1:
                    at += 1
                end = at
                while end > begin and kind[text[np.uint64(end - 1)]] & 2:
                    end -= 1
                if has_stray_quote and column == 0 and end > begin and text[end - 1] == QUOTE:
                    status = status or OPEN_QUOTE  # that quote began a field of several lines
            if is_used:
                start[slot_of[column], rows], stop[slot_of[column], rows] = begin, end
            column += 1
            filled = column if end > begin else filled
            at += 1
            if text[np.uint64(at - 1)] == LF or text[np.uint64(at - 1)] == CR:
                break
        if at - first > LINE_BYTES + 1:
            status = TOO_LONG
        if text[at - 1] == CR and at < len(text) and text[at] == LF:
            at += 1
        if filled and not skip:
            line[rows], state[rows], width[rows] = lines, status, filled
            rows += 1
        else:
            for slot in range(slots):
                start[slot, rows] = stop[slot, rows] = 0
        lines += 1
    return Fields(line[:rows], state[:rows], width[:rows], start[:, :rows], stop[:, :rows]), lines


@inlined
def _is_listed(text: Array, at: int, lines: Array) -> bool:
    """Tell whether the line at `at` is among `lines`, each of which ends in LF."""
    i = 0
    while i < len(lines):
        j = at
        while lines[i] != LF and lines[i] == text[j]:
            i, j = i + 1, j + 1
        if lines[i] == LF and (text[j] == LF or text[j] == CR):
            return True
        while lines[i] != LF:
            i += 1
        i += 1
    return False


@kernel
def _is_closed(text: Array, at: int, kind: Array) -> bool:
    """Tell whether the field that starts with a quote at `at` ends where its quote does."""
    at += 1
    while text[at] != LF and text[at] != CR and (text[at] != QUOTE or text[at + 1] == QUOTE):
        at += 2 if text[at] == QUOTE else 1
    if text[at] != QUOTE:
        return False
    at += 1
    while kind[text[at]] == 2:
        at += 1
    return bool(kind[text[at]] & 1)


@kernel
def _unquote(text: Array, at: int) -> tuple[int, int]:
    """Move a quoted field's content to its start. Returns where to go on, and its end or -1."""
    end, at = at, at + 1
    while text[at] != LF and text[at] != CR:
        if text[at] == QUOTE:
            at += 1
            if text[at] != QUOTE:
                return at, end
        text[end] = text[at]
        end, at = end + 1, at + 1
    return at, -1


@kernel
def integers(text: Array, start: Array, stop: Array, values: Array) -> bool:
    """Fill `values`, if every field is an int64 that would print the same: so not 007 or +7."""
    for row in range(len(start)):
        at, end = np.int64(start[row]), np.int64(stop[row])
        negative = text[at] == MINUS and at < end
        at += negative
        if not 0 < end - at <= 19 or (text[at] == ZERO and (end - at > 1 or negative)):
            return False
        value = np.uint64(0)
        for i in range(np.uint64(at), np.uint64(end)):
            digit = np.uint64(text[i]) - np.uint64(ZERO)
            if digit > np.uint64(9):
                return False
            value = value * np.uint64(10) + digit
        if value > np.uint64(2**63 - 1):
            return False
        values[row] = -np.int64(value) if negative else np.int64(value)
    return True


def strings(text: Array, start: Array, stop: Array) -> pa.Array:
    ends, content = _gather(text, start, stop)
    return pa.StringArray.from_buffers(len(start), pa.py_buffer(ends), pa.py_buffer(content))


@kernel
def _gather(text: Array, start: Array, stop: Array) -> tuple[Array, Array]:
    ends = np.zeros(len(start) + 1, np.int32)
    for row in range(len(start)):
        ends[row + 1] = ends[row] + stop[row] - start[row]
    content = np.empty(ends[-1], np.uint8)
    for row in range(len(start)):
        for i in range(stop[row] - start[row]):
            content[ends[row] + i] = text[start[row] + i]
    return ends, content


def writable(content: bytes, delimiter: str) -> Array:
    """Return text as `split` takes it: with a last line break and a one-byte delimiter."""
    if len(delimiter) > 1:
        content = content.replace(delimiter.encode(), bytes([UNIT_SEPARATOR]))
    return np.frombuffer(bytearray(content + b"\n" * (not content.endswith((b"\n", b"\r")))), "u1")


def delimiter_byte(delimiter: str) -> int:
    """Return the byte that separates the fields of `writable` text."""
    return ord(delimiter) if len(delimiter) == 1 else UNIT_SEPARATOR


def line_list(lines: Sequence[str], delimiter: str) -> Array:
    """Return lines as `split` takes those that it should ignore."""
    return writable("\n".join(lines).encode(), delimiter) if lines else np.empty(0, np.uint8)


def byte_set(characters: str) -> Array:
    return np.isin(np.arange(256), list(characters.encode()))


def split_line(line: str, delimiter: str) -> list[str]:
    """Return one line's fields as `split` would, without the empty ones at its end."""
    if delimiter != " " and '"' not in line and "\ufeff" not in line:  # quicker for a wide table
        row = [field.strip(" \t") for field in line.split(delimiter)]
        while row and not row[-1]:
            row.pop()
        return row
    text = writable(line.encode(), delimiter)
    most = 1 + line.count(delimiter) + line.count("\t")
    found, _ = split(
        text, delimiter_byte(delimiter), np.arange(most), _NO_BYTES, np.empty(0, np.uint8)
    )
    if not len(found.line):
        return []
    content = text.tobytes()
    spans = zip(*(end[: found.width[0], 0].tolist() for end in found[3:]), strict=True)
    return [content[start:stop].decode(errors="replace") for start, stop in spans]


_NO_BYTES = byte_set("")
