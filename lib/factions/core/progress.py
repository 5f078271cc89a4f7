"""What a run tells the outside while it works: log lines, progress, and time per stage."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger("factions")

# Called with what is being done and, if known, the share of the run that is finished.
watcher: ContextVar[Callable[[str, float | None], None] | None] = ContextVar(
    "watcher", default=None
)
_seconds: ContextVar[dict[str, float] | None] = ContextVar("seconds", default=None)
_glancing = ContextVar("glancing", default=False)
_hushed = ContextVar("hushed", default=False)
log.addFilter(lambda record: record.levelno > logging.INFO or not _hushed.get())


@contextmanager
def glancing() -> Iterator[None]:
    """For a caller that only shows the top of a table: a large one comes back as its first part."""
    token = _glancing.set(True)
    try:
        yield
    finally:
        _glancing.reset(token)


@contextmanager
def aside() -> Iterator[None]:
    """For a job within a job: it gives whole tables, and reports nothing."""
    tokens = _glancing.set(False), watcher.set(None), _hushed.set(True)
    try:
        yield
    finally:
        _glancing.reset(tokens[0])
        watcher.reset(tokens[1])
        _hushed.reset(tokens[2])


def is_glancing() -> bool:
    return _glancing.get()


def advance(what: str, share: float | None = None) -> None:
    if (watch := watcher.get()) is not None:
        watch(what, share)


def counted(what: str, steps: range) -> Iterator[int]:
    """The steps as the progress of the run, in place of any that each step reports."""
    for step in steps:
        advance(what, step / len(steps))
        token = watcher.set(None)
        try:
            yield step
        finally:
            watcher.reset(token)


@contextmanager
def timed_run() -> Iterator[dict[str, float]]:
    """Collect the seconds of every stage that runs inside."""
    seconds: dict[str, float] = {}
    token = _seconds.set(seconds)
    try:
        yield seconds
    finally:
        _seconds.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    started = time.perf_counter()
    advance(name)
    yield
    if (seconds := _seconds.get()) is not None:
        seconds[name] = round(seconds.get(name, 0.0) + time.perf_counter() - started, 3)
