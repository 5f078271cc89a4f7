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
    lead: int
    first_starts: float
    rest: int
    ahead: int
    margin: int
    failures: int

    @classmethod
    def of(cls, effort: float) -> "Effort":
        """Scale the settings of effort 1, which were tuned on real and synthetic graphs."""
        scale = max(effort, 1 / 8)
        return cls(
            draws=min(max(round(32 * scale), 2), 512),
            lead=min(int(scale), 32),
            first_starts=2 * scale,
            rest=math.ceil(4 / scale),
            ahead=int(4 * scale),
            margin=int(24 * scale),
            failures=math.ceil(12 * scale),
        )
