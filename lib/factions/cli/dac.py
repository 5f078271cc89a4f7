"""`factions dac`."""

from typing import Any

import click

import factions
from factions.algorithms.dac.options import DacOptions
from factions.cli import flags
from factions.cli.terminal import print_result, reporting
from factions.pipeline.options import ANALYSIS


@click.command(epilog=flags.READING_NOTE)
@flags.network
@click.option("--seed", default=0, expose_value=False, help="Has no effect: the search is exact.")
@flags.of(DacOptions, *ANALYSIS, **flags.WRITING)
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
