"""Recognise whatever a user passes as a network, and hand it to its reader."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from io import IOBase
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import scipy.sparse as sp

from factions.core.errors import InputError
from factions.io.edges import graphs, matrices, typed
from factions.io.edges.files import file_source
from factions.io.edges.gaps import has_code
from factions.io.edges.modes import no_direction
from factions.io.edges.rows import Rows, Source
from factions.io.storage.paths import StoragePath
from factions.io.tables.files import input_path, is_location, table_name
from factions.io.tables.objects import from_arrow_stream, from_tuples, kind_of
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES, Roles


def open_source(data: Any, options: ReadOptions, roles: Roles = EDGES) -> Source:
    source, signs = _recognised(data, options, roles), options.sign_map
    if source.is_finished:
        return source
    is_matrix = "matrix" in source.read_as.lower()
    if signs is not None and signs.listed(["0"]) and is_matrix:
        raise InputError("`--signs` cannot give 0 a meaning in a matrix, where it is no edge.")
    if options.two_mode and source.directed is False and not is_matrix:
        raise no_direction("this input")
    if options.two_mode and is_matrix:  # whose shape then says nothing of direction
        source = replace(source, directed=None)
    finish = partial(_finished, str(data) if is_location(data) else "the matrix", options)
    return replace(source, batches=lambda: map(finish, source.batches()))


def _finished(where: str, options: ReadOptions, rows: Rows) -> Rows:
    """Apply the options about meaning to the rows of a format whose weights are plain numbers."""
    count, signs = len(rows.weight), options.sign_map
    if codes := options.missing_codes:
        keep = ~has_code(rows[:2], [pa.array(rows.weight)], codes)
        rows = rows._replace(
            src=rows.src.filter(keep), dst=rows.dst.filter(keep), weight=rows.weight[keep]
        )
    for at in np.flatnonzero(~np.isfinite(rows.weight)):
        if options.two_mode or rows.src[at] != rows.dst[at]:  # a diagonal may have gaps
            raise InputError(
                f"{where}, row {rows.src[at]}, column {rows.dst[at]}: weight {rows.weight[at]} is "
                "not a finite number. Write 0 where there is no edge, or pass `--missing NA`."
            )
    weight = rows.weight if signs is None else signs.of_numbers(rows.weight)
    return rows._replace(weight=weight).finished(options, count - len(weight))


def _recognised(data: Any, options: ReadOptions, roles: Roles) -> Source:
    if table_name(data) is not None:
        raise InputError(f"{data} is in a catalog, which Spark reads. Add `--engine spark`.")
    if is_location(data) or isinstance(data, StoragePath):
        path = data if isinstance(data, StoragePath) else input_path(data)
        try:
            return file_source(path, options, roles)
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error}).") from None
    is_matrix = sp.issparse(data) or isinstance(data, np.ndarray)
    if options.two_mode and roles == EDGES and (is_matrix or isinstance(data, pd.DataFrame)):
        if (found := matrices.two_mode_source(data, options)) is not None:
            return found
        options = replace(options, format="edges")
    if isinstance(data := from_arrow_stream(data), pd.DataFrame):
        return typed.frame_source(data, options, roles)
    if is_matrix:
        return matrices.matrix_source("the matrix", "a matrix", data)
    if hasattr(data, "is_directed") and hasattr(data, "adj"):
        return graphs.networkx_source(data, options)
    if hasattr(data, "get_edgelist") and hasattr(data, "vs"):
        return graphs.igraph_source(data, options)
    if isinstance(data, Iterable) and not isinstance(data, Mapping | bytes | pd.Series | IOBase):
        edges = from_tuples(data)
        return typed.frame_source(edges, replace(options, format="edges"), roles, "the list")
    raise InputError(
        f"Cannot read a network from {kind_of(data)}. Pass a path, a DataFrame, a list of tuples, "
        "a scipy matrix, or a graph of networkx or igraph."
    )
