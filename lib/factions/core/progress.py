"""A run's log, its progress reports, and the time that each of its stages takes."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger("factions")

# Called with what is being done and, if known, the share of the run that is finished.
progress_callback: ContextVar[Callable[[str, float | None], None] | None] = ContextVar(
    "progress_callback", default=None
)
_seconds: ContextVar[dict[str, float] | None] = ContextVar("seconds", default=None)
_preview = ContextVar("preview", default=False)
_muted = ContextVar("muted", default=False)
log.addFilter(lambda record: record.levelno > logging.INFO or not _muted.get())


@contextmanager
def preview_only() -> Iterator[None]:
    """Within this context, a job may return only the first part of a large table.

    It is for callers that show just the first rows, as the commands do.
    """
    token = _preview.set(True)
    try:
        yield
    finally:
        _preview.reset(token)


@contextmanager
def nested_job() -> Iterator[None]:
    """Run a job inside another: it returns whole tables, and logs only warnings and errors."""
    tokens = _preview.set(False), progress_callback.set(None), _muted.set(True)
    try:
        yield
    finally:
        _preview.reset(tokens[0])
        progress_callback.reset(tokens[1])
        _muted.reset(tokens[2])


def is_preview() -> bool:
    return _preview.get()


def report_progress(what: str, share: float | None = None) -> None:
    """Tell the callback, if there is one, what is being done and what share of it is finished."""
    if (callback := progress_callback.get()) is not None:
        callback(what, share)


def track_steps(what: str, steps: range) -> Iterator[int]:
    """Yield the steps, reporting each as progress and muting the progress reported within it."""
    for step in steps:
        report_progress(what, step / len(steps))
        token = progress_callback.set(None)
        try:
            yield step
        finally:
            progress_callback.reset(token)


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
    """Report a named stage, and add its duration to the enclosing `timed_run`."""
    started = time.perf_counter()
    report_progress(name)
    yield
    if (seconds := _seconds.get()) is not None:
        seconds[name] = round(seconds.get(name, 0.0) + time.perf_counter() - started, 3)
