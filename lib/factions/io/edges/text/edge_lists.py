"""Recognise delimited files, one or a folder of them, as a source of rows."""

from collections.abc import Iterator
from dataclasses import replace

from factions.core.errors import InputError
from factions.io.edges.rows import Rows, Source
from factions.io.edges.text.delimited import TextSource, read_chunks
from factions.io.edges.text.dialect import SAMPLE_BYTES, SAMPLE_LINES, Dialect, sniff
from factions.io.storage.places import Place
from factions.io.tables import decoding, limits
from factions.io.tables.fields import split_line
from factions.io.tables.layout import Layout, lay_out
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import Roles


def sample_layout(
    name: str, start: bytes, options: ReadOptions, most: int = SAMPLE_LINES
) -> tuple[Layout, str]:
    """The layout and the encoding of a file, from its first SAMPLE_BYTES."""
    encoding = decoding.detect_encoding(name, start, options.encoding)
    lines = decoding.LINE_END.split(start.decode(encoding, "replace").lstrip("\ufeff"), most)
    complete = len(lines) <= most and len(start) < SAMPLE_BYTES
    if not complete:
        lines.pop()  # the rest of the file, or a line cut short
    if not lines or max(map(len, lines)) > limits.LINE_BYTES:
        raise InputError(f"{name}: a line {decoding.TOO_LONG}.")
    return lay_out(lines, complete, options), encoding


def files_source(files: list[Place], options: ReadOptions, roles: Roles) -> Source:
    dialect = _common_dialect(files, options, roles)

    def batches() -> Iterator[Rows]:
        for file in files:
            chunks = decoding.line_chunks(file.name, decoding.unpacked(file), dialect.encoding)
            yield from read_chunks(file.name, chunks, dialect)

    parts = [f"{len(files)} files"] * (len(files) > 1) + [decoding.compression(files[0])]
    how = ", ".join(filter(None, [*parts, dialect.describe()]))
    if dialect.leading:  # only a reader that starts at the top can drop them
        return Source(how, batches, dialect.directed, **dialect.about)
    return TextSource(how, batches, dialect.directed, tuple(files), dialect, **dialect.about)


def _common_dialect(files: list[Place], options: ReadOptions, roles: Roles) -> Dialect:
    """The largest file decides. The others may repeat its header or lack it, but not differ."""
    lead = max(files, key=Place.size)
    whole, encoding = sample_layout(lead.name, decoding.head(lead, SAMPLE_BYTES), options)
    whole = replace(whole, complete=whole.complete and len(files) == 1)
    dialect = sniff(lead.name, whole, encoding, options, roles)
    for file in (file for file in files if file != lead):
        # A few rows are poor evidence, so the columns are not chosen again.
        settled = replace(
            options, delimiter=dialect.delimiter, columns=options.columns or "1,2", signs=None
        )
        layout, encoding = sample_layout(file.name, decoding.head(file, SAMPLE_BYTES), settled, 50)
        other = sniff(file.name, layout, encoding, settled, roles)
        if other.header and other.header[: dialect.width] != (dialect.header or other.header):
            raise InputError(
                f"{file}: its columns {', '.join(other.header)} are not those of {lead}. "
                "All files of a folder must be parts of one edge list."
            )
        if other.header and not dialect.header:
            top = [line for line in layout.lines if line in other.ignored] or other.ignored[-1:]
            rows = [*(split_line(line, dialect.delimiter) for line in top[:-1]), list(other.header)]
            named = replace(whole, lines=[*top, *whole.lines], rows=[*rows, *whole.rows])
            dialect = sniff(file.name, named, encoding, replace(options, header=True), roles)
        elif other.header:
            dialect = replace(dialect, ignored=tuple({*dialect.ignored, *other.ignored}))
    return dialect
