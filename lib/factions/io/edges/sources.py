"""Recognise whatever a user passes as a network, and hand it to its reader."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from factions.core.errors import InputError
from factions.io.edges import graphs, matrices, typed
from factions.io.edges.files import file_source
from factions.io.edges.rows import Rows, Source
from factions.io.storage.paths import StoragePath
from factions.io.tables.files import input_path, is_location, table_name
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES, Roles


def open_source(data: Any, options: ReadOptions, roles: Roles = EDGES) -> Source:
    source, signs = _recognised(data, options, roles), options.sign_map
    if signs is None or source.signs_applied:
        return source
    if signs.listed(["0"]) and "matrix" in source.read_as.lower():
        raise InputError("`--signs` cannot give 0 a meaning in a matrix, where it is no edge.")

    def batches() -> Iterator[Rows]:
        return (rows._replace(weight=signs.of_numbers(rows.weight)) for rows in source.batches())

    return replace(source, batches=batches)


def _recognised(data: Any, options: ReadOptions, roles: Roles) -> Source:
    if table_name(data) is not None:
        raise InputError(f"{data} is in a catalog, which Spark reads. Add `--engine spark`.")
    if is_location(data) or isinstance(data, StoragePath):
        path = data if isinstance(data, StoragePath) else input_path(data)
        try:
            return file_source(path, options, roles)
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error}).") from None
    if isinstance(data, pd.DataFrame):
        return typed.frame_source(data, options, roles)
    if sp.issparse(data) or isinstance(data, np.ndarray):
        return matrices.matrix_source("the matrix", "a matrix", data)
    if hasattr(data, "is_directed") and hasattr(data, "adj"):
        return graphs.networkx_source(data, options)
    raise InputError(
        f"Cannot read a network from a {type(data).__name__}. Pass a path, a pandas or Spark "
        "DataFrame, a scipy matrix or a networkx graph."
    )
