"""The names of the column that identifies a group in a result's tables."""

from collections.abc import Iterable

GROUP_COLUMNS = ("group", "cluster", "camp")
# The jobs whose groups have no sides, and whose edges table holds totals between groups.
PARTITION_JOBS = ("cluster", "camps")


def group_column(columns: Iterable[str]) -> str:
    """Return the one of GROUP_COLUMNS that a table has."""
    names = set(columns)
    return next(key for key in GROUP_COLUMNS if key in names)
