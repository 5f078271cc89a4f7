"""The typed lists of shared keywords, by which a type checker knows them.

Their defaults, bounds and descriptions are in `pipeline/options.py` and `io/tables/options.py`.
"""

from typing import Any, TypedDict

from factions.core.types import TableLike
from factions.io.storage.paths import Location
from factions.io.tables.options import Codes, Columns, Merge, Scale, Signs
from factions.pipeline.options import EngineName
from factions.result import Result


class TextKeywords(TypedDict, total=False):
    delimiter: str | None
    encoding: str | None
    header: bool | None
    comments: str | None
    skip_lines: int | None
    sheet: str | None


class ReadKeywords(TextKeywords, total=False):
    directed: bool | None
    format: str | None
    columns: Columns | None
    decimal: str | None
    skip_bad_rows: bool
    signs: Signs | None
    missing: Codes | None
    two_mode: bool
    merge: Merge
    weights: Scale


class NetworkKeywords(ReadKeywords, total=False):
    engine: EngineName | None
    work_dir: Location | None
    threads: int | None


class OutKeywords(TypedDict, total=False):
    out: Location | None
    overwrite: bool


class AttributeKeywords(TypedDict, total=False):
    attributes: TableLike | None
    name: str | None


class TableKeywords(OutKeywords, NetworkKeywords):
    """Those of a job that makes a single table of a network."""


class FolderKeywords(AttributeKeywords, TableKeywords, total=False):
    tables: str | None


class AnalysisKeywords(FolderKeywords, total=False):
    since: Result[Any] | Location | None


class RecordKeywords(OutKeywords, TextKeywords, total=False):
    """Those of a job that reads a table of votes or of measurements."""

    transpose: bool | None
    missing: Codes | None
    ignore: Columns | None
