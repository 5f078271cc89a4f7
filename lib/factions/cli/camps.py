"""`factions camps`."""

from typing import Any

import click

import factions
from factions.algorithms.camps.options import CampOptions
from factions.cli import flags
from factions.cli.terminal import print_result, reporting
from factions.pipeline.options import ANALYSIS


@click.command(epilog=flags.READING_NOTE)
@flags.network
@flags.of(CampOptions, *ANALYSIS, **flags.WRITING)
def camps(data: str, **options: Any) -> None:
    """Find the large camps that polarise the network, and leave the neutral out.

    It maximises polarity: the weight of the edges that agree with the camps, less that of those
    that disagree, per member. The camps must be at war, and no two are friends on balance. With
    --min-enmity 0 they may be circles of friends with little between them.

    \b
      factions camps trust.csv --out out/camps
      factions camps trust.csv --out out/three -k 3 --min-share 0.1
    """
    with reporting():
        result = factions.find_camps(data, **options)
    print_result(result, options["out"])
