"""A run's notes. Those that start with "Warning" are also logged, as soon as they are known."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from factions.core.progress import log


class _Gathering(NamedTuple):
    notes: list[str]
    is_quiet: bool


_gathering: ContextVar[_Gathering | None] = ContextVar("notes", default=None)


@contextmanager
def gathering_notes(quiet: bool = False) -> Iterator[list[str]]:
    """Yield the list that `add_notes` fills within this context. If `quiet`, nothing is logged."""
    notes: list[str] = []
    token = _gathering.set(_Gathering(notes, quiet))
    try:
        yield notes
    finally:
        _gathering.reset(token)


def add_notes(*notes: str | None) -> None:
    """Add notes to those of the run, each once. None stands for no note."""
    gathered, is_quiet = _gathering.get() or _Gathering([], False)
    for note in filter(None, notes):
        if note not in gathered:
            gathered.append(note)
            if is_warning(note) and not is_quiet:
                log.warning("%s", note)


def is_warning(note: str) -> bool:
    return note.startswith("Warning")
