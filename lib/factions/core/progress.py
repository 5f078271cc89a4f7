"""What a run tells the outside while it works: log lines, progress, and time per stage."""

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
    """For a caller that only shows the top of a table: a large one comes back as its first part."""
    token = _preview.set(True)
    try:
        yield
    finally:
        _preview.reset(token)


@contextmanager
def nested_job() -> Iterator[None]:
    """For a job within a job: it gives whole tables, and reports nothing."""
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
    if (callback := progress_callback.get()) is not None:
        callback(what, share)


def track_steps(what: str, steps: range) -> Iterator[int]:
    """The steps as the progress of the run, in place of any that each step reports."""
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
    started = time.perf_counter()
    report_progress(name)
    yield
    if (seconds := _seconds.get()) is not None:
        seconds[name] = round(seconds.get(name, 0.0) + time.perf_counter() - started, 3)
