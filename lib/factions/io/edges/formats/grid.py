"""Adjacency matrices as delimited text, with or without labels. Without, vertices count from 0."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.core.ids import id_array
from factions.io.edges.axes import SPELLINGS, Axes, are_numbered, match_axes
from factions.io.edges.matrices import distinct_names, entries_source
from factions.io.edges.rows import Source
from factions.io.tables import limits
from factions.io.tables import roles as columns
from factions.io.tables.fields import split_line
from factions.io.tables.layout import MAX_TITLE_LINES, TextSample
from factions.io.tables.options import ReadOptions
from factions.io.tables.weights import (
    decimal_mark,
    is_gap,
    is_number,
    is_weight,
    parse_error,
    parse_weights,
)

# An edge list with more columns than this, all numbers and without a header, is hardly one.
WIDEST_EDGE_LIST = 8


class MatrixShape(NamedTuple):
    titles: int
    labels: list[str] | None  # of the columns
    row_labels: bool
    size: int
    commented: bool = False  # whether the labels stand in a line that starts like a comment


def matrix_shape(name: str, layout: TextSample, options: ReadOptions) -> MatrixShape | None:
    """Return the shape of the adjacency matrix in the sample, or None for an edge list."""
    forced, complete = options.format == "matrix", layout.complete
    if not layout.rows or (not forced and (options.format or options.columns)):
        return None
    widest = max(map(len, layout.rows))
    for comment_line in layout.leading_comments[-1:]:
        top = split_line(comment_line, layout.delimiter)
        labels = top[len(top) - widest + 1 :]
        if len(top) >= widest > 3 and _labels_match_rows(top, labels, layout.rows, complete):
            return MatrixShape(0, labels, True, len(labels), commented=True)
    for titles, top in enumerate(layout.rows[: MAX_TITLE_LINES + 1]):
        below = layout.rows[titles + 1 :]
        for labels in (top[1:], top):
            if widest <= len(labels) + 1 and _labels_match_rows(top, labels, below, complete):
                return MatrixShape(titles, labels, True, len(labels))
        if len(top) > 4 and not top[0] and {"".join(row[1:2]) for row in below} == set(top[2:]):
            raise InputError(f"{name}: looks like a matrix with two columns of labels. Keep one.")
        lasts = {row[-1] for row in below}
        if len(lasts) == widest - 1 > 2 and lasts <= set(top) and not any(map(is_number, lasts)):
            raise InputError(f"{name}: looks like a matrix, but its row labels must come first.")
        if len(top) + 1 >= widest > 3:
            _refuse_other_labels(name, top[len(top) + 1 - widest :], below)
        if len(top) == widest or all(map(is_number, top)):
            return _without_both_labels(name, layout.rows[titles:], titles, complete, forced)
    return None


def _labels_match_rows(
    top: list[str], labels: list[str], below: list[list[str]], complete: bool
) -> bool:
    """Tell whether the rows below begin with the labels of the columns."""
    firsts = [row[0] for row in below]
    if len(set(firsts)) < max(len(firsts), 2) or not all(labels):
        return False
    # Among numbers alone, only a blank corner or a matching order proves labels.
    even = len({len(row) for row in below}) == 1
    if is_number(top[0]) and not (firsts == labels and len(labels) > 3 and even):
        return False
    cells = [cell for row in below[:50] for cell in row[1:50]]
    if 2 * sum(is_weight(cell) or is_gap(cell) for cell in cells) < len(cells):
        return False
    named = any({*map(spelt, firsts)} <= {*map(spelt, labels)} for spelt in SPELLINGS)
    numbered = len(labels) > 2 and are_numbered(labels) and _is_numeric(below)
    if not complete:
        indexed = are_numbered(firsts) and not top[0] and _is_numeric(below)
        return len(firsts) <= len(labels) and (named or numbered or indexed)
    # A file that was cut short is a matrix too, and is refused as one.
    begun = firsts == labels[: len(firsts)] and not any(map(is_number, firsts)) and not top[0]
    if begun or (named and len(firsts) == len(labels)):
        return True
    # R writes a small table of edges with the same V1, V2 and V3, but not symmetric.
    if (
        numbered
        and len(labels) == len(firsts) <= 4
        and not _is_symmetric_or_hollow([row[1:] for row in below])
    ):
        return False
    # pandas numbers the rows of a matrix that has labels on its columns alone.
    indexed = (
        are_numbered(firsts)
        and len(labels) > 2
        and _is_symmetric_or_hollow([row[1:] for row in below])
    )
    edges = columns.names_both_ends(labels, columns.EDGES) or any(columns.weight_matches(labels))
    square = len(firsts) == len(labels) and (numbered or (indexed and not edges))
    matched = match_axes(firsts, labels) or square
    return bool(matched) and _is_numeric(below)


def _is_numeric(rows: list[list[str]]) -> bool:
    return all(is_weight(cell) or is_gap(cell) for row in rows[:50] for cell in row[1:50])


def _is_symmetric_or_hollow(rows: list[list[str]]) -> bool:
    """Tell whether a square table is symmetric, or has a diagonal of zeros or gaps."""
    size = len(rows)
    cells = [[*row, *[""] * size] for row in rows]
    hollow = all(cells[at][at] in ("0", "0.0") or is_gap(cells[at][at]) for at in range(size))
    return hollow or all(cells[i][j] == cells[j][i] for i in range(size) for j in range(i))


def _refuse_other_labels(name: str, labels: list[str], below: list[list[str]]) -> None:
    firsts = [row[0] for row in below]
    shared = set(firsts) & set(labels)
    if 2 * len(shared) > len(labels) and not any(map(is_number, shared)) and _is_numeric(below):
        odd = [label for label in [*firsts, *labels] if label not in shared]
        if odd and len(set(firsts)) == len(firsts):
            raise InputError(
                f"{name}: looks like a matrix, but {quoted(odd[0])} labels only a row or a column."
            )


def _without_both_labels(
    name: str, rows: list[list[str]], titles: int, complete: bool, forced: bool
) -> MatrixShape | None:
    top, width = rows[0], max(map(len, rows))
    named = columns.names_both_ends(top, columns.EDGES) and not are_numbered(top)
    if not forced and (width < 3 or len(rows) > width + 1 or named):
        return None
    numeric = _is_numeric(rows[1:])
    texts = not any(is_weight(row[0]) or is_gap(row[0]) for row in rows[1:])
    wide = forced or (numeric and width > WIDEST_EDGE_LIST)
    if not top[0] and width > 3 and numeric and len(rows) == width and texts:
        raise InputError(
            f"{name}: looks like a matrix, but its rows and columns have other labels, such as "
            f"{quoted(rows[1][0])} and {quoted(top[1])}."
        )
    counted = len(rows) == width - 1 > 3 and len({row[0] for row in rows}) == len(rows)
    if counted and numeric and _is_symmetric_or_hollow([row[1:] for row in rows]):
        return MatrixShape(titles, None, True, width - 1)
    if len(rows) > 1 and texts:
        if not all(map(is_weight, top[1:])) and not forced and not is_gap(top[1]):
            return None  # a header that names no vertex
        if wide or (numeric and width > 3 and len(rows) == width - 1 and is_number(top[1])):
            return MatrixShape(titles, None, True, width - 1)
        return None
    counts = top in ([str(at + first) for at in range(width)] for first in (0, 1))
    if (
        len(rows) == width + 1 > 4
        and numeric
        and len(set(top)) == width
        and _is_symmetric_or_hollow(rows[1:])
    ):
        return MatrixShape(titles, top, False, width)
    header = not any(map(is_weight, top)) or (counts and width > 2 and len(rows) != width)
    if header and not wide and not set(top).isdisjoint(columns.WEIGHT_NAMES + columns.SIGN_NAMES):
        return None
    body = rows[header:]
    if wide or (
        numeric and complete and len(body) == width and _is_square_matrix(name, body, header)
    ):
        return MatrixShape(titles, top if header else None, False, width)
    return None


def _is_square_matrix(name: str, rows: list[list[str]], header: bool) -> bool:
    """Tell a square table of numbers from an edge list, and refuse one that could be either."""
    size = len(rows)
    if not all(
        len(row) == size and all(is_number(cell) or is_gap(cell) for cell in row) for row in rows
    ):
        return False
    mirrored = _is_symmetric_or_hollow(rows)
    ids = [all(row[at].isdigit() for row in rows) for at in range(size)]
    if (mirrored and size > 4) or not (all(ids[:2]) or (header and sum(ids) > 1 and not mirrored)):
        return True
    if mirrored or size > 4:
        raise InputError(
            f"{name}: {size} rows of {size} numbers could be an adjacency matrix or an edge list. "
            "Pass `--format matrix`, or for edges `--format edges` or `--columns`."
        )
    return False


def grid_source(
    name: str, lines: Iterator[str], layout: TextSample, shape: MatrixShape, options: ReadOptions
) -> Source:
    limits.check_dense(name, shape.size)
    numbered = islice(enumerate(lines, 1), len(layout.skipped), None)
    kept = (
        (n, line) for n, line in numbered if not line.lstrip().startswith(tuple(layout.comments))
    )
    rows = ((n, cells) for n, line in kept if (cells := split_line(line, layout.delimiter)))
    first = shape.titles + (shape.labels is not None and not shape.commented)
    sample = (row[shape.row_labels : 200] for row in layout.rows[first : first + 50])
    decimal = options.decimal or decimal_mark(chain.from_iterable(sample))

    labels, found = [], []
    for at, (number, cells) in enumerate(islice(rows, first, None)):
        labels.append(cells.pop(0) if shape.row_labels else "")
        # Blank cells at the end of a row leave no trace, but only a labelled matrix may have them.
        short = len(cells) < shape.size and not (shape.row_labels and layout.delimiter != " ")
        if at >= shape.size + shape.row_labels or len(cells) > shape.size or short:
            raise InputError(f"{name}, line {number}: {_not_square(shape.size)}")
        used = [i for i, cell in enumerate(cells) if cell not in ("", "0", ".")]
        weight = parse_weights(pa.array([cells[i] for i in used], pa.string()), decimal)
        odd = {used[i]: cells[used[i]] for i in np.flatnonzero(~np.isfinite(weight))}
        found.append(
            (
                number,
                np.array(used, np.int64),
                weight,
                {i: c for i, c in odd.items() if not is_gap(c)},
            )
        )

    axes, given = _axes(name, shape, labels)
    vertex_of = np.full(shape.size, -1)
    vertex_of[axes.columns] = range(len(axes.columns))
    entries = []
    for own, (number, filled, weight, odd) in enumerate(found[at] for at in axes.rows):
        loop = -1 if options.two_mode else own  # with two modes, the diagonal has edges
        for cell in (cell for i, cell in odd.items() if vertex_of[i] not in (loop, -1)):
            reason = parse_error(cell, decimal)
            raise InputError(
                f"{name}, line {number}: {quoted(cell)} {reason}. Write 0 for no edge."
            )
        kept = (vertex_of[filled] >= 0) & (vertex_of[filled] != loop) & (weight != 0)
        entries.append((np.full(kept.sum(), own), vertex_of[filled][kept], weight[kept]))
    names = 0 if given is None else distinct_names(name, id_array(given))
    row, column, weight = map(np.concatenate, zip(*entries, strict=True))
    read_as = f"an adjacency matrix {'with' if given else 'without'} labels"
    source = entries_source(read_as, row, column, weight, names, len(axes.rows))
    return replace(source, notes=axes.notes)


def _axes(name: str, shape: MatrixShape, rows: list[str]) -> tuple[Axes, list[str] | None]:
    """Return each vertex's row and column, and the vertices' names if the matrix has labels."""
    both = shape.labels is not None and shape.row_labels
    if both and (axes := match_axes(rows, shape.labels or [])):
        return axes, [rows[at] for at in axes.rows]
    if len(rows) != shape.size:
        raise InputError(f"{name}: ends after {len(rows)} rows, but {_not_square(shape.size)}")
    if both and not are_numbered(shape.labels or []):
        if not are_numbered(rows):
            raise InputError(f"{name}: the rows and the columns of the matrix have other labels.")
        return Axes.in_order(shape.size), shape.labels
    return Axes.in_order(shape.size), rows if shape.row_labels else shape.labels


def _not_square(size: int) -> str:
    return f"a {size} by {size} adjacency matrix was expected. For edges, pass `--format edges`."
