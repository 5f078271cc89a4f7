"""The options of a search for DACs. `find_dacs` describes each of them."""

from dataclasses import dataclass

from factions.core.errors import check_choice, check_whole

SCC_METHODS = ("auto", "graphframes", "scipy")


@dataclass(frozen=True)
class DacOptions:
    min_size: int = 2
    # About 2 GB of tables, at 20 members each.
    max_results: int = 2_000_000
    scc: str = "auto"

    def __post_init__(self) -> None:
        check_whole("min_size", self.min_size, 1, 2**31 - 1)
        check_whole("max_results", self.max_results, 1, 2**62)
        check_choice("scc", self.scc, SCC_METHODS)
