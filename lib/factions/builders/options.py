"""The options of the builders."""

from dataclasses import dataclass
from typing import Literal

from factions.core.errors import check_choice, check_number, check_whole

METHODS, TRANSFORMS = ("pearson", "spearman"), ("none", "diff", "log-diff", "clr")


@dataclass(frozen=True)
class RatingOptions:
    threshold: float = 1.0
    # On fewer items than this, a difference of a star is mostly chance.
    min_shared: int = 5
    max_raters: int = 2_000

    def __post_init__(self) -> None:
        check_number("threshold", self.threshold)
        check_whole("min_shared", self.min_shared, 1)
        check_whole("max_raters", self.max_raters, 2)


@dataclass(frozen=True)
class CorrelationOptions:
    fdr: float = 0.05
    # On fewer, answers on a short scale match perfectly by chance, which Pearson's test believes.
    min_shared: int = 10
    method: Literal["pearson", "spearman"] = "pearson"
    transform: Literal["none", "diff", "log-diff", "clr"] = "none"

    def __post_init__(self) -> None:
        check_number("fdr", self.fdr, 0, 1)
        check_whole("min_shared", self.min_shared, 3)
        check_choice("method", self.method, METHODS)
        check_choice("transform", self.transform, TRANSFORMS)
