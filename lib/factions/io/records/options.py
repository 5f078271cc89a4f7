"""How to read a table of votes or measurements, beyond how its file is written."""

from dataclasses import dataclass

from factions.core.options import Options, option
from factions.io.tables.options import Codes, Columns


@dataclass(frozen=True)
class RecordOptions(Options):
    transpose: bool | None = option(
        None,
        "Whether the voters are the columns, or the variables the rows. By default the layout of "
        "votes is detected, and variables are columns, with a warning if the table suggests not.",
        opposite="no_transpose",
    )
    missing: Codes | None = option(
        None,
        "A code that stands for a missing value or an absence, such as -99, or several. Empty "
        "cells, NA and ? always do.",
        metavar="CODE",
        repeated=True,
    )
    ignore: Columns | None = option(
        None, "Columns to leave out, by name or by position from 1.", metavar="COLUMNS"
    )
    # `build votes` declares this.
    merge: str | None = None
