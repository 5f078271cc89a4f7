"""Excel workbooks. A sheet becomes comma-separated text, and is then read like any other."""

import csv
import io
import warnings
import zipfile
import zlib
from typing import Any

from factions.core.errors import InputError
from factions.io.tables import limits

_DAMAGE = (zipfile.BadZipFile, zlib.error, LookupError, ValueError, TypeError, OSError, SyntaxError)


def sheet_as_text(name: str, content: bytes, wanted: str | None) -> tuple[str, bytes]:
    """Return the name of the one sheet to read, and its rows as comma-separated text."""
    import openpyxl  # it parses with defusedxml, which expands no entities

    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        limits.check_unpacked(name, len(content), sum(part.file_size for part in parts))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            chosen = (sheet for sheet in book.worksheets if wanted in (None, sheet.title))
            texts = {sheet.title: text for sheet in chosen if (text := _text(name, sheet)).strip()}
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name}: not readable as an xlsx workbook ({error}).") from None
    if len(texts) != 1:
        raise InputError(
            f"{name}: one sheet with rows is needed, of {', '.join(book.sheetnames)}.",
            "Choose it with `--sheet`.",
        )
    return texts.popitem()


def _text(name: str, sheet: Any) -> bytes:
    sheet.reset_dimensions()  # what a file claims of its size can be far off, either way
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        writer.writerow(" ".join(_cell(value).splitlines()) for value in row)
        limits.check_whole_file(name, stream.tell())
        if number > limits.SHEET_ROWS:
            raise InputError(f"{name}: a sheet has more than Excel's {limits.SHEET_ROWS:,} rows.")
    return stream.getvalue().encode()


def _cell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)
