"""The columns by which a result's tables know their groups."""

from collections.abc import Iterable

KEYS = ("group", "cluster", "camp")
# The jobs whose groups have no sides, and whose edges/ holds totals between groups.
DIVISIONS = ("cluster", "camps")


def key_among(columns: Iterable[str]) -> str:
    names = set(columns)
    return next(key for key in KEYS if key in names)
