"""The search in rounds of regions. Spark runs this same code on blocks of its own."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from factions.datasets import synthetic
from factions.gangs.options import GangOptions
from factions.gangs.rounds import search as rounds
from factions.gangs.rounds.search import Standing, search_in_rounds
from factions.gangs.search import search
from factions.matrix import Entries, adjacency_matrix
from factions.shards import LocalShards
from networks import camps, dense, dense_scores, luck, random_edges, war


def members(gangs):
    columns = gangs.group, gangs.side, gangs.vertex, gangs.weight
    return pd.DataFrame(dict(zip(["group", "side", "vertex", "weight"], columns, strict=True)))


def matrix_of(edges):
    size = int(edges[["src", "dst"]].max().max()) + 1
    return adjacency_matrix(Entries(*(edges[name].to_numpy() for name in edges)), size)


@pytest.fixture
def region_sizes(monkeypatch):
    sizes = []

    def measured(matrix, *arguments):
        sizes.append(matrix.nnz // 2)
        return search(matrix, *arguments)

    monkeypatch.setattr(rounds, "search", measured)
    return sizes


@pytest.mark.parametrize(("k", "share", "seed"), [(2, 8, 0), (2, 100, 1), (3, 8, 2)])
def test_gangs_from_regions_are_kkt_points_of_the_whole_graph(k, share, seed, region_sizes):
    edges = random_edges(seed, vertices=400, density=0.05)
    matrix = sp.csr_array(dense(edges))
    options = GangOptions(k=k, region_edges=len(edges) // share)
    gangs = search_in_rounds(LocalShards(matrix, 3), luck(400), options)
    scores = dense_scores(edges, members(gangs))
    assert scores.kkt_gap.max() < 1e-3 and scores.all_opposed.all()
    assert len(set(gangs.vertex)) == len(gangs.vertex)
    assert gangs.total >= 0.85 * search(matrix, luck(400), options).total
    assert len(region_sizes) > 1 and max(region_sizes) <= options.region_edges


def test_small_regions_keep_planted_gangs_whole():
    edges, truth = synthetic.planted_gangs(5000, 30_000, 12, [2], 6, 1.0, 0.2, seed=1)
    gangs = search_in_rounds(
        LocalShards(matrix_of(edges)), luck(5000), GangOptions(region_edges=3000)
    )
    assert set(camps(members(gangs))[:12]) == set(camps(truth))


def test_a_hub_with_a_million_neighbours_keeps_to_the_budget(region_sizes):
    fans = np.arange(10, 1_000_010)
    star = pd.DataFrame({"src": 0, "dst": fans, "weight": np.where(fans % 3, 1.0, -1.0)})
    edges = pd.concat([war(range(5), range(5, 10)), star])
    gangs = search_in_rounds(
        LocalShards(matrix_of(edges)), luck(1_000_010), GangOptions(region_edges=50_000)
    )
    assert camps(members(gangs)) == [{frozenset(range(5)), frozenset(range(5, 10))}]
    assert max(region_sizes) <= 50_000


def test_blocks_and_restarts_change_nothing():
    matrix = matrix_of(random_edges(3, vertices=1500, density=0.012))
    options, saved = GangOptions(region_edges=1500), []
    whole = members(
        search_in_rounds(LocalShards(matrix, 1), luck(1500), options, save=saved.append)
    )
    assert len(saved) >= 2
    for standing in saved:
        resume = Standing.from_arrays(standing.to_arrays())
        assert members(
            search_in_rounds(LocalShards(matrix, 7), luck(1500), options, resume)
        ).equals(whole)
