"""The options that score gangs, and do not change which are found."""

from dataclasses import dataclass
from typing import Any

from factions.core.options import Options, option


@dataclass(frozen=True)
class GangScoring(Options):
    # The paper reports MAC, MAO and HAM at this share (section 5.1).
    coverage: float = option(
        0.5,
        "The metrics are also reported for the best gangs that cover this share of the vertices.",
        most=1,
    )
    truth: Any = option(
        None,
        "A table `vertex, label` of known groups. It adds the mean average precision to the "
        "metrics.",
        metavar="LABELS",
    )
