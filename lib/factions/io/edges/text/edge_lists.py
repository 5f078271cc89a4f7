"""Recognise delimited files, one or a folder of them, as a source of rows."""

from collections.abc import Iterator
from dataclasses import replace

from factions.core.errors import InputError
from factions.io.edges.rows import Rows, Source
from factions.io.edges.text.delimited import TextSource, read_chunks
from factions.io.edges.text.dialect import Dialect, sniff
from factions.io.storage.paths import StoragePath
from factions.io.tables import decoding
from factions.io.tables.fields import split_line
from factions.io.tables.layout import SAMPLE_BYTES, sample_text
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import Roles


def files_source(files: list[StoragePath], options: ReadOptions, roles: Roles) -> Source:
    dialect = _common_dialect(files, options, roles)

    def batches() -> Iterator[Rows]:
        for file in files:
            chunks = decoding.line_chunks(file.name, decoding.unpacked(file), dialect.encoding)
            yield from read_chunks(file.name, chunks, dialect)

    parts = [f"{len(files)} files"] * (len(files) > 1) + [decoding.compression(files[0])]
    read_as = ", ".join(filter(None, [*parts, dialect.describe()]))
    if dialect.leading:  # only a reader that starts at the top can drop them
        return Source(read_as, batches, dialect.directed, **dialect.about)
    return TextSource(read_as, batches, dialect.directed, tuple(files), dialect, **dialect.about)


def _common_dialect(files: list[StoragePath], options: ReadOptions, roles: Roles) -> Dialect:
    """Return the largest file's dialect, and refuse a file whose header differs from its."""
    lead = max(files, key=StoragePath.size)
    whole, encoding = sample_text(lead.name, decoding.head(lead, SAMPLE_BYTES), options)
    whole = replace(whole, complete=whole.complete and len(files) == 1)
    dialect = sniff(lead.name, whole, encoding, options, roles)
    for file in (file for file in files if file != lead):
        # A few rows are poor evidence, so the columns are not chosen again.
        settled = replace(
            options, delimiter=dialect.delimiter, columns=options.columns or "1,2", signs=None
        )
        layout, encoding = sample_text(file.name, decoding.head(file, SAMPLE_BYTES), settled, 50)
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
