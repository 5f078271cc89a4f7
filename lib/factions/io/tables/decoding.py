"""Turn a file's bytes into text: decompress it, detect its encoding, and cut it at lines."""

import codecs
import re
from collections.abc import Iterator

import pyarrow as pa

from factions.core.errors import InputError
from factions.io.storage.paths import StoragePath
from factions.io.storage.stores import RemoteStore
from factions.io.tables import limits

CHUNK_BYTES = 1 << 22
LINE_END = re.compile(r"\r\n|\r|\n")
_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY": "bz2", rb"\x28\xb5\x2f\xfd": "zstd"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Code page 1252 as western languages use it: an accent or two beside plain letters, or a dash.
_WESTERN = re.compile(
    r"(?<=[A-Za-z])[À-ÿŠšŽžŒœ\u2019]{1,2}|[À-ÿŠšŽžŒœ]{1,2}(?=[A-Za-z])|[\u2013\u2014\xa0]"
)


def _preview(file: StoragePath) -> bytes | None:
    return file.store.first_lines(file.path) if isinstance(file.store, RemoteStore) else None


def _compression_of(start: bytes) -> str | None:
    return next((name for magic, name in _COMPRESSIONS.items() if re.match(magic, start)), None)


def compression(file: StoragePath) -> str | None:
    return _compression_of(_preview(file) or file.read(8))


def unpacked(file: StoragePath, size: int = CHUNK_BYTES) -> Iterator[bytes]:
    """Yield a file's bytes in pieces, decompressed according to its content and not its name."""
    packing, packed, total = _compression_of(file.read(8)), file.size(), 0
    try:
        with file.open() as raw:
            stream = pa.CompressedInputStream(raw, packing) if packing else raw
            while piece := stream.read(size):
                total += len(piece)
                limits.check_unpacked(file.name, packed, total)
                yield piece
    except OSError as error:
        if not packing:
            raise
        raise InputError(f"{file}: the {packing} data is damaged or cut short ({error}).") from None


def head(file: StoragePath, size: int) -> bytes:
    if (shown := _preview(file)) and not _compression_of(shown):
        return shown[:size]
    return next(unpacked(file, size), b"")


def whole(file: StoragePath) -> bytes:
    limits.check_whole_file(file.name, file.size())
    content = bytearray()
    for piece in unpacked(file):
        content += piece
        limits.check_whole_file(file.name, len(content))
    return bytes(content)


def detect_encoding(name: str, start: bytes, stated: str | None) -> str:
    marked = next((code for mark, code in _MARKS.items() if start.startswith(mark)), None)
    if marked or stated:
        return codecs.lookup(marked or stated or "").name
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > len(start[:2000]) / 8 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\0" in start:
        raise InputError(f"{name}: this is not text, nor any format that factions reads.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError as error:
        some_utf8 = not start.decode("utf-8", "ignore").isascii()
        if some_utf8 or not _WESTERN.sub("", start.decode("cp1252", "replace")).isascii():
            line = len((start[: error.start] + b".").splitlines())
            raise InputError(f"{name}, line {line}: {undecodable(start, error, 'utf-8')}") from None
        return "cp1252"
    return "utf-8"


def undecodable(content: bytes, error: UnicodeDecodeError, encoding: str) -> str:
    return (
        f"byte 0x{content[error.start]:02x} is not {encoding} text. Name the file's encoding with "
        "`--encoding`, such as cp1252 (western), cp1250 (central European) or cp1251 (Cyrillic)."
    )


def decode(name: str, content: bytes, stated: str | None) -> str:
    encoding = detect_encoding(name, content, stated)
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        raise InputError(f"{name}: {undecodable(content, error, encoding)}") from None


def keeps_ascii(encoding: str) -> bool:
    """Tell whether line breaks show in the raw bytes, so that any part can be read alone."""
    return "\n,a".encode(encoding) == b"\n,a" and not encoding.startswith(("iso2022", "utf-7"))


def line_chunks(name: str, pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """Yield chunks of whole lines, recoded as UTF-8 unless the encoding `keeps_ascii`."""
    if not keeps_ascii(encoding):
        pieces = _recoded(name, pieces, encoding)
    rest = b""
    for piece in pieces:
        piece = rest + piece
        # A final CR may be half of a CRLF, so it waits for the next piece.
        cut = max(piece.rfind(b"\n"), piece.rfind(b"\r", 0, -1)) + 1
        rest = piece[cut:]
        if cut:
            yield piece[:cut]
        if len(rest) > limits.LINE_BYTES + 1:
            raise InputError(f"{name}: a line {TOO_LONG}.")
    if rest:
        yield rest


TOO_LONG = f"is longer than the limit of {limits.LINE_BYTES >> 20} MiB"


def _recoded(name: str, pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(pieces, encoding):
            yield text.encode()
    except UnicodeError as error:
        raise InputError(f"{name}: not {encoding} text ({error}). Pass `--encoding`.") from None


def lines(name: str, pieces: Iterator[bytes], encoding: str) -> Iterator[str]:
    for chunk in line_chunks(name, pieces, encoding):
        content = decode(name, chunk, encoding if keeps_ascii(encoding) else "utf-8")
        yield from LINE_END.split(content.removesuffix("\n").removesuffix("\r"))
