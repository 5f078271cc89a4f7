"""The search parameters that `--effort` scales."""

import math
from typing import NamedTuple


class Effort(NamedTuple):
    """How early and how often a vertex starts a gang. A level is a step of 1% in F.

    Attributes:
        draws: the most foes that a vertex tries for one start.
        start_lead: how many levels above its estimate a start is solved, so that it can compete.
        undelayed_starts: about how many vertices of one neighbourhood start without a delay.
        restart_gap: the fewest levels between two starts of one vertex.
        restart_lead: its next start is at most this many levels above the F that it last found.
        neighbour_lead: its neighbours start at most this many levels above that F.
        max_failures: a vertex stops starting once it has been in this many failed starts.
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
