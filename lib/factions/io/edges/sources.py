"""Recognise whatever a user passes as a network, and hand it to its reader."""

import os
from collections.abc import Iterator
from dataclasses import replace
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from factions.core.errors import InputError
from factions.io.edges import graphs, matrices, typed
from factions.io.edges.files import file_source
from factions.io.edges.rows import Rows, Source
from factions.io.storage.places import Location, Place
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES, Roles

SAMPLES = {"sample:wordnet": "wordnet.csv.gz"}


def is_location(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def table_name(data: Any) -> str | None:
    """Of `table:NAME`, unless a file is called that."""
    named = isinstance(data, str) and data.startswith("table:") and not os.path.exists(data)
    return data.removeprefix("table:") if named else None


def input_place(location: Location) -> Place:
    name = os.fspath(location)
    if not name.startswith("sample:"):
        return Place.of(name, writing=False)
    if name not in SAMPLES:
        raise InputError(f"There is no {name}. The bundled samples are: {', '.join(SAMPLES)}.")
    return Place.of(str(resources.files("factions.datasets") / "samples" / SAMPLES[name]))


def open_source(data: Any, options: ReadOptions, roles: Roles = EDGES) -> Source:
    source, signs = _recognised(data, options, roles), options.sign_map
    if signs is None or source.took_signs:
        return source
    if signs.listed(["0"]) and "matrix" in source.how.lower():
        raise InputError("--signs cannot give 0 a meaning in a matrix, where it is no edge.")

    def batches() -> Iterator[Rows]:
        return (rows._replace(weight=signs.of_numbers(rows.weight)) for rows in source.batches())

    return replace(source, batches=batches)


def _recognised(data: Any, options: ReadOptions, roles: Roles) -> Source:
    if table_name(data) is not None:
        raise InputError(f"{data} is in a catalog, which Spark reads. Add --engine spark.")
    if is_location(data) or isinstance(data, Place):
        place = data if isinstance(data, Place) else input_place(data)
        try:
            return file_source(place, options, roles)
        except OSError as error:
            raise InputError(f"{place}: cannot be read ({error}).") from None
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
