import pandas as pd
import pytest

from factions import find_clusters
from factions.datasets import blocks
from factions.pipeline import links
from networks import assert_same_result, frame, random_edges, refused
from partitions import assert_standing, dense_scores

EDGES = blocks.block_model(4, [60], 0.1, 0.1, seed=0).edges


@pytest.mark.parametrize(("method", "k"), [("multilevel", None), ("graphb", 2), ("sponge", 4)])
def test_the_engines_agree(spark, method, k):
    edges = pd.concat([EDGES, frame([(-1, 0, 1), (0, -1, -1)])])  # one vertex is left unlinked
    local = find_clusters(edges, method=method, k=k)
    assert_same_result(find_clusters(edges, method=method, k=k, engine="spark"), local)


def test_regions_come_within_two_percent_and_are_scored_map_side(spark, monkeypatch):
    monkeypatch.setattr("factions.graph.shards.FEWEST_ENTRIES", len(EDGES) // 2)
    result = find_clusters(spark.createDataFrame(EDGES), region_edges=len(EDGES) // 8)
    expected, metrics = dense_scores(EDGES, result.members.toPandas()), result.run["metrics"]
    assert {name: metrics[name] for name in expected} == pytest.approx(expected)
    assert metrics["frustration"] <= 1.02 * find_clusters(EDGES).run["metrics"]["frustration"]
    assert f"{metrics['clusters']} clusters" in result._repr_html_()


@pytest.mark.parametrize(("seed", "k"), [(0, None), (1, 2), (2, 4)])
def test_support_and_margin_are_those_of_moving_each_vertex(spark, monkeypatch, seed, k):
    edges = random_edges(seed, 30)
    monkeypatch.setattr("factions.graph.shards.FEWEST_ENTRIES", len(edges) // 2)
    people = spark.createDataFrame(
        [(float(v), f"P{v}") for v in range(30)], "id double, name string"
    )
    result = find_clusters(spark.createDataFrame(edges), k=k, effort=0, attributes=people)
    assert_standing(edges, members := result.members.toPandas(), may_leave=k is None)
    assert members.name.tolist() == [f"P{v}" for v in members.vertex]


def test_the_engines_record_the_same_waverers_of_a_large_result(spark, monkeypatch):
    monkeypatch.setattr(links, "MAPPED_VERTICES", 10)
    monkeypatch.setattr("factions.graph.shards.FEWEST_ENTRIES", len(EDGES) // 2)
    local, spread = (find_clusters(EDGES, effort=0, engine=e).run for e in ("local", "spark"))
    assert local["waverers"] and spread["waverers"] == local["waverers"]


def test_a_proof_runs_in_one_task(spark):
    edges = random_edges(0, 12, 0.6)
    found = find_clusters(edges, prove=600, engine="spark").run["metrics"]
    assert found["lower_bound"] == pytest.approx(find_clusters(edges).run["metrics"]["frustration"])
    with refused("--prove runs in one task"):
        find_clusters(edges, prove=1, engine="spark", region_edges=9)
