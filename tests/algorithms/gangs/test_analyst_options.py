"""--min-size, --top, -k auto, --shuffles and --around."""

import numpy as np
import pandas as pd
import pytest

from factions import find_gangs
from factions.datasets import synthetic
from factions.metrics.planted import recall
from networks import (
    assert_sound_gangs,
    camps,
    frame,
    random_edges,
    refused,
    sets,
    war,
)


@pytest.mark.parametrize(("k", "size"), [(2, 2), (2, 5), (3, 3), ("auto", 3)])
def test_min_size_caps_weights_and_keeps_the_kkt_conditions(k, size):
    edges = random_edges(size, 120, 0.15)
    result = find_gangs(edges, k=k, min_size=size)
    assert result.members.groupby(["group", "side"]).size().min() >= size
    assert result.members.weight.max() <= 1 / size + 1e-9
    assert_sound_gangs(edges, result, min_size=size)


def test_min_size_finds_a_gang_that_a_filter_would_lose():
    edges = pd.concat([war([0, 1, 2], [3, 4, 5]), frame([(0, 3, -50)])])
    edges = edges.drop_duplicates(["src", "dst"], keep="last")
    assert camps(find_gangs(edges).members)[0] == sets([0], [3])
    assert camps(find_gangs(edges, min_size=3).members) == [sets([0, 1, 2], [3, 4, 5])]


def test_a_min_size_that_nothing_meets_says_so():
    result = find_gangs(war("ab", "cd"), min_size=3)
    assert result.members.empty and "3 or more members" in result.run["notes"][0]


@pytest.mark.parametrize("top", [1, 7, 30])
def test_top_stops_at_the_best_gangs_of_the_whole_search(top):
    edges = random_edges(top, 400, 0.04)
    best, whole = find_gangs(edges, top=top), find_gangs(edges)
    assert len(best.groups) == top and set(camps(best.members)) < set(camps(whole.members))
    assert best.groups.objective.mean() >= 0.99 * whole.groups.objective[:top].mean()
    assert_sound_gangs(edges, best)


def test_top_says_when_the_search_has_no_order_of_merit():
    assert "not its best" in find_gangs(random_edges(0), top=2, effort=0).run["notes"][0]
    assert len(find_gangs(war("ab", "cd"), top=5).groups) == 1


@pytest.mark.parametrize("seed", range(3))
def test_auto_gives_planted_gangs_their_own_number_of_sides(seed):
    edges, truth = synthetic.planted_gangs(3000, 20_000, 30, [2, 3, 5], 6, 0.9, 0.3, seed)
    result = find_gangs(edges, k="auto")
    assert recall(result.members, truth) >= 0.9
    assert result.groups.score.diff().max() < 1e-5


def test_the_score_is_the_same_for_perfect_gangs_of_any_k():
    edges = pd.concat([war("ab", "cd"), war("ef", "gh", "ij", "kl", "mn")])
    groups = find_gangs(edges, k="auto").groups
    assert sorted(groups.k) == [2, 5]
    assert groups.score.tolist() == pytest.approx([2 * (0.5 + 0.9)] * 2, abs=1e-4)


def test_planted_gangs_are_significant_and_the_noise_is_not():
    edges, truth = synthetic.planted_gangs(2000, 10_000, 3, [2], 6, 0.9, 0.3, seed=0)
    result = find_gangs(edges, shuffles=19)
    significant = result.groups.group[result.groups.p_value <= 0.05]
    assert len(significant) == 3
    assert recall(result.members[result.members.group.isin(significant)], truth) == 1


@pytest.mark.rates
def test_random_signs_are_seldom_significant():
    runs = (find_gangs(random_edges(seed, 25), shuffles=19, effort=0) for seed in range(100))
    assert 1 <= sum((run.groups.p_value <= 0.05).any() for run in runs) <= 10


@pytest.mark.parametrize(("variables", "least", "digits"), [(5, 0, 9), (40, 0, 2), (80, 0.3, 3)])
def test_p_values_of_correlations_come_with_a_warning(variables, least, digits):
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(variables, 30))).round(digits)
    matrix[np.abs(matrix) < least] = 0
    assert "build correlation" in find_gangs(matrix, shuffles=1).run["notes"][-1]
    assert not find_gangs(matrix).run["notes"]


@pytest.mark.parametrize("weights", [np.sign, lambda w: w, lambda w: (w / 3).round(1)])
def test_signs_amounts_and_ratings_are_not_taken_for_correlations(weights):
    edges = random_edges(0, density=1)
    assert not find_gangs(edges.assign(weight=weights(edges.weight)), shuffles=1).run["notes"]


def test_around_gives_the_gangs_of_those_vertices_alone():
    edges, truth = synthetic.planted_gangs(1000, 4000, 5, [2], 5, 1.0, 0.2, seed=0)
    wanted = truth[truth.group.isin([1, 3])]
    anchors = [*wanted.groupby("group").vertex.first(), wanted.vertex.iloc[-1]]
    result = find_gangs(edges, around=anchors)
    assert set(camps(result.members)) == set(camps(wanted)) and not result.run["notes"]
    assert_sound_gangs(edges, result)


def test_a_vertex_whose_gang_top_leaves_out_is_not_said_to_have_none():
    result = find_gangs(pd.concat([war("abc", "def"), war("x", "y")]), around=["a", "x"], top=1)
    assert result.run["notes"] == ['No gang among the best 1 was found around "x".']


def test_a_hanger_on_is_held_in_its_gang_and_the_result_says_so():
    edges = pd.concat([war("abc", "def"), frame([("x", "a", 1), ("y", "z", 1)])])
    result = find_gangs(edges, around=["x", "y"])
    assert {"x", "a", "d"} <= set(result.members.vertex)
    assert '"x" is held in gang 0' in result.run["notes"][0]
    assert result.run["notes"][1] == 'No gang was found around "y".'


def test_an_unknown_vertex_gets_near_names():
    with refused(r'no vertex "tibalt"\. Did you mean "Tybalt"'):
        find_gangs(war(["Romeo", "Mercutio"], ["Tybalt"]), around="tibalt")
