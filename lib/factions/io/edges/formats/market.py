"""MatrixMarket files. Vertices are numbered from 1.

scipy's reader allocates what the header claims and names no line, so entries are read as rows.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError
from factions.io.edges.columns.choice import ColumnChoice
from factions.io.edges.matrices import entries_source
from factions.io.edges.modes import no_direction
from factions.io.edges.rows import Rows, Source, with_numbered_vertices
from factions.io.edges.text.delimited import read_chunks
from factions.io.edges.text.dialect import Dialect
from factions.io.tables import limits
from factions.io.tables.options import SPACES, ReadOptions
from factions.io.tables.roles import EdgeColumns
from factions.io.tables.weights import parse_weights

_BANNER = re.compile(
    r"%%?matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)"
    r"\s+(general|symmetric)\s*"
)
HOW = "MatrixMarket"


def market_source(name: str, lines: list[str], options: ReadOptions) -> Source:
    if not (banner := _BANNER.fullmatch(lines[0].lower())):
        raise InputError(
            f"{name}, line 1: {lines[0][:70]!r} is no real, integer or pattern MatrixMarket matrix "
            "that is general or symmetric."
        )
    layout, field, symmetry = banner.groups()
    at = next((at for at, line in enumerate(lines) if line.strip()[:1] not in ("", "%")), 0)
    size = [int(word) for word in lines[at].split() if re.fullmatch("[0-9]{1,19}", word)]
    if not len(size) == len(lines[at].split()) == 2 + (layout == "coordinate") or (
        size[0] != size[1] and not (options.two_mode and layout == "coordinate")
    ):
        raise InputError(
            f"{name}, line {at + 1}: {lines[at][:60]!r} is not the size of a square matrix."
        )
    if options.two_mode and symmetry == "symmetric":
        raise no_direction(name)
    body = [""] * (at + 1) + lines[at + 1 :]
    if layout == "array":
        rows = _array(name, body, size[0], symmetry == "symmetric")
    else:
        rows = _coordinates(name, body, max(size[:2]), size[2], field != "pattern", options)
    rows = with_numbered_vertices(rows, 1, size[0])
    if symmetry == "symmetric":
        return Source.loaded(f"{HOW}, symmetric", rows, False)
    ends = rows.src.to_numpy(), rows.dst.to_numpy()
    source = entries_source(HOW, *ends, rows.weight, 0, 0)
    return Source.loaded(source.read_as, rows, source.directed)


def _check_count(name: str, found: int, declared: int) -> None:
    if found != declared:
        raise InputError(f"{name}: has {found:,} entries, but its header promises {declared:,}.")


def _coordinates(
    name: str, body: list[str], size: int, count: int, weighted: bool, options: ReadOptions
) -> Rows:
    columns, stated = (
        EdgeColumns(0, 1, 2 if weighted else None),
        replace(options, comments="%", signs=None, missing=None, two_mode=False),
    )
    dialect = Dialect(
        "utf-8", SPACES, "%", ColumnChoice(columns), 2 + weighted, None, (), None, None, stated
    )
    (rows,) = read_chunks(name, iter(["\n".join(body).encode()]), dialect)
    _check_count(name, len(rows.weight) + rows.skipped, count)
    for ids in rows[:2]:
        numbers = ids.to_numpy() if pa.types.is_integer(ids.type) else np.zeros(1)
        if numbers.min(initial=1) < 1 or int(numbers.max(initial=0)) > size:
            raise InputError(f"{name}: a row or column is not a whole number from 1 to {size:,}.")
    return rows


def _array(name: str, body: list[str], size: int, symmetric: bool) -> Rows:
    limits.check_dense(name, size)
    words = [word for line in body if not line.startswith("%") for word in line.split()]
    _check_count(name, len(words), size * (size + 1) // 2 if symmetric else size * size)
    weight = parse_weights(pa.array(words, pa.string()), None)
    if not np.isfinite(weight).all():
        raise InputError(
            f"{name}: entry {words[np.isfinite(weight).argmin()][:60]!r} is not a number."
        )
    column, row = (
        np.triu_indices(size) if symmetric else np.divmod(np.arange(len(words)), max(size, 1))
    )
    linked = weight != 0
    return Rows(pa.array(row[linked] + 1), pa.array(column[linked] + 1), weight[linked])
