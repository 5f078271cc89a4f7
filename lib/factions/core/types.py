"""The types in public signatures.

Protocols stand for other libraries, to avoid importing them.
"""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, Protocol

import pandas as pd
from typing_extensions import TypeVar


class SparkFrame(Protocol):
    """A Spark DataFrame, classic or through Connect."""

    def toPandas(self) -> Any: ...


class Graph(Protocol):
    """A graph of networkx or igraph."""

    def is_directed(self) -> bool: ...


class ArrowTable(Protocol):
    """A table of polars, DuckDB, pyarrow, or any other library that speaks Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


class Matrix(Protocol):
    """An adjacency matrix of scipy or numpy."""

    def diagonal(self) -> Any: ...


# The kind of DataFrame that a call gives back: Spark's if it was given one, else pandas'.
Table = TypeVar("Table", bound=pd.DataFrame | SparkFrame, default=pd.DataFrame)

Frame_co = TypeVar("Frame_co", covariant=True)


class SparkInput(Protocol[Frame_co]):
    """A Spark DataFrame as an input, from which a type checker infers `Table`.

    If the input were typed as `Table` itself, a checker without pandas' stubs would take a Network
    for a table.
    """

    def distinct(self) -> Frame_co: ...


Vertex = str | int
# A small table beside the network, such as labels: a path, table:NAME, or a DataFrame.
TableLike = str | os.PathLike[str] | pd.DataFrame | SparkFrame | ArrowTable
# Labels of vertices: a table `vertex, label`, a Series, a dict, or a set for each group.
LabelsLike = TableLike | pd.Series | Mapping[Any, Any] | Sequence[Set[Any]]
EdgeList = Iterable[tuple[Any, ...]]
