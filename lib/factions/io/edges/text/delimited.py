"""Read delimited text by its dialect. Spark's executors call the same `parse`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.core.native import Array, thread_imap
from factions.io.edges.columns.differences import FLAGS
from factions.io.edges.gaps import has_code
from factions.io.edges.rows import Rows, Source
from factions.io.edges.text.dialect import Dialect
from factions.io.storage.paths import StoragePath
from factions.io.tables import decoding, fields
from factions.io.tables.fields import Fields
from factions.io.tables.spellings import normalize_whole_numbers
from factions.io.tables.weights import SignMap, parse_error, parse_weights, signs_hint

SOURCE, TARGET, WEIGHT, SIGN, SURPLUS, TIME = range(6)
SKIP_HINT = "Fix the row, or pass `--skip-bad-rows`."


@dataclass(frozen=True)
class TextSource(Source):
    """Delimited files that can be cut at any line, and so be read by executors."""

    files: tuple[StoragePath, ...]
    dialect: Dialect


class Parsed(NamedTuple):
    """A chunk's valid rows, its number of lines, and any fatal line (from 0), error and advice."""

    rows: Rows
    lines: int
    problem: tuple[int, str, str] | None


def read_chunks(name: str, chunks: Iterator[bytes], dialect: Dialect) -> Iterator[Rows]:
    lines = 1
    if dialect.leading:  # blanked, so that the lines below keep their numbers
        first = next(chunks, b"").splitlines(keepends=True)
        chunks = chain([b"\n" * dialect.leading + b"".join(first[dialect.leading :])], chunks)
    for parsed in thread_imap(lambda chunk: parse(chunk, dialect), chunks):
        if parsed.problem:
            line, error, advice = parsed.problem
            raise InputError(f"{name}, line {lines + line}: {error}", advice)
        lines += parsed.lines
        yield parsed.rows


def parse(chunk: bytes, dialect: Dialect) -> Parsed:
    if not chunk.isascii() and decoding.keeps_ascii(dialect.encoding):
        try:
            chunk = chunk.decode(dialect.encoding).encode()
        except UnicodeDecodeError as error:
            line = len((chunk[: error.start] + b".").splitlines()) - 1
            reason = decoding.undecodable(chunk, error, dialect.encoding)
            return Parsed(parse(b"", dialect).rows, 0, (line, reason, ""))
    content = fields.writable(chunk, dialect.delimiter)
    found, lines = _split(content, dialect)
    weight = _weights(content, found, dialect)
    comment = found.state == fields.COMMENT
    faults = _faults(content, found, weight, dialect)
    times = None
    if (time_parser := dialect.choice.time_parser) is not None:
        times = time_parser.parse(_ids(content, found.start[TIME], found.stop[TIME]))
        faults.append(
            (times.is_null().to_numpy(False), lambda row: time_parser.parse_error(row[TIME]))
        )
    bad, gap = np.logical_or.reduce([mask for mask, _ in faults]), np.zeros(len(weight), np.bool_)
    if codes := dialect.options.missing_codes:
        used = (slot for slot, column in enumerate(dialect.columns) if column is not None)
        cells = [fields.strings(content, found.start[slot], found.stop[slot]) for slot in used]
        gap = has_code(cells[:2], cells[2:], codes, dialect.choice.is_difference) & (
            found.state == fields.VALID
        )
        bad &= ~gap

    problem = None
    fatal = (found.state == fields.TOO_LONG) | _may_be_an_edge(content, found, bad, dialect)
    stops = fatal if dialect.options.skip_bad_rows else fatal | (bad & ~comment)
    if stops.any():
        row = int(stops.argmax())
        advice = "" if fatal[row] else SKIP_HINT
        problem = int(found.line[row]), _explain(content, found, row, faults), advice
    keep = ~(bad | comment | gap)
    good = slice(None) if keep.all() else keep
    src, dst = (_ids(content, found.start[end][good], found.stop[end][good]) for end in range(2))
    if dialect.choice.whole_ids:
        src, dst = (
            ids if pa.types.is_integer(ids.type) else normalize_whole_numbers(ids)
            for ids in (src, dst)
        )
    times = None if times is None else times.filter(keep)
    rows = Rows(src, dst, weight[good], int((bad & ~comment).sum()), times=times)
    return Parsed(rows.finished(dialect.options, int(gap.sum())), lines, problem)


