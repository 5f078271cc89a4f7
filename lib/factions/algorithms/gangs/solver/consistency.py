"""A gang that its own edges speak against is no gang.

The solver weighs an edge by its ends, so a few light members can be hostile to each other at no
great cost. These rules take plain sums of weights, as someone who reads the edges would.
"""

import numpy as np

from factions.core.native import Array, kernel

# A sum must clear zero by this share of its terms, which may be in single precision.
MARGIN = 1e-6
# Among more sides than this, two may have no edge at all: sparse networks seldom link every pair.
MAX_SIDES_ALL_OPPOSED = 3


@kernel
def is_consistent(weights: Array, side: Array, sides: int) -> bool:
    """Every two sides are foes, no side is hostile within, and each member's edges fit its place.

    `weights` is the adjacency matrix of the members.
    """
    balance = np.zeros((sides, sides))
    for s in range(len(weights)):
        member_balance = 0.0
        for t in range(len(weights)):
            agreement = weights[s, t] if side[s] == side[t] else -weights[s, t]
            agreement -= MARGIN * abs(agreement)
            member_balance += agreement
            balance[side[s], side[t]] += agreement
        if member_balance <= 0:
            return False
    for one in range(sides):
        for other in range(one + 1):
            unlinked = other != one and balance[one, other] == 0
            if balance[one, other] < 0 or (unlinked and sides <= MAX_SIDES_ALL_OPPOSED):
                return False
    return True
