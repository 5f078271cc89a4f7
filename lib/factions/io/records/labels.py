"""Read a label for each vertex: a truth file, or another tool's clustering."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.core.arrow import without_views
from factions.core.errors import InputError, quoted
from factions.core.ids import indices_of, number_ids
from factions.core.native import Array
from factions.io.edges.sources import open_source
from factions.io.tables.files import is_location
from factions.io.tables.objects import from_labels
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import LABELS


class Labels:
    """A label for each vertex. The file is read at once, so a bad one stops a run early."""

    def __init__(self, data: Any, where: str) -> None:
        self.where = where
        if isinstance(data := from_labels(data), pd.DataFrame):
            data = without_views(data)
            data = data.astype(dict.fromkeys(data.select_dtypes(bool), int))
        options = ReadOptions(format=None if is_location(data) else "edges")
        batches = list(open_source(data, options, LABELS).batches())
        self.vertices, vertex = number_ids([rows.src for rows in batches])
        _, label = number_ids([rows.dst for rows in batches])
        self._label = np.full(len(self.vertices) + 1, -1)  # the last is for unknown vertices
        self._label[vertex] = label
        if len(clash := vertex[self._label[vertex] != label]):
            raise InputError(f"{self.where}: {quoted(self.vertices[clash[0]])} has two labels.")

    @property
    def table(self) -> pa.Table:
        return pa.table({"vertex": self.vertices, "label": self._label[:-1]})

    def known(self, names: pa.Array) -> Array:
        """Return a number for each vertex's label, or -1 if it has none."""
        return np.asarray(self._label[indices_of(self.vertices, names)])

    def of(self, names: pa.Array) -> Array:
        """Return what `known` does, but refuse a file that labels none of the vertices."""
        label = self.known(names)
        if len(names) and (label < 0).all():
            raise InputError(
                f"{self.where}: names no vertex of the network, such as {quoted(names[0])}. "
                "Its columns should be vertex and label."
            )
        return label
