"""Results as networkx graphs, as GraphML for Gephi, and as CSV for a spreadsheet."""

import csv
import io
import re
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from factions.core.errors import InputError, quoted
from factions.io.results.spreadsheets import escape_formulas
from factions.io.results.writing import OutFile
from factions.report import layout
from factions.report.maps import ResultMap
from factions.report.views import FOE, FRIEND, ResultTables, one_group
from factions.report.wording import wording_of

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the rows as dicts, without their missing values."""
    rows = table.astype(object).to_dict("records")
    return [
        {key: value for key, value in row.items() if np.ndim(value) or not pd.isna(value)}
        for row in rows
    ]


def _empty_graph(result: ResultTables) -> nx.Graph:
    has_arcs = wording_of(result.run).keeps_arcs and result.run["input"]["directed"]
    return nx.DiGraph() if has_arcs else nx.Graph()


def vertex_graph(result: ResultTables) -> nx.Graph:
    """Return a graph of all members. Those on the map have its positions and edges."""
    result_map = ResultMap(result)
    dots = result_map.vertices().dots.set_index("vertex")
    nodes = result.members.drop_duplicates("vertex").set_index("vertex")
    nodes = nodes.rename(columns={axis: f"attribute_{axis}" for axis in "xy"})
    nodes = nodes.assign(x=dots.x, y=layout.HEIGHT - dots.y)
    graph = _empty_graph(result)
    graph.add_nodes_from(zip(nodes.index.tolist(), _records(nodes), strict=True))
    links = result_map.links
    graph.add_weighted_edges_from(
        zip(*(links[c].tolist() for c in ("src", "dst", "weight")), strict=True)
    )
    return graph


def to_networkx(result: ResultTables, group: int | None) -> nx.Graph:
    """Return the graph of the members of groups with sides, or else that of the groups."""
    job, members, edges = result.run["job"], result.members, result.edges
    if result.is_timeline:
        raise InputError("A timeline has a graph for each period: see Result.period.")
    if not wording_of(result.run).has_sides:
        if group is not None:
            raise InputError(
                f"A result of {job} has no one group to export. Pass vertices=True for its map."
            )
        nodes = result.groups.set_index(wording_of(result.run).key)
        edges = edges.assign(weight=edges.positive - edges.negative)
    else:
        if group is not None:
            members, edges = one_group(result, group)
        # Where groups overlap, a vertex gets the group and side of its best, and their number.
        nodes = members.drop_duplicates("vertex").set_index("vertex")
        nodes = (
            nodes.assign(groups=members.vertex.value_counts())
            if wording_of(result.run).overlaps
            else nodes
        )
    graph = _empty_graph(result)
    graph.add_nodes_from(zip(nodes.index.tolist(), _records(nodes), strict=True))
    data = edges.drop(columns=["src", "dst"]).to_dict("records")
    graph.add_edges_from(zip(edges.src.tolist(), edges.dst.tolist(), data, strict=True))
    return graph


def write_graphml(graph: nx.Graph, file: OutFile) -> None:
    """Write GraphML for Gephi. Its layouts need positive weights, so the sign is an attribute."""
    for name, data in graph.nodes(data=True):
        if "label" in data:
            data["attribute_label"] = data["label"]
        data["label"] = str(data.get("name", name))
        data.update({k: str(v) for k, v in data.items() if not isinstance(v, str | int | float)})
        for text in (str(part) for item in [(name,), *data.items()] for part in item):
            if _NOT_IN_XML.search(text):
                raise InputError(f"XML cannot hold the control character in {quoted(text)}.")
    for _, _, data in graph.edges(data=True):
        sign = -1 if data["weight"] < 0 else 1
        colour = bytes.fromhex((FOE if sign < 0 else FRIEND)[1:])
        data.update(zip("rgb", colour, strict=True), sign=sign, weight=abs(data["weight"]))
    stream = io.BytesIO()
    nx.write_graphml_xml(graph, stream, named_key_ids=False)
    file.write(stream.getvalue())


def as_csv(result: ResultTables) -> bytes:
    """Return the members as CSV, with a byte order mark that tells Excel the encoding."""
    table = result.members
    if "track" in result.groups:
        keys = [key for key in ("period", wording_of(result.run).key) if key in result.groups]
        table = table.merge(
            result.groups[[*keys, "track"]].astype({"track": "Int64"}), "left", keys
        )
    table = escape_formulas(table)
    return str(
        table.to_csv(index=False, lineterminator="\r\n", quoting=csv.QUOTE_NONNUMERIC)
    ).encode("utf-8-sig")
