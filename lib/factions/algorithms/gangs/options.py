"""The options of a search for gangs. `find_gangs` describes each of them."""

from dataclasses import dataclass
from typing import Literal

from factions.core.defaults import REGION_EDGES
from factions.core.errors import InputError, check_choice, check_number, check_whole
from factions.core.search_options import CopyOptions

SOLVERS = ("tuned", "plain", "proximal")
# The share of vertices at which the paper reports MAC, MAO and HAM (section 5.1).
COVERAGE = 0.5


@dataclass(frozen=True)
class GangOptions(CopyOptions):
    k: int | Literal["auto"] = 2
    alpha: float = 0.9
    beta: float = 50.0
    dissent: float = 1.0
    effort: float = 1.0
    min_size: int = 1
    grow: float | None = None
    top: int | None = None
    around: tuple[int | str, ...] = ()
    solver: str = "tuned"
    region_edges: int = REGION_EDGES

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.k != "auto":
            check_whole("k", self.k, 2, 1_000)
        check_whole("min_size", self.min_size, 1, 1_000)
        if self.grow is not None:
            check_number("grow", self.grow, 0.01, 1)
        if self.top is not None:
            check_whole("top", self.top, 1)
        check_number("alpha", self.alpha, 1e-6, 1e6)
        check_number("beta", self.beta)
        check_number("dissent", self.dissent, 0, 1e6)
        check_number("effort", self.effort, 0, 1_000)
        check_choice("solver", self.solver, SOLVERS)
        check_whole("region_edges", self.region_edges, (self.initial_sides * self.min_size) ** 2)
        if self.solver != "tuned" and (self.k == "auto" or self.min_size > 1 or self.around):
            raise InputError(
                f"--solver {self.solver} is as published, without -k auto, --min-size or --around."
            )

    @property
    def initial_sides(self) -> int:
        """The number of sides of a start: k, or 2 with -k auto."""
        return 2 if self.k == "auto" else int(self.k)
