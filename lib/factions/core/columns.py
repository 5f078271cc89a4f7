"""The columns by which a result's tables know their groups."""

from collections.abc import Iterable

GROUP_COLUMNS = ("group", "cluster", "camp")
# The jobs whose groups have no sides, and whose edges/ holds totals between groups.
PARTITION_JOBS = ("cluster", "camps")


def group_column(columns: Iterable[str]) -> str:
    names = set(columns)
    return next(key for key in GROUP_COLUMNS if key in names)
