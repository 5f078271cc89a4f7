"""GraphML and GEXF, through networkx, after a check that the XML is harmless."""

import io
import re
import warnings
from collections import Counter
from typing import Any
from xml.parsers import expat

from factions.core.errors import InputError
from factions.io.edges.graphs import attributed_source, chosen_names, with_attributes
from factions.io.edges.rows import Source
from factions.io.tables import limits
from factions.io.tables.options import ReadOptions


def _inspect(name: str, content: bytes) -> Counter[str]:
    """Refuse entities and deep nesting, and count the elements by name."""
    parser, depth = expat.ParserCreate(), 0
    counts: Counter[str] = Counter()

    def enter(tag: str, _: Any) -> None:
        nonlocal depth
        depth += 1
        counts[tag] += 1
        limits.check_nesting(name, depth)

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_: Any) -> None:
        raise InputError(f"{name}: declares XML entities, which factions does not expand.")

    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise InputError(f"{name}: not well-formed XML ({error}).") from None
    return counts


def markup_source(name: str, text: str, kind: str, options: ReadOptions) -> Source:
    import networkx as nx

    content = re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()  # it is UTF-8 by now
    counts = _inspect(name, content)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph = _graphml(content) if kind == "GraphML" else _gexf(content)
    except (nx.NetworkXException, LookupError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{name}: not readable as {kind} ({error}).") from None
    # networkx passes over further graphs, and merges edges that share an id.
    if graph.number_of_edges() < counts["edge"]:
        raise InputError(
            f"{name}: only {graph.number_of_edges():,} of its {counts['edge']:,} edges belong to "
            "one plain graph. Export a single graph, without nesting or repeated edge ids."
        )
    defaults, index = graph.graph.get("edge_default", {}), {v: at for at, v in enumerate(graph)}
    edges = [(index[u], index[v], defaults | data) for u, v, data in graph.edges(data=True)]
    nodes = [graph.graph.get("node_default", {}) | data for _, data in graph.nodes(data=True)]
    names, called = chosen_names(list(graph), nodes)
    source = attributed_source(
        name, f"{kind}, {called}", names, edges, graph.is_directed(), options
    )
    return with_attributes(source, names, nodes)


def _graphml(content: bytes) -> Any:
    import networkx as nx

    return nx.read_graphml(io.BytesIO(content), force_multigraph=True)


def _gexf(content: bytes) -> Any:
    import networkx as nx

    # Nodes and edges are alike in all versions, but networkx knows only some of their namespaces.
    known = b'xmlns="http://www.gexf.net/1.2draft"'
    content = re.sub(rb"""xmlns=["'][^"']*gexf\.net[^"']*["']""", known, content)
    return nx.read_gexf(io.BytesIO(content))
