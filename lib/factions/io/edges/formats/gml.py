"""GML files.

networkx refuses repeated edges and accented names, and reads the weight 1e-05 as 1.
"""

import html
import re
from typing import Any

from factions.core.errors import InputError, quoted
from factions.io.edges.graphs import attributed_source, chosen_names, with_attributes
from factions.io.edges.rows import Source
from factions.io.tables import limits
from factions.io.tables.options import ReadOptions

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]]|[^\s\[\]"]+|"')
GmlList = list[tuple[str, Any]]


def _parse(name: str, text: str) -> GmlList:
    """Parse GML into pairs of a key and its value, which is text or a list of such pairs."""
    stack: list[GmlList] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and token.replace("-", "_").replace(".", "_").isidentifier():
            key = token
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{name}, line {line}: {quoted(token)} is out of place in GML.")
        else:
            stack[-1].append((key, [] if token == "[" else html.unescape(token.strip('"'))))
            if token == "[":
                stack.append(stack[-1][-1][1])
                limits.check_nesting(name, len(stack))
            key = None
    if key is not None or len(stack) > 1:
        raise InputError(f"{name}: ends in the middle of a GML list, so it was cut short.")
    return stack[0]


def _lists(pairs: GmlList, wanted: str) -> list[GmlList]:
    return [value for key, value in pairs if key == wanted and isinstance(value, list)]


def _attributes(pairs: GmlList) -> dict[str, str]:
    return {key: value for key, value in pairs if isinstance(value, str)}


def gml_source(name: str, lines: list[str], options: ReadOptions) -> Source:
    graphs = _lists(_parse(name, "\n".join(lines)), "graph")
    if len(graphs) != 1:
        raise InputError(f"{name}: holds {len(graphs)} GML graphs, where one is needed.")
    nodes = [_attributes(node) for node in _lists(graphs[0], "node")]
    index = {node.get("id"): at for at, node in enumerate(nodes)}
    if None in index or len(index) < len(nodes):
        raise InputError(f"{name}: every GML node needs an id of its own.")
    edges = []
    for number, edge in enumerate(map(_attributes, _lists(graphs[0], "edge")), 1):
        if unknown := [end for end in ("source", "target") if edge.get(end) not in index]:
            value = quoted(edge.get(unknown[0], ""))
            raise InputError(f"{name}, edge {number}: its {unknown[0]} {value} is no node's id.")
        edges.append((index[edge["source"]], index[edge["target"]], edge))
    names, called = chosen_names(list(index), nodes)
    directed = _attributes(graphs[0]).get("directed") == "1"
    source = attributed_source(name, f"GML, {called}", names, edges, directed, options)
    return with_attributes(source, names, [{k: n[k] for k in n if k != "id"} for n in nodes])
