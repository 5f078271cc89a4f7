"""What `--effort` buys in the search."""

import math
from typing import NamedTuple


class Effort(NamedTuple):
    """How early and how often a vertex starts a gang. A level is 1% of F.

    Attributes:
        draws: the most foes that a vertex tries for one start.
        lead: the levels by which a start comes before its estimate, so that it can still compete.
        first_starts: about how many of the vertices in one neighbourhood start without a delay.
        rest: the fewest levels between two starts of one vertex.
        ahead: the most levels by which its next start comes before the F that it last found.
        margin: the most levels by which its neighbours start before that F.
        failures: the number of failed starts that may hold a vertex before it makes no more.
    """

    draws: int
    start_lead: int
    undelayed_starts: float
    restart_gap: int
    restart_lead: int
    neighbour_lead: int
    max_failures: int

    @classmethod
    def of(cls, effort: float) -> "Effort":
        """Scale the settings of effort 1, which were tuned on real and synthetic graphs."""
        scale = max(effort, 1 / 8)
        return cls(
            draws=min(max(round(32 * scale), 2), 512),
            start_lead=min(int(scale), 32),
            undelayed_starts=2 * scale,
            restart_gap=math.ceil(4 / scale),
            restart_lead=int(4 * scale),
            neighbour_lead=int(24 * scale),
            max_failures=math.ceil(12 * scale),
        )
