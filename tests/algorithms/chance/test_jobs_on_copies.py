"""--shuffles, --null and --resamples, for gangs, camps and cluster."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from factions import find_camps, find_clusters, find_gangs, find_timeline, load
from factions.algorithms.chance.copies import Resampling
from factions.core.progress import progress_callback, report_progress
from factions.datasets import synthetic
from factions.pipeline.copies import search_copies
from networks import (
    assert_same_result,
    disliked_network,
    frame,
    planted_camps,
    random_edges,
    refused,
    shuffled,
    vertex_hash,
    war,
)

JOBS = [find_gangs, find_camps, find_clusters]


def p_value(result):
    """That of the result, or of its best gang."""
    gangs = result.run["job"] == "gangs"
    return result.groups.p_value.min() if gangs else result.run["metrics"]["p_value"]


@pytest.mark.parametrize("null", ["signs", "degrees"])
@pytest.mark.parametrize("job", JOBS)
def test_a_war_is_significant_and_stable(job, null):
    edges = war(range(9), range(9, 18))
    result = job(edges, shuffles=19, null=null, resamples=3, effort=0)
    assert p_value(result) == 0.05 and (result.groups.stability == 1).all()


@pytest.mark.parametrize("job", JOBS)
def test_copies_add_their_figures_and_change_nothing_else(job):
    edges = random_edges(0)
    plain, tested = job(edges, effort=0), job(edges, effort=0, shuffles=2, resamples=2)
    assert "stability" not in plain.groups and "p_value" not in plain.run["metrics"]
    pd.testing.assert_frame_equal(tested.groups[plain.groups.columns], plain.groups)
    pd.testing.assert_frame_equal(tested.members, plain.members)
    assert tested.run["metrics"].items() >= plain.run["metrics"].items()


@pytest.mark.parametrize("job", JOBS)
def test_the_order_of_rows_and_the_threads_make_no_difference(job):
    edges = random_edges(1, 60, 0.08)  # so sparse that copies lose vertices
    options = {"shuffles": 4, "null": "degrees", "resamples": 9, "effort": 0}
    assert_same_result(job(edges, threads=1, **options), job(shuffled(edges), threads=3, **options))


def test_hated_vertices_make_clusters_significant_only_against_random_signs():
    edges = disliked_network(0, 80, 0.3, spread=2)
    signs, degrees = (find_clusters(edges, shuffles=19, null=null) for null in ("signs", "degrees"))
    assert p_value(signs) == 0.05 < p_value(degrees)


def test_modularity_is_tested_where_it_is_the_objective():
    edges, _ = planted_camps(3, size=15, neutrals=0)
    assert p_value(find_clusters(edges, objective="modularity", shuffles=19, effort=0)) == 0.05


def test_planted_gangs_are_stable_and_those_of_noise_are_not():
    edges, _ = synthetic.planted_gangs(1000, 6000, 3, [2], 8, 1.0, 0.3, seed=0)
    stability = find_gangs(edges, top=15, resamples=10).groups.stability
    assert stability[:3].min() >= 0.8 and stability[3:].median() <= 0.5


def test_two_halves_of_noise_are_not_stable():
    edges = random_edges(0, 300, 0.1, negative=0.5)
    assert find_clusters(edges, k=2, resamples=6, effort=0).groups.stability.max() <= 0.5


@pytest.mark.parametrize("job", JOBS)
def test_the_head_start_of_since_earns_no_lower_p_value(job):
    edges = random_edges(3, 120, 0.15, negative=0.5)
    options = {"shuffles": 9, "effort": 0}
    carried = job(edges, since=job(edges, effort=1, seed=1), **options)
    assert p_value(carried) >= p_value(job(edges, **options))


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("edges", [frame([(1, 1, 1)]), war("abc"), war("a", "b")], ids=len)
def test_where_no_sign_can_move_nothing_is_significant(job, edges):
    result = job(edges, shuffles=2, null="degrees", resamples=12)
    assert not p_value(result) < 1 and result.groups.stability.between(0, 1).all()


def test_a_copy_may_have_fewer_vertices_than_k():
    pairs = frame([(2 * pair, 2 * pair + 1, -1) for pair in range(5)])
    assert find_clusters(pairs, k=10, resamples=20).groups.stability.between(0.6, 1).all()


def test_arcs_can_be_resampled_but_not_shuffled():
    arcs, options = war("abcde", "fghij"), {"method": "fec", "directed": True}
    both_ways = pd.concat([arcs, arcs.rename(columns={"src": "dst", "dst": "src"})])
    assert find_clusters(both_ways, resamples=3, **options).groups.stability.tolist() == [1, 1]
    with refused("Add --undirected"):
        find_clusters(both_ways, shuffles=3, **options)


@pytest.mark.parametrize("job", [find_camps, find_clusters])
def test_correlations_come_with_a_warning(job):
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(20, 30)))
    assert "build correlation" in job(matrix, shuffles=1, effort=0).run["notes"][-1]


def test_weak_foes_pass_for_structure_and_a_warning_says_so():
    edges = random_edges(0)
    edges["weight"] *= np.where(edges.weight < 0, 1, 10)
    raw, signs = (find_clusters(edges, shuffles=19, effort=0, weights=w) for w in ("raw", "sign"))
    assert p_value(raw) == 0.05 < p_value(signs)
    assert "typical positive edge is" in raw.run["notes"][-1]
    assert not any("typical" in note for note in signs.run["notes"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null": "degrees"}, "needs --shuffles"),
        ({"null": "edges", "shuffles": 1}, "--null must be one of signs, degrees"),
        ({"resamples": -1}, "--resamples must be a whole number"),
    ],
)
@pytest.mark.parametrize("job", JOBS)
def test_bad_options_are_refused(job, options, message):
    with refused(message):
        job(war("ab", "cd"), **options)


def test_a_timeline_tests_each_period():
    edges = pd.concat([war(range(7), range(7, 14)).assign(year=year) for year in (2020, 2021)])
    options = {"shuffles": 3, "null": "degrees", "resamples": 2, "effort": 0}
    result = find_timeline(edges, time="year", job="cluster", **options)
    assert [period["metrics"]["p_value"] for period in result.run["metrics"]["periods"]] == [
        0.25
    ] * 2
    assert result.groups.stability.tolist() == [1] * 4


def test_copies_are_the_same_side_by_side_in_turn_and_in_blocks_and_each_is_reported():
    graph = load(random_edges(0, 30, 0.1))._graph
    resampling, reports = Resampling(vertex_hash(graph.shards.vertices)), []

    def search(number, copy):
        report_progress("inside")
        return number, copy.digest, copy.counts["edges"], copy.linked.tolist()

    def run(graph, region_edges):
        sizes = {"region_edges": region_edges, "cores": 2}
        return list(search_copies(graph, resampling, 50, search, what="resample", **sizes))

    token = progress_callback.set(lambda *report: reports.append(report))
    side_by_side = run(graph, 1000)
    progress_callback.reset(token)
    assert reports == [("resample", done / 50) for done in range(51)]
    assert [found[0] for found in side_by_side] == list(range(50))
    assert side_by_side == run(graph, 10) == run(replace(graph, whole=None), 10)
