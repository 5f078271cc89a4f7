"""The options that say how to read an input. One that is None is worked out from the file."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from factions.core.errors import InputError, check_choice, check_whole

if TYPE_CHECKING:
    from factions.core.types import Merge, Scale
    from factions.io.tables.weights import SignMap

FORMATS = (
    "edges",
    "matrix",
    "parquet",
    "pajek",
    "mtx",
    "graphml",
    "gml",
    "gexf",
    "mat",
    "sif",
    "metis",
    "networkx",
)
MERGES, SCALES = ("mean", "sum", "last"), ("raw", "sign", "log")
SPACES, DOUBLE_COLON = " ", "::"
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": SPACES}


@dataclass(frozen=True)
class ReadOptions:
    directed: bool | None = None
    format: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    columns: str | Sequence[str | int] | None = None
    decimal: str | None = None
    comments: str | None = None
    skip_lines: int | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False
    signs: str | Mapping[Any, Any] | None = None
    merge: "Merge" = "mean"
    weights: "Scale" = "raw"
    time: str | int | None = None
    time_format: str | None = None
    # Whether --every or --window is a plain number, which says that numbers are no serial dates.
    plain_spans: bool = False

    def __post_init__(self) -> None:
        check_choice("merge", self.merge, MERGES)
        check_choice("weights", self.weights, SCALES)
        self.sign_map  # noqa: B018, which checks it
        if self.format is not None:
            check_choice("format", self.format, FORMATS)
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if self.skip_lines is not None:
            check_whole("skip_lines", self.skip_lines, 0, 500)
        mark = (self.separator or ",").replace(DOUBLE_COLON, ":")
        if len(mark) != 1 or not mark.isascii() or mark in '"\r\n':
            raise InputError(
                f"--delimiter must be one character, :: or one of {', '.join(DELIMITERS)}, "
                f"not {self.delimiter!r}."
            )
        if self.comments is not None and not self.comments.isascii():
            raise InputError(f"--comments must be ASCII characters or none, not {self.comments!r}.")
        if self.column_list is not None and not 2 <= len(self.column_list) <= 4:
            raise InputError(
                f"--columns must be SOURCE,TARGET[,WEIGHT[,SIGN]], not {self.columns!r}."
            )
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise InputError(f"--encoding {self.encoding!r} is not a text encoding.") from None

    @cached_property
    def sign_map(self) -> "SignMap | None":
        from factions.io.tables.weights import SignMap  # with numpy, which --help does without

        return None if self.signs is None else SignMap.of(self.signs)

    @property
    def separator(self) -> str | None:
        return {**DELIMITERS, "\\t": "\t"}.get(self.delimiter or "", self.delimiter)

    @property
    def column_list(self) -> list[str] | None:
        if self.columns is None:
            return None
        given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        return [str(column).strip() for column in given]
