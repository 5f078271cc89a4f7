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
from factions.io.edges.text.dialect import SAMPLE_BYTES, SAMPLE_LINES, sniff
from factions.io.storage.places import Place, is_hidden
from factions.io.storage.stores import DISK, OneFile
from factions.io.tables import archives, decoding, detect, limits, workbook
from factions.io.tables.lakes import committed, refuse_lakes
from factions.io.tables.options import ReadOptions
from factions.io.tables.partitions import Partitions
from factions.io.tables.roles import EDGES, Roles, bears_on_edges, names_an_end_of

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


def file_source(place: Place, options: ReadOptions, roles: Roles) -> Source:
    return _source(place, files_of(place), options, roles)


def _source(place: Place, files: list[Place], options: ReadOptions, roles: Roles) -> Source:
    file, start = files[0], decoding.head(files[0], SAMPLE_BYTES)
    kind = detect.binary_format(file.name, start) or options.format
    if kind == "parquet":
        return parquet.parquet_source(place, files, options, roles)
    _refuse_partitioned_text(place, files, roles)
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
        raise InputError(f"{place}: only edge lists and Parquet come in parts. Name one file.")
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
    return source if encoding == "utf-8" else replace(source, how=f"{source.how}, {encoding}")


def files_of(place: Place) -> list[Place]:
    if not place.exists():
        raise InputError(f"{place}: no such file or folder.")
    files = [place] if place.size() else []
    if place.is_folder():
        sizes = place.all_files()
        files = [file for file, size in sizes.items() if size and not is_hidden(file.base)]
        files = committed(files, [file for file in sizes if file.base.startswith("_")])
    refuse_lakes(place, files)
    if not files:
        raise InputError(f"{place}: is empty, or is a pipe. Name a file that holds a network.")
    if (
        len({file.base.partition(".")[2].removesuffix(".gz").rpartition(".")[2] for file in files})
        > 1
    ):
        listed = ", ".join(file.base for file in files[:5])
        raise InputError(f"{place}: its files ({listed}) are not parts of one table. Name one.")
    return files


def _refuse_partitioned_text(place: Place, files: list[Place], roles: Roles) -> None:
    partitions = Partitions.of(place, files)
    for name in partitions.columns:
        below = any(f"/{name}=" in file.path[len(place.path) :] for file in files)
        bearing = bears_on_edges(name, partitions.values(name), roles)
        if below and bearing and not names_an_end_of(name, roles):
            raise InputError(
                f"{place}: is partitioned by {name}, which is read from folder names only for "
                "Parquet. Load it as a DataFrame first."
            )


def _declared(start: bytes) -> str | None:
    """The encoding that XML names for itself."""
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
    layout, encoding = edge_lists.sample_layout(name, start, options, MATRIX_SAMPLE_LINES)
    shape = grid.matrix_shape(name, layout, options)
    if shape is None:
        if options.format == "matrix":
            raise InputError(f"{name}: holds no adjacency matrix.")
        return None
    source = grid.grid_source(
        name, decoding.lines(name, pieces(), encoding), layout, shape, options
    )
    return replace(source, how=f"{source.how}, {encoding}")


def _archive(file: Place, options: ReadOptions, roles: Roles) -> Source:
    members = archives.unzipped(file.name, content := decoding.whole(file), options.sheet)
    if members is None:
        return _workbook(file, content, options, roles)
    if isinstance(file.store, OneFile):
        raise InputError(f"{file}: is an archive inside an archive. Unpack it first.")
    if all(member.endswith(".npy") for member in members):
        return arrays.npz_source(file.name, members, options, roles)
    ((member, content),) = members.items()
    inner = Place(f"{file}, {quoted(member)[1:-1]}", "", "/member", OneFile(DISK.system, content))
    own = None if options.sheet and member.endswith(options.sheet) else options.sheet
    found = _source(inner, [inner], replace(options, sheet=own), roles)
    # As a plain Source, since executors cannot reach inside.
    plain = Source(**{field.name: getattr(found, field.name) for field in fields(Source)})
    return replace(plain, how=f"zip, {quoted(member)}, {found.how}")


def _workbook(file: Place, book: bytes, options: ReadOptions, roles: Roles) -> Source:
    sheet, content = workbook.sheet_as_text(file.name, book, options.sheet)
    name, start = f"{file}, sheet {sheet}", content[:SAMPLE_BYTES]
    options = replace(options, delimiter=",", encoding="utf-8")
    source = _matrix(name, start, lambda: iter([content]), options, roles)
    if source is None:
        dialect = sniff(name, *edge_lists.sample_layout(name, start, options), options, roles)
        how = dialect.describe().split(", ", 2)[2]
        source = Source(
            how,
            lambda: read_chunks(name, iter([content]), dialect),
            dialect.directed,
            **dialect.about,
        )
    return replace(source, how=f"xlsx, sheet {sheet}, {source.how}")
