"""How to read a table of votes or measurements, beyond how its file is written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from factions.core.errors import InputError

Codes = str | float | Sequence[str | float]


def as_list(given: Codes | None) -> list[str]:
    """Return the parts of an option that is one value, a list, or text with commas."""
    if isinstance(given, str):
        return [part.strip() for part in given.split(",") if part.strip()]
    parts = given if isinstance(given, Iterable) else [] if given is None else [given]
    return [str(part).strip() for part in parts]


@dataclass(frozen=True)
class RecordOptions:
    """`transpose` is True if the variables or items are in rows, and None if nobody has said."""

    transpose: bool | None = None
    missing: Codes | None = None
    ignore: Codes | None = None
    merge: str | None = None

    def __post_init__(self) -> None:
        if self.merge not in (None, "last"):
            raise InputError(f"--merge must be last for votes, not {self.merge!r}.")
