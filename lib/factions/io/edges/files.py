"""Hand a file, or a folder of parts, to the reader of its format."""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import fields, replace

from factions.core.errors import InputError, quoted
from factions.io.edges import parquet
from factions.io.edges.formats import arrays, gml, grid, lists, market, markup, pajek
from factions.io.edges.rows import Source
from factions.io.edges.text import edge_lists
from factions.io.edges.text.delimited import read_chunks
from factions.io.edges.text.dialect import sniff
from factions.io.storage.paths import StoragePath
from factions.io.storage.stores import DISK, MemoryFile
from factions.io.tables import archives, decoding, detect, limits, workbook
from factions.io.tables.files import files_of
from factions.io.tables.layout import SAMPLE_BYTES, SAMPLE_LINES, sample_text
from factions.io.tables.options import ReadOptions
from factions.io.tables.partitions import Partitions
from factions.io.tables.roles import EDGES, Roles, affects_edges, names_an_end_of

MATRIX_SAMPLE_LINES = 100
_BY_LINES = {
    "pajek": pajek.pajek_source,
    "gml": gml.gml_source,
    "mtx": market.market_source,
    "sif": lists.sif_source,
    "metis": lists.metis_source,
    "networkx": lists.networkx_source,
}
_MARKUP = {"graphml": "GraphML", "gexf": "GEXF"}


def file_source(path: StoragePath, options: ReadOptions, roles: Roles) -> Source:
    return _source(path, files_of(path), options, roles)


def _source(
    path: StoragePath, files: list[StoragePath], options: ReadOptions, roles: Roles
) -> Source:
    file, start = files[0], decoding.head(files[0], SAMPLE_BYTES)
    kind = detect.binary_format(file.name, start) or options.format
    if kind == "parquet":
        return parquet.parquet_source(path, files, options, roles)
    _refuse_partitioned_text(path, files, roles)
    encoding = "utf-8"
    if kind not in ("zip", "npy", "mat"):
        encoding = decoding.detect_encoding(file.name, start, options.encoding or _declared(start))
        head = start.decode(encoding, "replace").lstrip("\ufeff")
        kind = kind or detect.text_format(file.name, head)
        if (
            kind is None
            and roles == EDGES
            and len(files) == 1
            and not (options.columns or options.time)
        ):
            lines = decoding.LINE_END.split(head, SAMPLE_LINES)
            complete = len(lines) <= SAMPLE_LINES and len(start) < SAMPLE_BYTES
            kind = lists.list_format(file.name, lines if complete else lines[:-1], complete)
    if kind in (None, "edges", "matrix"):
        matrix = None
        if len(files) == 1:
            matrix = _matrix(file.name, start, lambda: decoding.unpacked(file), options, roles)
        return matrix or edge_lists.files_source(files, options, roles)
    if len(files) > 1:
        raise InputError(f"{path}: only edge lists and Parquet come in parts. Name one file.")
    if kind == "zip":
        return _archive(file, options, roles)
    if kind == "npy":
        return arrays.npy_source(file.name, decoding.whole(file), options, roles)
    if kind == "mat":
        from factions.io.edges.formats.matlab import matlab_source

        return matlab_source(file.name, decoding.whole(file), options)
    content = decoding.decode(file.name, decoding.whole(file), options.encoding or _declared(start))
    if kind in _MARKUP:
        return markup.markup_source(file.name, content, _MARKUP[kind], options)
    lines = decoding.LINE_END.split(content)
    if kind != "gml" and max(map(len, lines)) > limits.LINE_BYTES:
        raise InputError(f"{file}: a line {decoding.TOO_LONG}.")
    source = _BY_LINES[kind](file.name, lines, options)
    return (
        source if encoding == "utf-8" else replace(source, read_as=f"{source.read_as}, {encoding}")
    )


def _refuse_partitioned_text(path: StoragePath, files: list[StoragePath], roles: Roles) -> None:
    partitions = Partitions.of(path, files)
    for name in partitions.columns:
        below = any(f"/{name}=" in file.path[len(path.path) :] for file in files)
        bearing = affects_edges(name, partitions.values(name), roles)
        if below and bearing and not names_an_end_of(name, roles):
            raise InputError(
                f"{path}: is partitioned by {name}, which is read from folder names only for "
                "Parquet. Load it as a DataFrame first."
            )


def _declared(start: bytes) -> str | None:
    """Return the encoding that an XML declaration names, if there is one."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", start)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else None
        return name if name and decoding.keeps_ascii(name) else None
    except LookupError:
        return None


def _matrix(
    name: str,
    start: bytes,
    pieces: Callable[[], Iterator[bytes]],
    options: ReadOptions,
    roles: Roles,
) -> Source | None:
    if roles != EDGES or options.time is not None:
        return None
    layout, encoding = sample_text(name, start, options, MATRIX_SAMPLE_LINES)
    shape = grid.matrix_shape(name, layout, options)
    if shape is None:
        if options.format == "matrix":
            raise InputError(f"{name}: holds no adjacency matrix.")
        return None
    source = grid.grid_source(
        name, decoding.lines(name, pieces(), encoding), layout, shape, options
    )
    return replace(source, read_as=f"{source.read_as}, {encoding}")


def _archive(file: StoragePath, options: ReadOptions, roles: Roles) -> Source:
    members = archives.unzipped(file.name, content := decoding.whole(file), options.sheet)
    if members is None:
        return _workbook(file, content, options, roles)
    if isinstance(file.store, MemoryFile):
        raise InputError(f"{file}: is an archive inside an archive. Unpack it first.")
    if all(member.endswith(".npy") for member in members):
        return arrays.npz_source(file.name, members, options, roles)
    ((member, content),) = members.items()
    inner = StoragePath(
        f"{file}, {quoted(member)[1:-1]}", "", "/member", MemoryFile(DISK.system, content)
    )
    own = None if options.sheet and member.endswith(options.sheet) else options.sheet
    found = _source(inner, [inner], replace(options, sheet=own), roles)
    # As a plain Source, since executors cannot reach inside.
    plain = Source(**{field.name: getattr(found, field.name) for field in fields(Source)})
    return replace(plain, read_as=f"zip, {quoted(member)}, {found.read_as}")


def _workbook(file: StoragePath, book: bytes, options: ReadOptions, roles: Roles) -> Source:
    sheet, content = workbook.sheet_as_text(file.name, book, options.sheet)
    name, start = f"{file}, sheet {sheet}", content[:SAMPLE_BYTES]
    options = replace(options, delimiter=",", encoding="utf-8")
    source = _matrix(name, start, lambda: iter([content]), options, roles)
    if source is None:
        dialect = sniff(name, *sample_text(name, start, options), options, roles)
        read_as = dialect.describe().split(", ", 2)[2]
        source = Source(
            read_as,
            lambda: read_chunks(name, iter([content]), dialect),
            dialect.directed,
            **dialect.about,
        )
    return replace(source, read_as=f"xlsx, sheet {sheet}, {source.read_as}")
