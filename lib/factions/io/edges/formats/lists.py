"""Lists whose rows differ in length: Cytoscape's SIF, METIS, and networkx's with dictionaries."""

import ast
import re
import warnings
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.io.edges.graphs import listed_source
from factions.io.edges.rows import Rows, Source, with_numbered_vertices
from factions.io.tables import roles
from factions.io.tables.options import ReadOptions
from factions.io.tables.weights import is_sign, is_weight, parse_weights

_DICTIONARY = re.compile(r"([^{]+?)([\t,;| ])\s*(\{.*\})\s*")
_METIS = re.compile(r"\s*(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?\s*", re.ASCII)
LONGEST_DICTIONARY = 10_000


def list_format(name: str, lines: list[str], complete: bool) -> str | None:
    """Return "networkx", "metis" or "sif" if the sample is in that format, and else None."""
    rows = [line for line in lines if line.strip() and not line.lstrip().startswith(("#", "%"))]
    if rows and all(_DICTIONARY.fullmatch(row) for row in rows[:20]):
        return "networkx"
    if _is_metis([line for line in lines if not line.startswith("%")], complete):
        return "metis"
    fields = _sif_fields(rows)
    linked = [row for row in fields if len(row) > 1]
    if not linked or min(map(len, linked)) < 3 or roles.names_both_ends(linked[0], roles.EDGES):
        return None
    relations = {row[1] for row in linked}
    apart = relations.isdisjoint(field for row in fields for field in row[:1] + row[2:])
    if name.lower().endswith(".sif"):
        return "sif" if apart or all(map(is_weight, relations)) else None
    ragged = len({len(row) for row in fields}) > 1 and 2 * len(linked) > len(fields)
    return "sif" if ragged and all(map(is_sign, relations)) else None


def _sif_fields(lines: list[str]) -> list[list[str]]:
    """Split SIF lines at tabs if the file has any, and otherwise at spaces."""
    mark = "\t" if any("\t" in line for line in lines) else None
    return [[field.strip() for field in line.split(mark) if field.strip()] for line in lines]


def sif_source(name: str, lines: list[str], options: ReadOptions) -> Source:
    edges, isolated = [], []
    for number, fields in enumerate(_sif_fields(lines), 1):
        if not fields or fields[0].startswith("#"):
            continue
        if len(fields) == 2:
            raise InputError(
                f"{name}, line {number}: the relation {quoted(fields[1])} has no target."
            )
        isolated.append(fields[0])
        edges += [(fields[0], target, {"interaction": fields[1]}) for target in fields[2:]]
    return listed_source(name, "SIF", edges, isolated, options)


def networkx_source(name: str, lines: list[str], options: ReadOptions) -> Source:
    edges = []
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        found = _DICTIONARY.fullmatch(line)
        ends = found[1].split(None if found[2] == " " else found[2]) if found else []
        try:
            if not found or len(ends) != 2 or not all(map(str.strip, ends)):
                raise ValueError(
                    "is not two names and a dictionary"
                    + " (have the names spaces in them?)" * (len(ends) > 2)
                )
            edges.append((ends[0].strip(), ends[1].strip(), _attributes(found[3])))
        except ValueError as error:
            raise InputError(f"{name}, line {number}: {quoted(line)} {error}.") from None
    return listed_source(name, "networkx's edge list", edges, [], options)


@lru_cache(1 << 12)
def _attributes(text: str) -> dict[str, Any]:
    """Return the entries of a dictionary literal. The text is parsed, and never evaluated."""
    if len(text) > LONGEST_DICTIONARY:
        raise ValueError(f"has a dictionary of over {LONGEST_DICTIONARY:,} characters")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError("has no dictionary as Python writes one") from None
    if not isinstance(tree, ast.Dict):
        raise ValueError("has no dictionary as Python writes one")
    return {
        _constant(key): _constant(value) for key, value in zip(tree.keys, tree.values, strict=True)
    }


def _constant(node: ast.expr | None) -> str:
    """Return a constant as text. Any other expression gives words that are refused as a weight."""
    match node:
        case ast.Constant(value):
            return str(value)
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as value)):
            return str(-value)
        case ast.Call(
            ast.Attribute(ast.Name("np" | "numpy")), [ast.Constant() | ast.UnaryOp() as one]
        ):
            return _constant(one)
    return "an expression"


def _metis_layout(header: re.Match[str]) -> tuple[int, int]:
    """Return how many numbers precede the neighbours in a row, and how many each neighbour has."""
    sized, vertex_weights, edge_weights = map(int, (header[3] or "").zfill(3))
    return sized + vertex_weights * int(header[4] or 1), 1 + edge_weights


def _is_metis(lines: list[str], complete: bool) -> bool:
    """Tell whether row i lists the neighbours of vertex i, each of which lists i in turn."""
    if not lines or not (header := _METIS.fullmatch(lines[0])) or int(header[1]) < 3:
        return False
    (skip, step), size = _metis_layout(header), int(header[1])
    rows = [line.split()[skip:] for line in lines[1:]]
    if any(rows[size:]) or any(len(row) % step for row in rows[:-1]):
        return False
    ids = [(at, other) for at, row in enumerate(rows, 1) for other in row[::step]]
    if not all(other.isascii() and other.isdigit() and len(other) < 19 for _, other in ids):
        return False
    arcs = {(at, int(other)) for at, other in ids}
    seen = [(b, a) in arcs for a, b in arcs if b < len(rows)]
    if not all(1 <= b <= size and a != b for a, b in arcs):
        return False
    return all(seen) and (len(seen) > 1 or (not complete and len({len(row) for row in rows}) > 3))


def metis_source(name: str, lines: list[str], options: ReadOptions) -> Source:
    numbered = [(n, line) for n, line in enumerate(lines, 1) if not line.startswith("%")]
    if not numbered or not (header := _METIS.fullmatch(numbered[0][1])):
        raise InputError(f"{name}: does not start with the counts of a METIS graph.")
    (skip, step), size, declared = _metis_layout(header), int(header[1]), int(header[2])
    src: list[int] = []
    dst: list[int] = []
    weights: list[str] = []
    for vertex, (number, line) in enumerate(numbered[1:], 1):
        row = line.split()[skip:]
        valid = all(re.fullmatch("[0-9]{1,18}", v) and 1 <= int(v) <= size for v in row[::step])
        if row and (vertex > size or len(row) % step or not valid):
            raise InputError(
                f"{name}, line {number}: is no list of neighbours among {size:,} vertices."
            )
        src += [vertex] * (len(row) // step)
        dst += map(int, row[::step])
        weights += row[1::2] if step == 2 else ["1"] * len(row)
    if len(src) != 2 * declared:
        raise InputError(
            f"{name}: lists {len(src):,} neighbours, but its header promises {2 * declared:,}."
        )
    weight = parse_weights(pa.array(weights, pa.string()), options.decimal)
    if not (finite := np.isfinite(weight)).all():
        at = int(finite.argmin())
        raise InputError(
            f"{name}, line {numbered[src[at]][0]}: weight {quoted(weights[at])} is not a number."
        )
    rows = Rows(pa.array(src, pa.int64()), pa.array(dst, pa.int64()), weight)
    return Source.loaded("METIS", with_numbered_vertices(rows, 1, size), False)
