"""Pajek .net files.

networkx reads only the first section of links, and no lists, so it cannot be used.
"""

import re

import numpy as np

from factions.core.errors import InputError, quoted
from factions.core.ids import id_array
from factions.io.edges.matrices import entries_source
from factions.io.edges.rows import MAX_ISOLATED, Rows, Source
from factions.io.edges.text.delimited import SKIP_HINT
from factions.io.tables import limits
from factions.io.tables.options import ReadOptions
from factions.io.tables.weights import parse_error, parse_weight

_TOKEN = re.compile(r'"([^"]*)"|(\S+)')
# What may follow an edge that has no weight: how to draw it, or when it exists.
_DRAWING = re.compile(r"\[.*|c|l|p|w|s|a|ap|lp|lr|lphi|lc|la|fos|font|[hak][12]")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _PajekReader:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self.name, self.options = name, options
        self.section, self.vertices, self.skipped = "", -1, 0
        self.labels: dict[int, str] = {}
        self.links: dict[str, list[tuple[int, int, float]]] = {
            "arcs": [],
            "edges": [],
            "matrix": [],
        }
        self.cells: int | None = None

    def start(self, tokens: list[str]) -> None:
        """Begin the section that this line names, or raise ValueError with what is wrong."""
        self.check_matrix()
        section = tokens[0][1:].lower()
        if self.section in _OTHER_DATA and section == "vertices":
            return
        if section in ("network", "vertices") and self.vertices >= 0:
            raise ValueError("a second network starts here, but a file may hold only one")
        if section == "vertices":
            self.vertices = _whole(tokens[1] if len(tokens) > 1 else "")
        elif section in _LINKS and self.vertices < 0:
            raise ValueError(f"{quoted(tokens[0])} comes before *Vertices")
        elif section not in (*_LINKS, *_OTHER_DATA, "network"):
            raise ValueError(f"{quoted(tokens[0])} is no section of a Pajek file")
        if section == "matrix":
            limits.check_dense(self.name, self.vertices)
        self.section, self.cells = section, 0 if section == "matrix" else None

    def check_matrix(self) -> None:
        if self.cells not in (None, self.vertices**2):
            raise ValueError(f"the matrix above has {self.cells:,} entries, not {self.vertices}²")

    def read(self, tokens: list[str]) -> None:
        if self.section == "vertices":
            self.labels[self.vertex(tokens[0])] = "".join(tokens[1:2])
        elif self.cells is not None:
            for cell, token in enumerate(tokens, self.cells):
                if token != "0":
                    row, column = divmod(cell, max(self.vertices, 1))
                    self.links["matrix"].append((row + 1, column + 1, self.weight(token)))
            self.cells += len(tokens)
        elif self.section in ("arcs", "edges"):
            if len(tokens) < 2:
                raise ValueError(f"only one vertex, {quoted(tokens[0])}")
            weighted = len(tokens) > 2 and not _DRAWING.fullmatch(tokens[2])
            weight = self.weight(tokens[2]) if weighted else 1.0
            self.links[self.section].append(
                (self.vertex(tokens[0]), self.vertex(tokens[1]), weight)
            )
        elif self.section in _LINKS:  # in a list, a minus before the target is the sign
            source = self.vertex(tokens[0])
            self.links[self.section.removesuffix("list")] += [
                (source, self.vertex(t.removeprefix("-")), -1.0 if t[:1] == "-" else 1.0)
                for t in tokens[1:]
            ]
        elif self.section not in _OTHER_DATA:
            raise ValueError(f"{quoted(tokens[0])} comes before *Vertices")

    def vertex(self, token: str) -> int:
        if not 1 <= (number := _whole(token)) <= self.vertices:
            raise ValueError(f"vertex {number} is not among the {self.vertices:,} declared")
        return number

    def weight(self, token: str) -> float:
        if reason := parse_error(token, self.options.decimal):
            raise ValueError(f"weight {quoted(token)} {reason}")
        return parse_weight(token, self.options.decimal)


def _whole(token: str) -> int:
    if not re.fullmatch("[0-9]{1,19}", token) or int(token) >= 2**63:
        raise ValueError(f"{quoted(token)} is not a vertex number")
    return int(token)


def pajek_source(name: str, lines: list[str], options: ReadOptions) -> Source:
    reader = _PajekReader(name, options)
    for number, line in enumerate([*lines, "*vector"], 1):  # that ends the last section
        tokens = [plain or inside for inside, plain in _TOKEN.findall(line)]
        if not tokens or line.lstrip().startswith("%"):
            continue
        starts = line.lstrip().startswith("*")
        try:
            (reader.start if starts else reader.read)(tokens)
        except InputError:
            raise
        except ValueError as error:
            skippable = not starts and reader.section in _LINKS and reader.cells is None
            if not (skippable and options.skip_bad_rows):
                raise InputError(
                    f"{name}, line {min(number, len(lines))}: {error}.", SKIP_HINT * skippable
                ) from None
            reader.skipped += 1
    if reader.vertices < 0:
        raise InputError(f"{name}: has no *Vertices line, so it is no Pajek network.")
    return _source(reader)


def _source(reader: _PajekReader) -> Source:
    arcs, edges, cells = reader.links.values()
    mixed = bool(edges and (arcs or cells))
    links = arcs + cells + edges + ([(b, a, weight) for a, b, weight in edges] if mixed else [])
    ends = np.array([link[:2] for link in links], np.int64).reshape(-1, 2)
    # All that are declared are vertices, but a header alone allocates little.
    declared = np.arange(
        1, 1 + reader.vertices * (reader.vertices <= MAX_ISOLATED + len(reader.labels))
    )
    used = np.union1d(np.union1d(ends.ravel(), declared), np.array(list(reader.labels), np.int64))
    indices = np.searchsorted(used, ends.ravel())
    labels = [reader.labels.get(number) or str(number) for number in used.tolist()]
    if len(set(labels)) < len(labels):  # two that have no edge may share a label without harm
        kept = np.unique(indices)
        if len({labels[at] for at in kept}) == len(kept):
            firsts = {
                label: at for at, label in [*enumerate(labels), *((at, labels[at]) for at in kept)]
            }
            kept = np.sort(list(firsts.values()))
            used, labels = used[kept], [labels[at] for at in kept]
            indices = np.searchsorted(used, ends.ravel())
    distinct = len(set(labels)) == len(labels)
    names = id_array(labels if distinct else used.tolist())
    read_as = "Pajek" + ", vertices by number since labels repeat" * (not distinct)
    weight = np.array([link[2] for link in links], np.float64)
    if cells and not (arcs or edges):
        ends_of = indices[::2], indices[1::2]
        return entries_source(f"{read_as} matrix", *ends_of, weight, names, len(names))
    src, dst = names.take(indices[::2]), names.take(indices[1::2])
    rows = Rows(src, dst, weight, reader.skipped, names, reader.vertices - len(names))
    return Source.loaded(read_as, rows, bool(arcs or cells))
