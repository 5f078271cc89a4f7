"""Generate the votes of a made-up assembly whose blocs are known."""

import numpy as np
import pandas as pd

from factions.core.errors import InputError, check_whole
from factions.datasets.synthetic import Generated, generator

FIRST_YEAR, MOST_VOTES = 2015, 20_000_000
ABSENT, ABSTAINING = 0.08, 0.03
# One member in ten votes with another bloc on this share of items, which is less than half.
WAVERERS, STRAYING = 10, 0.35
REGIONS = ("North", "East", "South", "West")
AT_HOME = 0.6  # the share of a bloc that is sure to come from its own region


def roll_calls(
    vertices: int, groups: int, years: int, items: int, noise: float, seed: int
) -> Generated:
    """Return the votes of `groups` blocs, of which the first is twice as large and splits midway.

    The truth has the blocs as they end: the half that left is labelled `groups`.
    """
    check_whole("vertices", vertices, 2 * (groups + 1))
    if vertices * years * items > MOST_VOTES:
        raise InputError(
            f"`--vertices` times `--years` times `--items` must be at most {MOST_VOTES:,}."
        )
    rng, count = generator(seed), years * items
    label = rng.permutation(np.arange(vertices) % (groups + 1))
    year = np.arange(count) // items

    bloc_vote = rng.random((count, groups + 1)) < 0.5
    bloc_vote[year < years // 2, groups] = bloc_vote[year < years // 2, 0]
    wavers = np.arange(1, vertices + 1) % WAVERERS == 0
    strays = wavers & (rng.random((count, vertices)) < STRAYING)
    other = (label % groups + 1) % groups
    yes = np.where(strays, bloc_vote[:, other], bloc_vote[:, label]) ^ (
        rng.random(strays.shape) < noise
    )
    draw = rng.random(yes.shape)
    said = np.select([draw < ABSENT, draw < ABSENT + ABSTAINING], [3, 2], yes)

    new_year = (year + FIRST_YEAR - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    date = new_year + np.arange(count) % items * 365 // items
    members = np.arange(1, vertices + 1)
    votes = {
        "voter": np.tile(members, count),
        "item": np.repeat(np.arange(1, count + 1), vertices),
        "vote": np.array(["no", "yes", "abstain", "absent"], object)[said.ravel()],
        "date": np.repeat(date.astype(str).astype(object), vertices),
    }
    anywhere = rng.integers(len(REGIONS), size=vertices)
    region = np.where(rng.random(vertices) < AT_HOME, label % len(REGIONS), anywhere)
    truth = {"vertex": members, "label": label, "name": [f"Member {at}" for at in members]}
    return Generated(
        pd.DataFrame(votes), pd.DataFrame(truth | {"region": np.take(REGIONS, region)})
    )
