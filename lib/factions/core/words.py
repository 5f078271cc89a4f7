"""Wording that is shared by messages and reports."""

from collections.abc import Iterable

from factions.core.errors import quoted


def pluralize(number: int, noun: str, plural: str | None = None) -> str:
    """Return a number with its noun, such as "1 gang" or "1,200 gangs"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def first_few(names: Iterable[object], most: int = 60) -> str:
    """Return some of a user's names in quotes, and how many more there are."""
    shown = list(map(quoted, names))
    return ", ".join(shown[:most]) + f" and {len(shown) - most:,} more" * (len(shown) > most)
