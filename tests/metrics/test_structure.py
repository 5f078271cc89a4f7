import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from factions import describe
from factions.graph.shards import Shards
from factions.metrics import triangles
from networks import dense, frame, random_edges, triangles_by_negatives


@given(st.integers(0, 1000), st.sampled_from([0.08, 0.5]))
def test_the_figures_agree_with_networkx_and_brute_force(seed, density):
    edges = random_edges(seed, vertices=20, density=density)
    found, graph = describe(edges), nx.from_pandas_edgelist(edges, "src", "dst")
    degrees, counts = [degree for _, degree in graph.degree], triangles_by_negatives(dense(edges))
    assert (found["vertices"], found["edges"]) == (len(graph), len(edges))
    assert found["density"] == pytest.approx(nx.density(graph))
    assert (found["degree_median"], found["degree_max"]) == (np.median(degrees), max(degrees))
    assert found["components"] == nx.number_connected_components(graph)
    assert found["largest_component"] == max(map(len, nx.connected_components(graph)))
    assert found["triangles"] == sum(counts)
    if sum(counts):
        assert found["balanced"] == pytest.approx((counts[0] + counts[2]) / sum(counts))
        assert found["weakly_balanced"] == pytest.approx(1 - counts[1] / sum(counts))


def test_triangles_are_counted_once_across_blocks_and_groups(monkeypatch):
    monkeypatch.setattr(triangles, "EDGES_PER_GROUP", 70)
    matrix = dense(random_edges(1, vertices=35, density=0.5))
    counts = triangles.count_triangles(Shards.of(sp.csr_array(matrix), 7)).by_negatives
    assert counts.tolist() == triangles_by_negatives(matrix)


def test_what_was_dropped_and_merged_is_counted(cli, tmp_path):
    rows = [
        (1, 2, 1),
        (2, 1, 1),
        (2, 3, 1),
        (3, 2, -1),
        (4, 4, 1),
        (1, 5, 0),
        (1, 6, -1),
        (1, 7, "x"),
    ]
    frame(rows).to_csv(tmp_path / "e.csv", index=False)
    found = json.loads(cli("stats", tmp_path / "e.csv", "--json", "--skip-bad-rows").stdout)
    expected = {"vertices": 3, "edges": 2, "positive": 1, "negative": 1, "rows": 8, "bad_rows": 1}
    expected |= {"loops": 1, "zero_weights": 1, "merged_rows": 3, "cancelled_pairs": 1}
    assert found.items() >= (expected | {"reciprocity": 4 / 5, "balanced": None}).items()
    table = cli("stats", tmp_path / "e.csv", "--skip-bad-rows")
    assert "vertices with an edge" in table.stdout and "comma-separated" in table.stderr


def test_a_network_without_edges_has_stats():
    assert describe(frame([(1, 1, 1)])).items() >= {"vertices": 0, "components": 0}.items()


def test_spark_gives_the_same_stats(spark, monkeypatch):

    monkeypatch.setattr("factions.graph.shards.FEWEST_ENTRIES", 300)
    monkeypatch.setattr(triangles, "EDGES_PER_GROUP", 300)
    edges = random_edges(2, vertices=80, density=0.15)
    edges = pd.concat([edges, edges[:50].rename(columns={"src": "dst", "dst": "src"})])
    assert describe(edges, engine="spark") == describe(edges)
