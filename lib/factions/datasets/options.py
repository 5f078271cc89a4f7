"""The options of the builders, and the defaults of the synthetic models."""

from dataclasses import dataclass
from typing import Any, Literal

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


# Each synthetic model's function in this package, and its defaults.
# The values of a list are used in turn.
MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "balanced": (
        "blocks.balanced",
        {"vertices": 10_000, "groups": 20, "sparsity": 0.8, "noise": 0.0},
    ),
    "planted": (
        "synthetic.planted_gangs",
        {"vertices": 10_000, "edges": 50_000, "gangs": 20, "sides": [2], "size": 8}
        | {"density": 0.9, "negative": 0.2},
    ),
    "trust": (
        "synthetic.trust_network",
        {"vertices": 100, "edges": 6_000, "distrust": 0.4, "planted": 0, "size": 4},
    ),
    "sg": (
        "blocks.signed_groups",
        {"clusters": 4, "size": [64], "degree": 32.0, "p_in": 0.8, "p_minus": 0.2, "p_plus": 0.2},
    ),
    "blocks": ("blocks.block_model", {"clusters": 4, "size": [64], "density": 0.2, "noise": 0.1}),
    "votes": (
        "assembly.roll_calls",
        {"vertices": 60, "groups": 3, "years": 6, "items": 120, "noise": 0.05},
    ),
}
