"""--attributes and --name: read before the work starts, and matched once the vertices are known."""

from collections.abc import Callable, Set
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.core.notes import add_notes
from factions.core.progress import log
from factions.io.records.attributes import Attributes
from factions.io.tables.files import is_location
from factions.io.tables.options import ReadOptions
from factions.io.tables.reader import read_table
from factions.pipeline.engines import Engine, Recognised
from factions.pipeline.options import AttributeOptions


def _read(table: Any, encoding: str | None) -> pd.DataFrame:
    """--encoding describes the network, so it applies here only if the table needs one too."""
    try:
        return read_table(table, ReadOptions())
    except InputError:
        if encoding is None:
            raise
        return read_table(table, ReadOptions(encoding=encoding))


class AttributeTable(NamedTuple):
    """The table that --attributes names, if any.

    `where` is what messages call it, and `reserved` has the names of the columns that the
    attributes will stand beside.
    """

    where: str
    frame: pd.DataFrame | None
    name: str | None
    reserved: Set[str]

    @classmethod
    def of(
        cls, options: AttributeOptions, reserved: Set[str], encoding: str | None, engine: Engine
    ) -> "AttributeTable":
        given = options.attributes
        frame = None if given is None else _read(engine.fetch(given), encoding)
        where = str(given) if is_location(given) else "the attributes"
        return cls(where, frame, options.name, reserved)

    def match_vertices(self, names: Callable[[], pa.Array], given: Recognised) -> Attributes | None:
        """Match the table's rows to the vertices. Without a table, use the input's attributes."""
        reserved = self.reserved
        if self.frame is not None:
            found = Attributes.of(
                self.where, self.frame, self.name, known := names(), reserved=reserved
            )
            key, matched = quoted(found.about["key"]), found.about["matched"]
            log.info("Attributes: column %s matches %d of %d vertices.", key, matched, len(known))
            add_notes(*found.notes)
            return found
        if (own := getattr(given.source, "attributes", None)) is not None:
            found = Attributes.of(
                given.label, own, self.name, names(), keyed=True, reserved=reserved
            )
            found.about["key"] = None
            add_notes(*found.notes)
            return found
        if self.name is not None:
            raise InputError("`--name` is a column of `--attributes`, and there are none.")
        return None
