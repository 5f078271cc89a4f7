"""`factions cluster`."""

from typing import Any

import click

import factions
from factions.algorithms.cluster.options import ClusterOptions
from factions.analyses.cluster.options import ClusterTables
from factions.cli import flags
from factions.cli.terminal import print_result, reporting
from factions.pipeline.options import ANALYSIS


@click.command(epilog=flags.READING_NOTE)
@flags.network
@flags.of(ClusterOptions, ClusterTables, *ANALYSIS, **flags.WRITING)
def cluster(data: str, **options: Any) -> None:
    """Divide the whole network into clusters.

    Every vertex gets one cluster. Frustration is the weight of the edges that disagree: negative
    ones inside a cluster, and positive ones between two. The default method minimises it, which
    often gives a few large camps and many loners. For groups by density too, pass -k or
    --resolution, or --objective modularity. `factions compare` tries all methods.

    \b
      factions cluster edges.csv --out out/blocs
      factions cluster edges.csv --out out/five -k 5 --method sponge-sym
    """
    with reporting():
        result = factions.find_clusters(data, **options)
    print_result(result, options["out"])
