"""A-B in --columns: a weight that is one column less another, as for a pair of flags."""

from collections.abc import Callable
from itertools import chain, combinations, permutations
from typing import TypeVar

from factions.io.edges.columns.evidence import Column
from factions.io.tables.roles import words
from factions.io.tables.weights import SignMap, approximate_value, is_sign

T = TypeVar("T")
# How either column is read, beside plain numbers.
FLAGS = SignMap.of("true=1,t=1,yes=1,y=1,false=0,f=0,no=0,n=0")
_SIGNS = dict.fromkeys(["yes", "yea", "aye", "upvotes", "helpful", "activate"], 1.0)
_SIGNS |= dict.fromkeys(["no", "nay", "noe", "downvotes", "unhelpful"], -1.0)


def split_difference(key: str, find: Callable[[str], T | None]) -> tuple[T, T] | None:
    """Return the two columns that `find` gives for A-B, unless one column has that name."""
    cuts = (at for at, mark in enumerate(key) if mark == "-" and find(key) is None)
    halves = ((find(key[:at].strip()), find(key[at + 1 :].strip())) for at in cuts)
    return next(((a, b) for a, b in halves if a is not None and b is not None), None)


def opposite_columns(columns: list[Column]) -> str | None:
    """Return A-B for two columns of flags or counts that stand for the two signs, if there are any.

    Their names show that. Without such names, flags that are never both set come in their order.
    """
    able = [
        c for c in columns[:60] if (c.boolean or c.numbers) and not (c.negative or c.bookkeeping)
    ]
    signs = [(c, _sign_of(c)) for c in able]
    named = ((a, b) for (a, one), (b, other) in permutations(signs, 2) if (one, other) == (1, -1))
    flags = [(c, rows) for c in able if (rows := _set_rows(c))]
    # Independent flags would both be set in at least five rows.
    apart = (
        (a, b)
        for (a, one), (b, other) in combinations(flags, 2)
        if not one & other and len(one) * len(other) >= 5 * len(a.cells)
    )
    return next((f"{a.key}-{b.key}" for a, b in chain(named, apart)), None)


def _sign_of(column: Column) -> float:
    """Return the sign that a column's name stands for, or 0."""
    parts = words(column.name or "")
    signs = [approximate_value(w) if is_sign(w) else _SIGNS.get(w, 0) for w in parts]
    sign = next(filter(None, signs), 0)
    return -sign if "not" in parts else sign


def _set_rows(column: Column) -> set[int]:
    """Return the rows in which a flag is set, or none if the column is no flag."""
    if not (column.boolean or set(column.numbers) == {0, 1}):
        return set()
    on = {cell for cell in set(column.known) if FLAGS.get(cell) or cell in ("1", "1.0")}
    return {at for at, cell in enumerate(column.cells) if cell in on}
