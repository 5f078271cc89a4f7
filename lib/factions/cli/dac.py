"""`factions dac`."""

from typing import Any

import click

import factions
from factions.algorithms.dac.options import SCC_METHODS, DacOptions
from factions.cli import flags
from factions.cli.terminal import print_result, reporting


@click.command(epilog=flags.READING_NOTE)
@flags.network
@flags.result
@flags.since
@flags.attributes
@click.option("--min-size", default=DacOptions.min_size, help="The fewest members on each side.")
@click.option(
    "--max-results",
    default=DacOptions.max_results,
    help="Stop, and write nothing, if there are more. Their number can be exponential.",
)
@click.option(
    "--scc",
    type=click.Choice(SCC_METHODS),
    default=DacOptions.scc,
    help="What finds strong components on Spark. auto is GraphFrames if it can be loaded.",
)
@click.option("--seed", default=0, expose_value=False, help="Has no effect: the search is exact.")
@flags.running
@flags.reading
def dac(data: str, **options: Any) -> None:
    """List every pair of sides in total, mutual distrust.

    A direct antagonistic community (DAC) has two sides. Within each, everyone reaches everyone by
    trust. Between them, every pair distrusts each other, both ways. DACs may overlap; one that lies
    wholly within another is left out.

    Rows are arcs. If your file lists each edge once, pass --undirected.

    \b
      factions dac trust.txt.gz --out out/trust --min-size 3
      factions dac sample:wordnet --out out/words --undirected
    """
    with reporting():
        result = factions.find_dacs(data, **options)
    print_result(result, options["out"])
