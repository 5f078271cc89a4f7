"""Check that the signs of a gang's own edges support its division into sides.

The solver weighs an edge by its ends, so a few light members can be hostile to each other at little
cost. This check uses plain sums of edge weights instead.
"""

import numpy as np

from factions.core.native import Array, kernel

# A sum must exceed 0 by this share of its terms, which may have been in single precision.
MARGIN = 1e-6
# With more sides than this, two of them may have no edge: sparse graphs seldom link all pairs.
MAX_SIDES_ALL_OPPOSED = 3


@kernel
def is_consistent(weights: Array, side: Array, sides: int) -> bool:
    """Return whether the gang passes three checks on `weights`, its members' adjacency matrix.

    An edge agrees with the gang if it is positive within a side or negative between two. Agreeing
    edges must outweigh the others at each member and between every two sides, and must not be
    outweighed within any side.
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
