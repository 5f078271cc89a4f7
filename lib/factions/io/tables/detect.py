"""Tell formats apart by their content. A file's name proves nothing."""

import re

from factions.core.errors import InputError

_STARTS = {
    "mtx": r"%%?matrixmarket",
    "pajek": r"(\s*%.*\n)*\s*\*(vertices|network)\b",
    "graphml": r"\s*<[\s\S]*?<?graphml[\s>]",
    "gexf": r"\s*<[\s\S]*?<?gexf[\s>]",
    "gml": r"(\s*(#|creator\b|version\b|comment\b).*\n)*\s*graph\s*\[",
}
_UNREAD_TEXT = {
    "UCINET DL": r"\s*dl(\s*\n\s*|[ ,]+)(n|nr|format)\b",
    "JSON": r'\s*(\{\s*"|\[\s*[\[{])',
    "Graphviz DOT": r'\s*(strict\s+)?(di)?graph\s*[\w"]*\s*\{',
    "GDF": r"\s*nodedef>",
    "XML or HTML": r"\s*<(\?xml|!doctype|html)",
    "Git LFS pointer": r"version https://git-lfs",
}
_UNREAD_BYTES = {
    b"\xd0\xcf\x11\xe0": "old Excel (.xls)",
    b"\x89HDF": "HDF5",
    b"\xfd7zXZ": "xz",
    b"ARROW1": "Feather",
    **{bytes([0x80, protocol]): "pickle" for protocol in range(2, 6)},
}
_SNIFFED_CHARACTERS = 20_000


def _refuse(name: str, kind: str) -> InputError:
    return InputError(
        f"{name}: this is in {kind} format, which factions does not read. "
        "Save it as an edge list, Parquet, xlsx, Pajek or GraphML."
    )


def binary_format(name: str, start: bytes) -> str | None:
    for magic, kind in _UNREAD_BYTES.items():
        if start.startswith(magic):
            raise _refuse(name, kind)
    if start[257:262] == b"ustar":
        raise InputError(f"{name}: this is a tar archive. Unpack it, and name the network's file.")
    if start.startswith(b"PAR1") and b"\0" in start:
        return "parquet"
    if start.startswith(b"PK\x03\x04"):
        return "zip"
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    return "mat" if start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI") else None


def text_format(name: str, start: str) -> str | None:
    """Return the format that the start of a text shows, or None for delimited text."""
    # Blank lines go first, or the patterns would try every way to divide them.
    lines = (line.strip() for line in start[:_SNIFFED_CHARACTERS].lower().splitlines())
    start = "\n".join(filter(None, lines))
    for kind, pattern in _STARTS.items():
        if re.match(pattern, start):
            return kind
    for kind, pattern in _UNREAD_TEXT.items():
        if re.match(pattern, start):
            raise _refuse(name, kind)
    return None
