"""Adjacency matrices in memory: scipy, numpy and pandas."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import scipy.sparse as sp

from factions.core.arrow import may_hold_text
from factions.core.errors import InputError, quoted
from factions.core.ids import id_array
from factions.core.native import Array
from factions.io.edges.axes import Axes, match_axes
from factions.io.edges.rows import Rows, Source, with_numbered_vertices
from factions.io.tables import roles
from factions.io.tables.options import ReadOptions


def matrix_source(where: str, read_as: str, matrix: Any, names: pa.Array | int = 0) -> Source:
    """Return a matrix as edges. `names` has the vertices' names, or the number of the first."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"{where}: an adjacency matrix is square, but this has shape {matrix.shape}. "
            "Pass a list of edges as a DataFrame or as delimited text."
        )
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{where}: the matrix holds {matrix.dtype} values, which are not weights.")
    entries = sp.coo_array(matrix if sp.issparse(matrix) else matrix.astype(float), copy=True)
    entries = entries.astype(np.float64)
    entries.sum_duplicates()  # scipy's own meaning of repeated entries
    row, col, weight = entries.row.astype(np.int64), entries.col.astype(np.int64), entries.data
    return entries_source(read_as, row, col, weight, names, matrix.shape[0])


def entries_source(
    read_as: str,
    row: Array,
    col: Array,
    weight: Array,
    names: pa.Array | int,
    size: int,
) -> Source:
    """Return a matrix's entries as edges, directed unless it is symmetric or triangular.

    Its gaps stay among the rows, for --missing to drop.
    """
    order = np.lexsort((col, row))
    for gaps in (row < col, row > col):  # one triangle, with NA throughout the other
        if size > 1 and gaps.sum() == size * (size - 1) // 2 and np.isnan(weight[gaps]).all():
            order = order[~gaps[order] & ~(np.isnan(weight) & (row == col))[order]]
            break
    row, col, weight = row[order], col[order], weight[order]
    src, dst = (
        pa.array(at + names) if isinstance(names, int) else names.take(at) for at in (row, col)
    )
    mirror = np.lexsort((row, col))
    symmetric = all(
        np.array_equal(a, b, equal_nan=True)
        for a, b in [(row, col[mirror]), (col, row[mirror]), (weight, weight[mirror])]
    )
    # One triangle may be edges listed once, or arcs: it says nothing.
    triangle = bool((row <= col).all() or (row >= col).all())
    directed = False if symmetric else None if triangle else True
    shape = "symmetric" if symmetric else "triangular" if triangle else "asymmetric"
    rows = Rows(src, dst, weight)
    rows = (
        with_numbered_vertices(rows, names, size)
        if isinstance(names, int)
        else rows._replace(isolated=names)
    )
    return Source.loaded(f"{read_as}, {shape}", rows, directed)


def vertex_names(where: str, labels: Sequence[Any]) -> pa.Array:
    """Return labels as ids: integers if all are integers, and otherwise text."""
    whole = all(isinstance(label, int | np.integer) for label in labels)
    names = id_array(labels) if whole else pa.array([str(label) for label in labels], pa.string())
    return distinct_names(where, names)


def distinct_names(where: str, names: pa.Array) -> pa.Array:
    index = pd.Index(names.to_numpy(zero_copy_only=False))
    if index.has_duplicates:
        raise InputError(
            f"{where}: two vertices are called {quoted(index[index.duplicated()][0])}."
        )
    return names


def frame_as_matrix(where: str, frame: pd.DataFrame, options: ReadOptions) -> Source | None:
    """Return a DataFrame as an adjacency matrix, or None if it is a list of edges."""
    forced = options.format == "matrix"
    if not forced and (options.format or options.columns or len(frame) > 2 * frame.shape[1]):
        return None
    titles = [str(name) for name in frame.columns]
    bare, named = isinstance(frame.columns, pd.RangeIndex), may_hold_text(frame.index)
    if isinstance(frame.index, pd.RangeIndex) and len(titles) > 2 and not bare:
        first = frame.iloc[:, 0]
        if match_axes(list(map(str, first)), titles[1:]):  # read without index_col
            frame, titles = frame.iloc[:, 1:].set_axis(first), titles[1:]
    numeric = all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    axes = match_axes(list(map(str, frame.index)), titles) if len(frame) else None
    labels, square = list(frame.index), len(frame) == len(titles)
    if axes is None and square and numeric and isinstance(frame.index, pd.RangeIndex):
        values = frame.to_numpy(float, na_value=np.nan)
        mirrored = np.allclose(values, values.T, equal_nan=True) or not np.nansum(
            abs(values.diagonal())
        )
        edges = roles.names_both_ends(titles, roles.EDGES) or any(roles.weight_matches(titles))
        if forced or (len(frame) > 2 and not edges and (mirrored or len(frame) > 4)):
            axes, labels = Axes.in_order(len(frame)), list(frame.columns)
    elif axes is None and square and numeric and (forced or (bare and len(frame) > 2 and named)):
        axes = Axes.in_order(len(frame))
    if axes is None and forced:
        raise InputError(f"{where}: an adjacency matrix is square, with one set of labels.")
    if axes is None or not (forced or not bare or len(frame) > 4 or named):
        return None
    names = vertex_names(where, [labels[at] for at in axes.rows])
    part = frame.iloc[axes.rows, axes.columns]
    matrix = part.to_numpy(float, na_value=np.nan) if numeric else part.to_numpy()
    return replace(matrix_source(where, "a DataFrame as a matrix", matrix, names), notes=axes.notes)


def two_mode_source(data: Any, options: ReadOptions) -> Source | None:
    """Return a matrix of sources by targets, or None if it is a DataFrame of edges."""
    names: list[Any] = [None, None]
    if isinstance(data, pd.DataFrame):
        numeric = all(map(pd.api.types.is_numeric_dtype, data.dtypes))
        labelled = may_hold_text(data.index) or all(axis.name for axis in data.axes)
        if options.columns or not (
            options.format == "matrix" or (numeric and labelled and not options.format)
        ):
            return None
        names = [vertex_names("the DataFrame", list(axis)) for axis in data.axes]
        data = data.to_numpy(float, na_value=np.nan) if numeric else data.to_numpy()
    elif isinstance(data, np.ndarray) and data.shape[-1] <= 4 and options.format != "matrix":
        raise InputError(
            f"An array of shape {data.shape} may be a list of edges or a matrix. Pass a DataFrame "
            "for edges, or `--format matrix`."
        )
    if len(data.shape) != 2 or data.dtype.kind not in "biuf":
        raise InputError(
            f"The matrix holds {data.dtype} in the shape {data.shape}, and no weights."
        )
    entries = sp.coo_array(data, dtype=np.float64, copy=True)
    entries.sum_duplicates()
    src, dst = (
        pa.array(at, pa.int64()) if own is None else own.take(at)
        for own, at in zip(names, (entries.row, entries.col), strict=True)
    )
    return Source.loaded("a matrix of sources by targets", Rows(src, dst, entries.data), None)
