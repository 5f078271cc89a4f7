from factions import find_clusters, measure_balance
from factions.metrics import triangles
from networks import assert_same_result, dense, random_edges, triangles_by_negatives


def test_spark_gives_the_same_balance(spark, monkeypatch):
    monkeypatch.setattr("factions.graph.shards.FEWEST_ENTRIES", 100)
    monkeypatch.setattr(triangles, "EDGES_PER_GROUP", 100)
    edges = random_edges(0, 30, 0.5)
    found = measure_balance(edges, engine="spark")
    assert found == measure_balance(edges)
    assert found["triangles"] == triangles_by_negatives(dense(edges))


def test_spark_searches_the_same_copies(spark):
    edges = random_edges(1, 40, 0.1, weighted=False)
    options = {"shuffles": 5, "null": "degrees", "resamples": 4, "effort": 0}
    on_spark = find_clusters(edges, engine="spark", **options)
    assert_same_result(on_spark, find_clusters(edges, **options))
