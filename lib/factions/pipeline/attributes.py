"""--attributes and --name: read before the work starts, and matched once the vertices are known."""

from collections.abc import Callable, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.errors import InputError, quoted
from factions.core.notes import add_notes
from factions.core.progress import log
from factions.io.edges.modes import MODES, join_modes, plain_ids, with_mode
from factions.io.records.attributes import Attributes
from factions.io.tables.files import is_location
from factions.io.tables.options import ReadOptions
from factions.io.tables.reader import read_table
from factions.pipeline.engines import Engine
from factions.pipeline.inputs import Input
from factions.pipeline.options import AttributeOptions
from factions.pipeline.two_mode import names_of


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

    def match_vertices(self, names: Callable[[], pa.Array], source: Input) -> Attributes | None:
        """Match the table's rows to the vertices. Without a table, use the input's attributes."""
        reserved, given = self.reserved, source.given
        if self.frame is not None:
            known = names()
            if source.reading.two_mode:
                found = self._match_modes(self.frame, known, given.source.end_names)
            else:
                found = Attributes.of(self.where, self.frame, self.name, known, reserved=reserved)
            key, matched = quoted(found.about["key"]), found.about["matched"]
            log.info("Attributes: column %s matches %d of %d vertices.", key, matched, len(known))
            add_notes(*found.notes)
            return found
        if (own := given.source.attributes) is not None and not source.reading.two_mode:
            found = Attributes.of(
                given.label, own, self.name, names(), keyed=True, reserved=reserved
            )
            found.about["key"] = None
            add_notes(*found.notes)
            return found
        if self.name is not None:
            raise InputError("`--name` is a column of `--attributes`, and there are none.")
        return None

    def _match_modes(
        self, frame: pd.DataFrame, names: pa.Array, end_names: Sequence[str]
    ) -> Attributes:
        """Match a table by a column that is named as one end is, by modes and ids, or by ids."""
        if {"vertex", "mode"} <= set(frame) and frame["mode"].isin(MODES).all():
            frame = join_modes(frame).drop(columns="mode")
        match = partial(Attributes.of, self.where, frame, self.name, reserved=self.reserved)
        ends = [(mode, end) for mode, end in zip(MODES, end_names, strict=False) if end in frame]
        for mode, end in ends if len(ends) == 1 else ():
            with suppress(InputError):  # a column may have an end's name by chance
                found = match(plain_ids(names.filter(pc.starts_with(names, mode)), True))
                if found.about["key"] == end:
                    return replace(found, keys=with_mode(mode, found.keys))
        if any(
            str(cell).startswith(("source:", "target:")) for cell in frame.head(1).to_numpy().flat
        ):
            return match(names)
        found = match(plain_ids(names, True).unique())
        return replace(found, keys=names_of(found.keys, names, self.where))
