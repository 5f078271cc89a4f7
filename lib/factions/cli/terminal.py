"""Progress and log lines on standard error, and tables on standard output."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from factions.core.notes import is_warning
from factions.core.progress import log, preview_only, progress_callback
from factions.core.words import pluralize

QUIET_SECONDS = 10
PIPE_WIDTH = 100
# A table with more columns fits that width only without padding.
MOST_PADDED_COLUMNS = 7


def printable(value: object) -> str:
    """Return the text with control characters escaped, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time: the progress bar swaps in a stream that prints above it.
        print(printable(record.getMessage()), file=sys.stderr, flush=True)


@contextmanager
def reporting() -> Iterator[None]:
    """Show the log and the progress: as a bar on a terminal, and as plain lines elsewhere."""
    from numba.core import event

    class _FirstCompile(event.Listener):
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                self.said = True
                log.info("Compiling for this machine. This happens once for each job.")

        def on_end(self, _: object) -> None:
            pass

    handler = _Lines()
    with ExitStack() as stack:
        stack.enter_context(preview_only())
        log.addHandler(handler)
        stack.callback(log.removeHandler, handler)
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.INFO)
        stack.enter_context(event.install_listener("numba:compile", _FirstCompile()))
        watch = _bar(stack) if sys.stderr.isatty() else _occasional_lines()
        stack.callback(progress_callback.reset, progress_callback.set(watch))
        yield


def _bar(stack: ExitStack) -> Callable[[str, float | None], None]:
    columns = TextColumn("{task.description:<13}"), BarColumn(), TaskProgressColumn()
    bar = Progress(
        *columns,
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = stack.enter_context(bar).add_task("start")
    return lambda what, share: bar.update(
        task, description=what, completed=None if share is None else 99 * share
    )


def _occasional_lines() -> Callable[[str, float | None], None]:
    last = time.monotonic()

    def watch(what: str, share: float | None) -> None:
        nonlocal last
        if time.monotonic() - last > QUIET_SECONDS:
            last = time.monotonic()
            log.info("%s%s", what, "..." if share is None else f": {share:.0%}")

    return watch


def figure(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) > 999 or value == int(value) else f"{value:.3g}"


def print_table(
    columns: list[str], rows: Iterable[Iterable[Any]], text: Iterable[str] = ()
) -> None:
    """The `text` columns wrap and start on the left; the others are figures."""
    name_columns, padding = set(text), (0, int(len(columns) <= MOST_PADDED_COLUMNS))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=padding)
    for name in columns:
        justify = "left" if name in name_columns else "right"
        table.add_column(name, justify=justify, no_wrap=name not in name_columns, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    _tolerant_stdout()
    console = Console(width=None if sys.stdout.isatty() else PIPE_WIDTH)
    console.print(table)


def say(line: str) -> None:
    _tolerant_stdout()
    print(printable(line))


def _tolerant_stdout() -> None:
    """Escape characters that the terminal cannot encode, so that they fail no finished run."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")


def print_result(result: Any, out: str) -> None:
    summary = result._summary()
    if len(summary.table):
        print_table(
            list(summary.table), summary.table.itertuples(index=False), summary.name_columns
        )
        say("")
    for line in summary.lines:
        say(line)
    say(f"The result is in {out}")


def print_ending(table: Any, out: str | None, whole: bool = False) -> None:
    """Print a table's notes, but for warnings, and say where its rows are unless shown `whole`."""
    for note in table.attrs["notes"]:
        if not is_warning(note):
            say(note)
    if out is not None:
        say(f"Wrote {pluralize(len(table), 'row')} to {out}")
    elif not whole:
        say(f"Pass --out FILE to get the whole table of {pluralize(len(table), 'row')}.")
