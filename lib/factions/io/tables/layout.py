"""Split the first lines of a text file into fields."""

import re
from collections import Counter
from dataclasses import dataclass

from factions.core.errors import InputError
from factions.core.words import pluralize
from factions.io.tables import decoding, limits
from factions.io.tables.fields import split_line
from factions.io.tables.options import DELIMITERS, DOUBLE_COLON, SPACES, ReadOptions
from factions.io.tables.roles import Sample
from factions.io.tables.weights import is_number, is_weight

SAMPLE_BYTES, SAMPLE_LINES = 1 << 21, 1_000
MAX_TITLE_LINES = 10
_DECIMAL_COMMA = re.compile(r"(?<=\s)(\S?\d*),(\d+(?:[eE]\S+)?)(?=\s|$)")


@dataclass(frozen=True)
class TextSample:
    """The sample of a file, split into fields. `lines[i]` is the text of `rows[i]`."""

    delimiter: str
    comments: str
    skipped: list[str]
    leading_comments: list[str]  # the comments above the first row
    lines: list[str]
    rows: list[list[str]]
    complete: bool  # whether the sample is the whole file


def sample_text(
    name: str, start: bytes, options: ReadOptions, most: int = SAMPLE_LINES
) -> tuple[TextSample, str]:
    """Return the sample and the encoding of a file, from its first SAMPLE_BYTES."""
    encoding = decoding.detect_encoding(name, start, options.encoding)
    lines = decoding.LINE_END.split(start.decode(encoding, "replace").lstrip("\ufeff"), most)
    complete = len(lines) <= most and len(start) < SAMPLE_BYTES
    if not complete:
        lines.pop()  # the rest of the file, or a line cut short
    if not lines or max(map(len, lines)) > limits.LINE_BYTES:
        raise InputError(f"{name}: a line {decoding.TOO_LONG}.")
    return split_sample(lines, complete, options), encoding


def describe_format(delimiter: str, encoding: str, titles: int, has_header: bool) -> list[str]:
    """Return the phrases with which a run says how a delimited file is written."""
    names = {mark: name for name, mark in DELIMITERS.items()}
    parts = [f"{names.get(delimiter, delimiter)}-separated", encoding]
    parts += [f"{pluralize(titles, 'title line')} skipped"] * (titles > 0)
    return [*parts, "header" if has_header else "no header"]


def split_sample(lines: list[str], complete: bool, options: ReadOptions) -> TextSample:
    skipped, lines = lines[: options.skip_lines or 0], lines[options.skip_lines or 0 :]
    comments = "#%" if options.comments is None else options.comments.replace("none", "")
    lines = [line for line in lines if line.strip(' \t,;|"')]
    is_comment = [line.lstrip(" \t").startswith(tuple(comments)) for line in lines]
    leading_comments = lines[: [*is_comment, False].index(False)]
    lines = [line for line, comment_line in zip(lines, is_comment, strict=True) if not comment_line]
    delimiter = options.separator or _delimiter(lines[:200])
    pairs = [(line, row) for line in lines if (row := split_line(line, delimiter))]
    return TextSample(
        delimiter,
        comments,
        skipped,
        leading_comments,
        [p[0] for p in pairs],
        [p[1] for p in pairs],
        complete,
    )


def usual_width(rows: Sample) -> int:
    return max(Counter(map(len, rows)).items(), key=lambda item: item[::-1], default=(0, 0))[0]


def _delimiter(lines: list[str]) -> str:
    spaced = [split_line(line, SPACES) for line in lines]
    fits = {}
    for mark in "\t;|,":
        # In `a b 0,5` the comma separates nothing.
        plain = [
            _DECIMAL_COMMA.sub(r"\1.\2", line) if len(row) > 2 and "," not in row[0] else line
            for line, row in zip(lines, spaced, strict=True)
        ]
        rows = [split_line(line, mark) for line in (plain if mark == "," else lines)]
        split = [row for row in rows if len(row) > 1]
        if split and (2 * len(split) >= len(rows) or (len(rows[-1]) > 1 and len(rows) <= 6)):
            fits[mark] = split
    weighted = [mark for mark, rows in fits.items() if has_weights(rows)]
    mark = next(iter(weighted or fits), SPACES)
    if _has_double_colons(lines, fits.get(mark, spaced)):
        return DOUBLE_COLON
    if mark == "\t" and len({len(row) for row in spaced[1:] or spaced}) == 1:
        # Tabs that only line columns up, or that take turns with spaces.
        rows = fits[mark][1:] or fits[mark]
        padded = 2 * sum("" in row[1:3] for row in rows) > len(rows) or len(set(map(len, rows))) > 1
        numeric = all(is_number(field) for row in spaced[1:] or spaced for field in row)
        if (numeric or padded) and any(row not in spaced for row in rows):
            return SPACES
    return mark


def _has_double_colons(lines: list[str], otherwise: Sample) -> bool:
    """Tell whether `::` separates the fields, as in MovieLens, and is no part of names."""
    rows = [split_line(line, DOUBLE_COLON) for line in lines if DOUBLE_COLON in line]
    if 2 * len(rows) <= len(lines) or has_weights(otherwise):
        return False
    widths = Counter(map(len, otherwise))
    even = widths[usual_width(otherwise)] > 0.9 * len(lines) and usual_width(otherwise) > 1
    return not even or (usual_width(rows) > 2 and all(row[0].isalnum() for row in rows))


def has_weights(rows: Sample) -> bool:
    return 2 * sum(len(row) > 2 and any(map(is_weight, row)) for row in rows) >= len(rows)
