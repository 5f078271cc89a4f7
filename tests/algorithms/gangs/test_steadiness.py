"""A change in one corner of a network leaves the rest alone."""

import numpy as np
import pandas as pd
import pytest

from factions import find_gangs
from networks import camps, random_edges

EDGES = random_edges(0, vertices=120, density=0.15, weighted=False)  # full of ties
EDGES[["src", "dst"]] *= 10
SEARCHES = [
    {},
    {"effort": 0},
    {"effort": 3},
    {"k": 3},
    {"k": "auto"},
    {"min_size": 3},
    {"around": [10, 70, 500]},
    {"solver": "proximal"},
]


def gangs_of(edges, **options):
    return camps(find_gangs(edges, **options).members.astype({"vertex": str}))


@pytest.mark.parametrize("options", SEARCHES, ids=str)
def test_newcomers_tied_only_to_each_other_change_no_gang(options):
    newcomers = random_edges(1, vertices=40, density=0.6)
    newcomers[["src", "dst"]] = 30 * newcomers[["src", "dst"]] - 5  # they shift every number
    before, after = (gangs_of(e, **options) for e in (EDGES, pd.concat([EDGES, newcomers])))
    old = [gang for gang in after if min(min(gang, key=min)).endswith("0")]
    assert len(before) > 1 and old == before


@pytest.mark.parametrize("options", [*SEARCHES[:-1], {"shuffles": 2}], ids=str)
def test_ids_that_turn_to_text_and_so_change_their_order_change_no_gang(options):
    numbers, text = (find_gangs(e, **options) for e in (EDGES, EDGES.astype(str)))
    assert camps(numbers.members.astype({"vertex": str})) == camps(text.members)
    assert numbers.run["metrics"].get("best_of_shuffles") == text.run["metrics"].get(
        "best_of_shuffles"
    )


def test_most_gangs_outlast_the_loss_of_a_few_edges():
    edges = random_edges(2, vertices=1500, density=0.008, weighted=False)
    fewer = edges[np.random.default_rng(0).random(len(edges)) > 0.001]
    before, after = set(gangs_of(edges)), set(gangs_of(fewer))
    assert len(before & after) > 0.8 * len(before)
    assert len(before & set(gangs_of(edges, seed=1))) < 0.5 * len(before)