def _split(content: Array, dialect: Dialect) -> tuple[Fields, int]:
    slot_of = np.full(dialect.width + 1, -1)
    for slot, column in enumerate([*dialect.columns, dialect.width, dialect.choice.time]):
        if column is not None:
            slot_of[column] = slot
    ignored = fields.line_list(dialect.ignored, dialect.delimiter)
    comments = fields.byte_set(dialect.comments)
    return fields.split(
        content, fields.delimiter_byte(dialect.delimiter), slot_of, comments, ignored
    )


def _ids(content: Array, start: Array, stop: Array) -> pa.Array:
    numbers = np.empty(len(start), np.int64)
    if fields.integers(content, start, stop, numbers):
        return pa.array(numbers)
    return fields.strings(content, start, stop)


def _weights(content: Array, found: Fields, dialect: Dialect) -> Array:
    def column(at: int, signs: SignMap | None) -> Array:
        values = _ids(content, found.start[WEIGHT + at], found.stop[WEIGHT + at])
        if pa.types.is_integer(values.type):
            numbers = values.to_numpy().astype(np.float64)
            return numbers if signs is None else signs.of_numbers(numbers)
        return parse_weights(values, dialect.decimal, dialect.options.decimal is not None, signs)

    if dialect.columns.weight is None:
        return np.ones(len(found.line))
    return dialect.choice.weights(column, dialect.options.sign_map)


_Fault = tuple[Array, Callable[[list[str]], str]]


def _faults(content: Array, found: Fields, weight: Array, dialect: Dialect) -> list[_Fault]:
    """Return, for each way in which a row can be bad, a mask of rows and a maker of the error."""
    empty = (found.start[SOURCE] == found.stop[SOURCE]) | (
        found.start[TARGET] == found.stop[TARGET]
    )
    wide = found.width > dialect.width
    source, target, last = dialect.columns[:3]
    if wide.any() and last is not None and last > max(source, target):
        # After a valid weight, a note is harmless. A number may be half of 0,5 or a shifted field.
        filled = found.start[SURPLUS] < found.stop[SURPLUS]
        wide &= filled & fields.byte_set("+-.0123456789")[content[found.start[SURPLUS]]]
        wide &= dialect.delimiter in ", "

    def about_weight(row: list[str]) -> str:
        stated = dialect.options.decimal is not None
        for name, slot in [("weight", WEIGHT), ("sign", SIGN)][
            : 1 + (dialect.columns.sign is not None)
        ]:
            is_flag = dialect.choice.is_difference and FLAGS.get(row[slot]) is not None
            if not is_flag and (reason := parse_error(row[slot], dialect.decimal, stated)):
                reason += signs_hint(dialect.choice.words)
                return f"{name} {quoted(row[slot])} {reason}" if row[slot] else f"no {name}"
        return f"weight {quoted(row[WEIGHT])} contradicts sign {quoted(row[SIGN])}"

    return [
        (
            found.state == fields.OPEN_QUOTE,
            lambda row: "a quoted field must end where its quote does",
        ),
        (empty, lambda row: f"only one vertex, {quoted(row[SOURCE] or row[TARGET])}"),
        (~np.isfinite(weight), about_weight),
        (
            wide,
            lambda row: (
                f"{quoted(row[SURPLUS])} is a field more than the {dialect.width} expected "
                "(quote a value that holds the separator, or pass `--columns`)"
            ),
        ),
    ]


def _may_be_an_edge(content: Array, found: Fields, bad: Array, dialect: Dialect) -> Array:
    """Return which comment lines also read as edges, as `#metoo,#blm,1` does."""
    doubtful = (found.state == fields.COMMENT) & ~bad & (dialect.options.comments is None)
    for row in np.flatnonzero(doubtful):
        after = found.start[:2, row].min() + 1
        named = after < found.stop[:2, row].min() and content[after] not in b" \t#%"
        prose = dialect.columns.weight is None and dialect.delimiter == " "
        doubtful[row] = named and not (prose and content[found.start[TARGET, row]] not in b"#%")
    return doubtful


def _explain(content: Array, found: Fields, row: int, faults: list[_Fault]) -> str:
    if found.state[row] == fields.TOO_LONG:
        return f"the line {decoding.TOO_LONG}."
    spans = zip(found.start[:, row], found.stop[:, row], strict=True)
    values = [content[start:stop].tobytes().decode(errors="replace") for start, stop in spans]
    if found.state[row] == fields.COMMENT:
        return (
            f"{quoted(values[SOURCE])} may start a comment or be a vertex. "
            "Pass `--comments '#%'` to skip such lines, or `--comments none` to read them."
        )
    return f"{next(say(values) for mask, say in faults if mask[row])}."
