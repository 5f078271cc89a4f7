"""`factions timeline`."""

from typing import Any

import click

import factions
from factions.analyses import job_options
from factions.analyses.timeline.options import TimelineOptions
from factions.cli import flags
from factions.cli.terminal import print_result, reporting
from factions.core.options import declarations, passed_on
from factions.io.tables.options import ReadOptions
from factions.pipeline.options import AttributeOptions, RunOptions

_OWN = declarations(TimelineOptions)
_OPTIONS = (
    _OWN | passed_on(job_options()) | _OWN | declarations(AttributeOptions, RunOptions, ReadOptions)
)


@click.command(epilog=flags.READING_NOTE)
@flags.network
@flags.declared(_OPTIONS, job={"type": click.Choice(list(job_options()))}, **flags.WRITING)
def timeline(data: str, **options: Any) -> None:
    """Follow groups through time: who split, who merged, who crossed over.

    It runs a job on each period of a network whose rows have dates, Unix times, years or labels.
    Each period starts from the groups of the one before, and a group keeps its track for as long as
    most of its members stay.

    \b
      factions timeline trust.csv --time date --every 1y --out out/years
      factions timeline wars.csv --time year --every 5y --window 10y --job cluster --out out/blocs
    """
    with reporting():
        result = factions.find_timeline(data, **options)
    print_result(result, options["out"])
