"""What polarity does not tell: it can be high although a camp is none, or has no foe."""

import numpy as np

from factions.algorithms.camps.options import CampOptions
from factions.algorithms.camps.scores import Tally

# A tie this much weaker, for each member, than the firmest camp's friendship is remarked on.
WEAK = 0.05


def remarks(tally: Tally, options: CampOptions) -> list[str]:
    if not len(tally.sizes):
        return [
            f"Found no {options.k} camps with a polarity above 0, no two of them friends, and "
            f"{options.share:.0%} or more of the members in each. "
            "If most edges are positive, try more --effort or a lower --min-share."
        ]
    inside = tally.totals.diagonal()
    friendship, enmity = inside / tally.sizes, (inside - tally.totals.sum(axis=1)) / tally.sizes
    bar, notes = WEAK * max(friendship.max(), enmity.max()), []
    for camp in np.flatnonzero((friendship < bar) & (tally.sizes > 1)):
        held = "foes of the others" if enmity[camp] > 0 else "bystanders who fill its share"
        notes.append(
            f"Camp {camp} is hardly a camp of friends: its members are {held}, with a net weight "
            f"of {friendship[camp]:.3g} each to one another."
        )
    if (enmity < bar).all() and not notes:
        notes.append(
            "These camps are apart rather than at war: the net weight between them is "
            f"{np.triu(tally.totals, 1).sum():,.6g}, and that inside them {inside.sum() / 2:,.6g}."
        )
    return notes
