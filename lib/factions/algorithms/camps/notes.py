"""Notes on what polarity hides: it can be high although a camp has no friendship, or no foe."""

import numpy as np

from factions.algorithms.camps.options import CampOptions
from factions.algorithms.camps.scores import CampSums

# Friendship or enmity per member gets a note if it is below this share of the strongest.
WEAK_RATIO = 0.05


def camp_notes(sums: CampSums, options: CampOptions) -> list[str]:
    """Return the notes that a reader of these camps needs, if there are any."""
    if not len(sums.sizes):
        return [
            f"Found no {options.k} camps with a polarity above 0, no two of them friends, and "
            f"{options.share:.0%} or more of the members in each. "
            "If most edges are positive, try more --effort or a lower --min-share."
        ]
    inside = sums.totals.diagonal()
    friendship, enmity = inside / sums.sizes, (inside - sums.totals.sum(axis=1)) / sums.sizes
    threshold, notes = WEAK_RATIO * max(friendship.max(), enmity.max()), []
    for camp in np.flatnonzero((friendship < threshold) & (sums.sizes > 1)):
        who = "foes of the others" if enmity[camp] > 0 else "bystanders who fill its share"
        notes.append(
            f"Camp {camp} is hardly a camp of friends: its members are {who}, with a net weight "
            f"of {friendship[camp]:.3g} each to one another."
        )
    if (enmity < threshold).all() and not notes:
        notes.append(
            "These camps are apart rather than at war: the net weight between them is "
            f"{np.triu(sums.totals, 1).sum():,.6g}, and that inside them {inside.sum() / 2:,.6g}."
        )
    return notes
