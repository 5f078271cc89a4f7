import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from factions import find_clusters
from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.search import resolution
from factions.datasets import blocks
from factions.graph.shards import Shards
from networks import dense, frame, random_edges, refused, war
from partitions import all_partitions, dense_scores, frustration, modularity

PARTITIONS = all_partitions(8)


@pytest.mark.parametrize("seed", range(12))
def test_small_graphs_reach_the_optimum_of_brute_force(seed):
    edges = random_edges(seed, 8, 0.9, negative=0.5, weighted=seed % 2)
    matrix = dense(edges)
    least = find_clusters(edges).run["metrics"]["frustration"]
    assert least == pytest.approx(frustration(matrix, PARTITIONS).min())
    most = find_clusters(edges, objective="modularity").run["metrics"]["modularity"]
    assert most == pytest.approx(modularity(matrix, PARTITIONS).max(), abs=0.01)  # a heuristic


def test_scores_and_totals_equal_a_dense_computation():
    edges = random_edges(3, 60)
    result = find_clusters(edges, resolution=0.2)
    expected = dense_scores(edges, result.members)
    assert {name: result.run["metrics"][name] for name in expected} == pytest.approx(expected)
    ends = np.sort(result.members.cluster.to_numpy()[edges[["src", "dst"]].to_numpy()])
    net = edges.weight.groupby(list(ends.T)).sum()
    assert (result.edges.positive - result.edges.negative).tolist() == pytest.approx(net.tolist())


def test_k_finds_groups_that_frustration_cannot_see():
    edges, truth = blocks.signed_groups(6, [25], 12, 0.8, 0, 1, seed=0)  # no negative edge
    whole = find_clusters(edges)
    assert len(whole.groups) == 1 and "one big cluster" in whole.run["notes"][-1]
    metrics = find_clusters(edges, k=6, truth=truth).run["metrics"]
    assert metrics["ari"] == 1 and metrics["resolution"] > 0


@pytest.mark.parametrize("k", [1, 2, 7, 29, 30])
def test_k_is_met_exactly(k):
    assert len(find_clusters(random_edges(0, 30), k=k).groups) == k


@pytest.mark.parametrize("k", [None, 3])
def test_reheating_never_loses_ground(k):
    edges = random_edges(0, 200, 0.1, negative=0.5)
    broad, reheated = (find_clusters(edges, k=k, resolution=0, effort=e) for e in (2, 4))
    assert reheated.run["metrics"]["frustration"] <= broad.run["metrics"]["frustration"]
    assert k in (None, len(reheated.groups))


def test_regions_come_within_two_percent_of_the_whole():
    edges, _ = blocks.block_model(5, [200], 0.03, 0.15, seed=0)
    matrix = dense(edges)
    options = ClusterOptions(region_edges=len(edges) // 8)
    label = resolution.in_regions(Shards.of(sp.csr_array(matrix), 8), len(edges), options).label
    assert frustration(matrix, label) <= 1.02 * find_clusters(edges).run["metrics"]["frustration"]


def test_a_vertex_whose_rows_cancel_has_no_cluster():
    edges = pd.concat([war("ab", "yz"), frame([("a", "m", 1), ("m", "a", -1)])])
    members = find_clusters(edges).members.set_index("vertex")
    assert members.cluster.to_dict() == {"a": 0, "b": 0, "m": -1, "y": 1, "z": 1}


def test_no_edges_give_no_clusters_and_a_reason():
    result = find_clusters(frame([(1, 1, 1)]))
    assert list(result.members) == ["vertex", "cluster", "support", "margin"]
    assert result.members.cluster.tolist() == [-1] and result.groups.empty
    assert "no edges" in result.run["notes"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sponge"}, "needs -k"),
        ({"method": "fec", "resolution": 1}, "for multilevel"),
        ({"method": "louvain"}, "louvain"),
        ({"labels": "any.csv"}, "for sssnet"),
    ],
)
def test_options_that_cannot_work_are_refused(options, message):
    with refused(message):
        find_clusters(war("ab", "cd"), **options)
