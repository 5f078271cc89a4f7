"""Match the labels of a table's rows to those of its columns, as an adjacency matrix needs."""

import re
from collections.abc import Callable
from typing import NamedTuple

from factions.core.errors import quoted
from factions.io.tables.spellings import normalize_whole_number

_TOTALS = re.compile(r"(grand|row|col|column)?[ _.]?(total|sum|all|margin|mean)s?:?", re.IGNORECASE)


class Axes(NamedTuple):
    """Vertex i has the row rows[i], which names it, and the column columns[i]."""

    rows: list[int]
    columns: list[int]
    notes: tuple[str, ...] = ()

    @classmethod
    def in_order(cls, size: int) -> "Axes":
        return cls(list(range(size)), list(range(size)))


def _r_name(label: str) -> str:
    """Return a label as R's make.names rewrites it, but without the X before a leading digit."""
    return re.sub(r"^X(?=[\d._])", "", re.sub(r"[^\w.]", ".", normalize_whole_number(label)))


SPELLINGS: tuple[Callable[[str], str], ...] = (str, _r_name)


def is_total(label: str) -> bool:
    return bool(_TOTALS.fullmatch(label))


def are_numbered(labels: list[str]) -> bool:
    """Tell whether labels only count from 0 or 1, as 1, 2, 3 and V1, V2, V3 do."""
    stem = re.match(
        r"\.\.\.|(Var|V|X|column|col)?[ _]?", labels[0] if labels else "", re.IGNORECASE
    )
    start = stem[0] if stem else ""
    return any(labels == [f"{start}{at + first}" for at in range(len(labels))] for first in (0, 1))


def match_axes(rows: list[str], columns: list[str]) -> Axes | None:
    """Return each vertex's row and column, or None if the labels differ. Totals are left out."""
    totals = [labels[-1] for labels in (rows, columns) if len(labels) > 2 and is_total(labels[-1])]
    # On both axes and in lower case, it is more likely a vertex, such as the word "all".
    if totals and not (
        len(totals) == 2 and totals[0] == totals[1] and totals[0] in ("all", "mean", "sum")
    ):
        inner = (labels[: -1 if is_total(labels[-1]) else None] for labels in (rows, columns))
        if found := match_axes(*inner):
            return found._replace(
                notes=(f"The matrix's {quoted(totals[0])} was left out, as totals.",)
            )
    if len(rows) != len(columns) or len(rows) < 2:
        return None
    for spelling in SPELLINGS:
        index = {spelling(label): at for at, label in enumerate(columns)}
        wanted = [index.get(spelling(label), -1) for label in rows]
        if sorted(wanted) == list(range(len(rows))):
            return Axes(list(range(len(rows))), wanted)
    if len(rows) > 2 and are_numbered(columns) and not columns[0].isdigit():
        return Axes.in_order(len(rows)) if len(set(rows)) == len(rows) else None
    return None
