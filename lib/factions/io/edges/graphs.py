"""Graphs as objects with attributes: networkx, igraph, and the formats read through them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.core.arrow import from_series
from factions.core.errors import InputError
from factions.core.ids import id_array
from factions.io.edges import typed
from factions.io.edges.matrices import vertex_names
from factions.io.edges.modes import no_direction
from factions.io.edges.rows import Source
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES, names_an_end


def networkx_source(graph: Any, options: ReadOptions) -> Source:
    where = "the networkx graph"
    index = {node: at for at, node in enumerate(graph)}
    edges = [(index[u], index[v], data) for u, v, data in graph.edges(data=True)]
    names = vertex_names(where, list(graph))
    source = attributed_source(
        where, "a networkx graph", names, edges, graph.is_directed(), options
    )
    return with_attributes(source, names, [data for _, data in graph.nodes(data=True)])


def igraph_source(graph: Any, options: ReadOptions) -> Source:
    where, nodes = "the igraph graph", [vertex.attributes() for vertex in graph.vs]
    names = vertex_names(where, [node.get("name", at) for at, node in enumerate(nodes)])
    edges = [(edge.source, edge.target, edge.attributes()) for edge in graph.es]
    source = attributed_source(where, "an igraph graph", names, edges, graph.is_directed(), options)
    return with_attributes(source, names, nodes)


def with_attributes(source: Source, names: pa.Array, nodes: Sequence[dict[Any, Any]]) -> Source:
    """Add those attributes of the vertices that are single values and differ from the id."""
    plain = ({str(k): v for k, v in node.items() if pd.api.types.is_scalar(v)} for node in nodes)
    frame, ids = pd.DataFrame(plain, dtype=object), names.cast(pa.string()).to_pylist()
    frame = frame[[title for title in frame if list(map(str, frame[title])) != ids]]
    if frame.empty:
        return source
    frame.insert(0, " " * (1 + max(map(len, frame))), names.to_pylist())
    return replace(source, attributes=frame)


def attributed_source(
    where: str,
    read_as: str,
    names: pa.Array,
    edges: Sequence[tuple[int, int, dict[str, Any]]],
    directed: bool | None,
    options: ReadOptions,
) -> Source:
    """Return edges between numbered vertices, with a weight chosen among their attributes."""
    if options.two_mode and directed is False:
        raise no_direction(where)
    ends = np.array([edge[:2] for edge in edges], np.int64).reshape(-1, 2)
    frame = pd.DataFrame([edge[2] for edge in edges], index=range(len(edges))).rename(columns=str)
    frame = frame.loc[:, [not names_an_end(name) for name in frame.columns]]
    frame.insert(0, "source", "")
    frame.insert(1, "target", "")
    if frame.columns.has_duplicates:
        raise InputError(f"{where}: two edge attributes have one name.")
    # A sign that only a few edges state must still be seen, and so must the last kinds of edge.
    rare = frame.loc[frame.notna().idxmax().unique()] if len(frame) else frame
    step = 1 + len(frame) // typed.SAMPLE_ROWS
    head = frame if step == 1 else pd.concat([frame.iloc[::step], rare])
    selection = typed.select(where, head, options, EDGES, fixed_ends=True)
    numbers = [
        frame[name].astype(object).where(frame[name].notna(), 1)
        for name in selection.value_columns[2:]
    ]
    numbers += [frame[name] for name in selection.names[len(selection.value_columns) :]]
    arrays = [names.take(ends[:, 0]), names.take(ends[:, 1]), *map(from_series, numbers)]
    rows = typed.to_rows(where, pa.table(arrays, selection.names), selection)
    rows = rows if options.two_mode else rows._replace(isolated=names)  # which have no mode
    weights = selection.read_as.split(", ", 2)[2]
    return Source.loaded(f"{read_as}, {weights}", rows, directed, **selection.about)


def listed_source(
    where: str,
    read_as: str,
    edges: Sequence[tuple[str, str, dict[str, Any]]],
    isolated: Sequence[str],
    options: ReadOptions,
) -> Source:
    """Return edges between text ids, from a format that does not state their direction."""
    ids = dict.fromkeys([*(end for edge in edges for end in edge[:2]), *isolated])
    index = {name: at for at, name in enumerate(ids)}
    numbered = [(index[u], index[v], data) for u, v, data in edges]
    return attributed_source(where, read_as, id_array(list(ids)), numbered, None, options)


def chosen_names(ids: Sequence[Any], nodes: Sequence[dict[str, Any]]) -> tuple[pa.Array, str]:
    """Return the vertices' labels if all differ, or else their ids, and words that say which."""
    for key in ("label", "name", "Label", "Name"):
        labels = [str(node[key]) for node in nodes if node.get(key) not in (None, "")]
        if len(set(labels)) == len(ids) > 0:
            return id_array(labels), f"vertices by {key}"
    return id_array(ids), "vertices by id"
