"""The options that say how to read an input. One that is None is worked out from the file."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from factions.core.errors import InputError
from factions.core.options import Options, option

if TYPE_CHECKING:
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
Columns = str | Sequence[str | int]
Signs = str | Mapping[Any, str | float]
Codes = str | float | Sequence[str | float]
Merge = Literal["mean", "sum", "last"]
Scale = Literal["raw", "sign", "log"]
SPACES, DOUBLE_COLON = " ", "::"
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": SPACES}


def as_list(given: Codes | None) -> list[str]:
    """Return the parts of an option that is one value, a list, or text with commas."""
    if isinstance(given, str):
        return [part.strip() for part in given.split(",") if part.strip()]
    parts = given if isinstance(given, Iterable) else [] if given is None else [given]
    return [str(part).strip() for part in parts]


@dataclass(frozen=True)
class TextOptions(Options):
    """How the file of any table is written."""

    delimiter: str | None = option(
        None, f"One character, or one of {', '.join(DELIMITERS)}. It is detected by default."
    )
    encoding: str | None = option(
        None, 'The text encoding, such as "utf-8" or "cp1251". It is detected by default.'
    )
    header: bool | None = option(
        None,
        "Whether the first row names the columns. It is detected by default.",
        opposite="no_header",
    )
    comments: str | None = option(
        None, 'The characters that start a comment line, or "none". The default is "#%".'
    )
    skip_lines: int | None = option(
        None, "The number of lines above the table. It is detected by default.", most=500
    )
    sheet: str | None = option(
        None, "The sheet, variable or archive member to read, in a file that has several."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        mark = (self.separator or ",").replace(DOUBLE_COLON, ":")
        if len(mark) != 1 or not mark.isascii() or mark in '"\r\n':
            raise InputError(
                f"`--delimiter` must be one character, :: or one of {', '.join(DELIMITERS)}, "
                f"not {self.delimiter!r}."
            )
        if self.comments is not None and not self.comments.isascii():
            raise InputError(
                f"`--comments` must be ASCII characters or none, not {self.comments!r}."
            )
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise InputError(f"`--encoding` {self.encoding!r} is not a text encoding.") from None

    @property
    def separator(self) -> str | None:
        return {**DELIMITERS, "\\t": "\t"}.get(self.delimiter or "", self.delimiter)


@dataclass(frozen=True)
class ReadOptions(TextOptions):
    """How a network is read."""

    directed: bool | None = option(
        None,
        "Whether a row is an arc or an undirected edge. The default is what the input states.",
        opposite="undirected",
    )
    format: str | None = option(
        None, "The file format. It is detected by default.", choices=FORMATS, metavar="NAME"
    )
    columns: Columns | None = option(
        None,
        "The columns SOURCE,TARGET[,WEIGHT[,SIGN]], by name or by position from 1. A weight A-B is "
        "one column less another, for signs that are spread over two flags or counts.",
    )
    decimal: str | None = option(
        None, "The decimal mark. It is detected by default.", choices=(".", ",")
    )
    skip_bad_rows: bool = option(
        False, "Whether to count and skip unreadable rows, instead of stopping at the first."
    )
    signs: Signs | None = option(
        None,
        'What words or codes in the sign column mean, such as "activates=+,2=-,*=drop".',
        metavar="MAP",
    )
    missing: Codes | None = option(
        None,
        "Drop the rows whose source, target or weight is this code, such as NA or -9, or one of "
        "several.",
        metavar="CODE",
        repeated=True,
    )
    two_mode: bool = option(
        False,
        "Whether sources and targets are different kinds of thing, such as users and films, even "
        "where their ids coincide. The result then says which `mode` each vertex is.",
    )
    merge: Merge = option("mean", "How several rows for one pair of vertices become one weight.")
    weights: Scale = option(
        "raw",
        "Whether merged weights are kept, reduced to their signs, or scaled to log(1 + size).",
    )
    # An analysis that reads times declares these two itself.
    time: str | int | None = None
    time_format: str | None = None
    # Whether --every or --window is a plain number, which says that numbers are no serial dates.
    plain_spans: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.sign_map  # noqa: B018, which checks it
        if self.column_list is not None and not 2 <= len(self.column_list) <= 4:
            raise InputError(
                f"`--columns` must be SOURCE,TARGET[,WEIGHT[,SIGN]], not {self.columns!r}."
            )

    @cached_property
    def sign_map(self) -> "SignMap | None":
        from factions.io.tables.weights import SignMap  # with numpy, which --help does without

        return None if self.signs is None else SignMap.of(self.signs)

    @property
    def missing_codes(self) -> list[str]:
        return as_list(self.missing)

    @property
    def column_list(self) -> list[str] | None:
        if self.columns is None:
            return None
        given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        return [str(column).strip() for column in given]
