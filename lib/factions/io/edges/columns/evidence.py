"""Summarise the values of a column, as evidence of its role."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from factions.core.errors import quoted
from factions.io.tables.roles import Sample, names_bookkeeping
from factions.io.tables.spellings import normalize_whole_number
from factions.io.tables.weights import MISSING, approximate_value, is_number, is_sign, is_weight

SHOWN_VALUES = 8
# Fewer rows than this count up, or lie within a few centuries, by chance.
MIN_EVIDENCE_ROWS = 4


@dataclass(frozen=True)
class Column:
    """A column of the sample. Messages call it `label`, and --columns accepts its `key`."""

    at: int
    name: str | None
    cells: tuple[str, ...]

    @classmethod
    def all_of(cls, names: list[str] | None, sample: Sample, width: int) -> "list[Column]":
        return [
            cls(at, names[at] if names else None, tuple("".join(r[at : at + 1]) for r in sample))
            for at in range(width)
        ]

    @property
    def label(self) -> str:
        return f"column {quoted(self.name) if self.name else self.at + 1}"

    @property
    def key(self) -> str:
        plain = self.name and self.name.isprintable() and not set(self.name) & set(",'\"")
        return str(self.name if plain else self.at + 1)

    @cached_property
    def found(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def known(self) -> list[str]:
        return [cell for cell in self.found if cell.casefold() not in MISSING]

    @cached_property
    def ids(self) -> list[str]:
        return [normalize_whole_number(cell) for cell in self.cells]

    @cached_property
    def numbers(self) -> list[float]:
        """Its values as numbers, or an empty list if any is not a number."""
        numeric = all(map(is_number, set(self.known)))
        return [approximate_value(cell) for cell in self.known] if numeric else []

    def _share(self, test: Callable[[str], bool]) -> float:
        return sum(n for value, n in Counter(self.known).items() if test(value)) / max(
            len(self.known), 1
        )

    @cached_property
    def holds_weights(self) -> bool:
        return self._share(is_weight) > 0.5

    @cached_property
    def holds_sign_words(self) -> bool:
        """Whether most of its values are words for a sign, such as "trust" or "inhibits"."""
        return self._share(is_sign) >= 0.5 and len(set(self.known)) <= max(
            30, len(self.known) // 10
        )

    @cached_property
    def holds_signs(self) -> bool:
        return self.holds_sign_words or set(self.numbers) in ({-1, 1}, {-1}, {-1, 0, 1})

    @cached_property
    def negative(self) -> bool:
        return any(is_weight(cell) and approximate_value(cell) < 0 for cell in set(self.known))

    @property
    def fractional(self) -> bool:
        return any(number % 1 for number in self.numbers)

    @property
    def boolean(self) -> bool:
        found = {cell.casefold() for cell in self.known}
        return bool(found) and any(found <= {*pair} for pair in _BOOLEANS)

    @property
    def counts_rows(self) -> bool:
        steps = {after - before for before, after in pairwise(self.numbers)}
        return len(self.numbers) >= MIN_EVIDENCE_ROWS and steps == {1}

    @property
    def dates(self) -> bool:
        """Whether its values all lie in the range of years, or in that of Unix times."""
        low, high = min(self.numbers, default=0), max(self.numbers, default=0)
        spans = (1500, 2100), (10**8, 4 * 10**9)
        informative = len(self.numbers) >= MIN_EVIDENCE_ROWS
        return informative and any(first <= low and high <= last for first, last in spans)

    @property
    def bookkeeping(self) -> bool:
        """Whether it numbers or dates the rows, by its name or its values."""
        named = self.name is not None and names_bookkeeping(self.name)
        return named or self.counts_rows or self.dates

    def shown(self) -> str:
        common = Counter(self.known).most_common()
        listed = ", ".join(quoted(value) for value, _ in common[:SHOWN_VALUES])
        return listed + f" and {len(common) - SHOWN_VALUES} more" * (len(common) > SHOWN_VALUES)


_BOOLEANS = ("true", "false"), ("t", "f"), ("yes", "no"), ("y", "n")


def vertex_overlap(one: Column, other: Column) -> float:
    """Return, from 0 to 1, how much two columns look like the ends of edges.

    Ends share a vocabulary, seldom name the same pair again, and seldom name one vertex twice.
    """
    pairs = [(a, b) for a, b in zip(one.ids, other.ids, strict=True) if a and b]
    if not pairs:
        return 0.0
    first, second = map(set, zip(*pairs, strict=True))
    shared = len(first & second) / len(first | second)
    return (
        shared
        * distinct_pair_share(one, other) ** 2
        * (0.2 if one.counts_rows or other.counts_rows else 1)
    )


def distinct_pair_share(one: Column, other: Column) -> float:
    """Return the number of distinct pairs that are not loops, as a share of all rows."""
    pairs = {(a, b) for a, b in zip(one.ids, other.ids, strict=True) if a and b and a != b}
    return len(pairs) / max(len(one.cells), 1)
