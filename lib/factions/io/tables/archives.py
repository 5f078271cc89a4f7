"""Zip files: a workbook, NumPy's arrays, or one network among notes about it."""

import io
import posixpath
import re
import zipfile
import zlib

from factions.core.errors import InputError, quoted
from factions.io.tables import limits

_NOTES = re.compile(
    r"(^|/)(\.|__MACOSX/|(readme|licen[cs]e|citation|copying)\b[^/]*$)|\.(md|pdf)$", re.IGNORECASE
)
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    NotImplementedError,
    RuntimeError,
    EOFError,
    OSError,
    ValueError,
)


def unzipped(name: str, content: bytes, wanted: str | None) -> dict[str, bytes] | None:
    """Return all arrays of an .npz, or the one member to read, or None for a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = [m for m in archive.infolist() if m.file_size and not _NOTES.search(m.filename)]
        if any(member.filename.startswith("xl/") for member in members):
            return None
        if not members or not all(member.filename.endswith(".npy") for member in members):
            listed = ", ".join(quoted(member.filename) for member in members[:10]) or "none"
            members = [
                m for m in members if wanted in (None, m.filename, posixpath.basename(m.filename))
            ]
            if len(members) != 1:
                raise InputError(
                    f"{name}: one file is needed, of {listed}.", "Choose it with `--sheet`."
                )
        size = sum(member.file_size for member in members)
        limits.check_unpacked(name, len(content), size)
        limits.check_whole_file(name, size)
        # Other methods unpack without a bound on each step, whatever size the archive states.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise InputError(f"{name}: is not packed by deflate. Unpack it first.")
        return {m.filename: archive.open(m).read(m.file_size) for m in members}
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name}: not readable as a zip archive ({error}).") from None
