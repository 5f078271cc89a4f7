"""The options of a search for DACs."""

from dataclasses import dataclass

from factions.core.options import Options, option


@dataclass(frozen=True)
class DacOptions(Options):
    min_size: int = option(
        2, "The smallest number of members on each side.", least=1, most=2**31 - 1
    )
    # About 2 GB of tables, at 20 members each.
    max_results: int = option(
        2_000_000,
        "Stop, and write nothing, if there are more DACs than this. Their number can be "
        "exponential.",
        least=1,
        most=2**62,
    )
    scc: str = option(
        "auto",
        'What finds strongly connected components on Spark. "auto" is GraphFrames if it can be '
        "loaded.",
        choices=("auto", "graphframes", "scipy"),
        passed_on=False,
    )
