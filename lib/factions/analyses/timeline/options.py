"""The options of a timeline, beside those that it passes on to its job."""

from dataclasses import dataclass

from factions.core.options import REQUIRED, option
from factions.core.search_options import SeedOptions


@dataclass(frozen=True)
class TimelineOptions(SeedOptions):
    time: str | int = option(
        REQUIRED, "The column of times, by name or by position from 1.", metavar="COLUMN"
    )
    every: str | int | None = option(
        None,
        'The step between periods, such as "1y", "1q", "6m", "2w", "10d" or "12h". The default is '
        "a year, or each label.",
        metavar="SPAN",
    )
    window: str | int | None = option(
        None, 'How far back a period reaches, or "all". The default is one step.', metavar="SPAN"
    )
    time_format: str | None = option(
        None,
        'A pattern such as "%d/%m/%Y", or "unix", "excel", "year", "number" or "label". It is '
        "detected by default.",
        metavar="PATTERN",
    )
    job: str = option("gangs", "The job to run on each period.")
    region_edges: int | None = option(
        None,
        "The largest number of edges that one task searches. On Spark, a larger period has the "
        "whole cluster.",
        least=1,
    )
