"""The search in rounds of regions. Spark runs this same code on datasets of its own."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.search import search
from factions.algorithms.gangs.waves import ranking
from factions.algorithms.gangs.waves.assignment import (
    SeedSets,
    min_hash_neighbours,
    strongest_ties,
)
from factions.algorithms.gangs.waves.problem import FREE, Problem
from factions.algorithms.gangs.waves.search import search_in_rounds
from factions.algorithms.gangs.waves.subgraphs import Assignment, Region, send_rows
from factions.core.hashing import vertex_hashes
from factions.core.lookup import locate
from factions.core.matrix import Block, Entries, adjacency_matrix
from factions.datasets import synthetic
from factions.graph.shards import Shards
from factions.runtime.local import LocalDataset
from networks import camps, dense, dense_scores, frame, inconsistencies, random_edges, sets, war


def members(batch):
    gangs = batch.gangs
    columns = gangs.group, gangs.side, gangs.vertex, gangs.weight
    return pd.DataFrame(dict(zip(["group", "side", "vertex", "weight"], columns, strict=True)))


def matrix_of(edges):
    size = int(edges[["src", "dst"]].max().max()) + 1
    return adjacency_matrix(Entries(*(edges[name].to_numpy() for name in edges)), size)


def shards_of(edges, blocks=3):
    matrix = matrix_of(edges)
    return Shards.of(matrix, blocks, pa.array(np.arange(matrix.shape[0])))


def problem_of(edges, blocks=3, **options):
    shards = shards_of(edges, blocks)
    return Problem(shards.blocks, shards.bounds, len(edges), GangOptions(**options))


def in_rounds(edges, anchors=None, **options):
    problem = problem_of(edges, **options)
    return search_in_rounds(problem, anchors).collect(problem, None)


def in_memory(edges, **options):
    matrix = matrix_of(edges)
    vertex_hash = vertex_hashes(pa.array(range(matrix.shape[0])), 0)
    return search(matrix, vertex_hash, GangOptions(**options))


@pytest.fixture
def region_sizes(monkeypatch):
    sizes, assemble = [], Region.assemble

    def measured(parts, budget):
        region = assemble(parts, budget)
        sizes.append(region.matrix.nnz // 2)
        return region

    monkeypatch.setattr(Region, "assemble", measured)
    return sizes


@given(seed=st.integers(0, 1000), blocks=st.integers(1, 5), has_gangs=st.booleans())
def test_a_region_is_the_subgraph_that_its_vertices_induce(seed, blocks, has_gangs):
    edges, chosen = random_edges(seed, 40, 0.3), np.random.default_rng(seed).random(40) < 0.5
    parts, free = [], np.random.default_rng(seed + 1).random(40 * has_gangs) < 0.5
    for block in shards_of(edges, blocks).blocks.collect():
        rows = np.flatnonzero(chosen[block.vertices])
        sent = send_rows(block, Assignment(rows, 0 * rows, 1.0 + 0 * rows), np.array([1e9]), free)
        parts += [value for _, _, value in sent]
    region = Region.assemble(parts, len(edges))
    chosen &= dense(edges)[:, chosen].any(axis=1)
    assert list(region.vertex) == list(np.flatnonzero(chosen))
    assert (region.matrix.toarray() == dense(edges)[np.ix_(chosen, chosen)]).all()


def test_min_hashes_agree_as_often_as_neighbourhoods_overlap():
    edges = frame([(0, v, 1) for v in range(2, 10)] + [(1, v, -1) for v in range(6, 14)])
    block, everyone = Block.of(matrix_of(edges)), np.ones(14, np.bool_)
    chosen = np.array([min_hash_neighbours(block, everyone, salt) for salt in range(1000)])
    assert (chosen[:, 0] == chosen[:, 1]).mean() == pytest.approx(4 / 14, abs=0.05)


@given(seed=st.integers(0, 1000))
def test_the_strongest_ties_are_those_of_a_dense_count(seed):
    edges, rng = random_edges(seed, 40, 0.3), np.random.default_rng(seed)
    seed_of, value = rng.permutation(np.arange(40, dtype=np.int32) % 8 - 1), 1 + rng.random(7)
    floor = 2 * rng.random(40)
    inside = seed_of[:, None] == np.arange(7)
    ties = (
        np.where(inside, 1, (dense(edges) != 0) @ (1 * inside) / (1 + inside.sum(axis=0))) * value
    )
    ties[value < floor[:, None]] = 0
    seeds = SeedSets(np.arange(40), seed_of, floor, value)
    row, chosen, strength = strongest_ties(Block.of(matrix_of(edges)), seeds, 3)
    expected = -np.sort(-ties)[:, :3]
    np.testing.assert_allclose(strength, expected[expected > 0])
    np.testing.assert_allclose(strength, ties[row, chosen])


@pytest.mark.parametrize(("k", "share", "seed"), [(2, 8, 0), (2, 100, 1), (3, 8, 2)])
def test_regions_keep_to_their_budget_and_find_about_as_many_gangs(k, share, seed, region_sizes):
    edges = random_edges(seed, vertices=400, density=0.05)
    found = in_rounds(edges, k=k, region_edges=len(edges) // share)
    scores = dense_scores(edges, members(found))
    assert scores.kkt_gap.max() < 1e-3 and scores.all_opposed.all()
    assert found.gangs.n_gangs >= 0.85 * in_memory(edges, k=k).n_gangs
    assert len(region_sizes) > 1 and max(region_sizes) <= len(edges) // share


@settings(max_examples=15)
@given(
    seed=st.integers(0, 1000),
    k=st.sampled_from([2, 3, "auto"]),
    min_size=st.integers(1, 3),
    dissent=st.sampled_from([0, 1, 3]),
    top=st.sampled_from([None, 4]),
    weighted=st.booleans(),
)
def test_gangs_from_regions_are_sound_on_the_whole_graph(seed, k, min_size, dissent, top, weighted):
    edges = random_edges(seed, vertices=90, density=0.15, weighted=weighted)
    found = in_rounds(edges, k=k, min_size=min_size, dissent=dissent, top=top, region_edges=150)
    listed = members(found)
    assert not listed.vertex.duplicated().any() and found.gangs.n_gangs <= (top or 90)
    assert (dense_scores(edges, listed, min_size=min_size, dissent=dissent).kkt_gap < 1e-3).all()
    assert not (dissent and inconsistencies(edges, listed))
    group = listed.set_index("vertex").group
    inside = edges[edges.src.map(group) == edges.dst.map(group)]
    assert sorted(zip(*found.edges, strict=True)) == sorted(inside.itertuples(index=False))


@pytest.mark.parametrize("unit", [2.0**-200, 2.0**200])
def test_gangs_are_sound_in_any_unit_of_weight(unit):
    edges = random_edges(0, vertices=90, density=0.15)
    found = in_rounds(edges.assign(weight=unit * edges.weight), region_edges=150, beta=50 * unit)
    assert not members(found).vertex.duplicated().any()
    assert (dense_scores(edges, members(found)).kkt_gap < 1e-3).all()


def test_a_graph_may_have_more_blocks_than_there_are_partitions_of_gangs():
    edges = random_edges(1, vertices=320, density=0.02)
    assert len(problem_of(edges, blocks=600).keys) > FREE
    listed = members(in_rounds(edges, blocks=600, region_edges=len(edges) - 1))
    assert len(listed) > 100 and not listed.vertex.duplicated().any()
    assert (dense_scores(edges, listed).kkt_gap < 1e-3).all()


def test_small_regions_keep_planted_gangs_whole():
    edges, truth = synthetic.planted_gangs(5000, 30_000, 12, [2], 6, 1.0, 0.2, seed=1)
    assert set(camps(members(in_rounds(edges, region_edges=3000)))[:12]) == set(camps(truth))
    assert set(camps(members(in_rounds(edges, region_edges=3000, top=12)))) == set(camps(truth))


def test_a_hub_with_a_million_neighbours_keeps_to_the_budget(region_sizes):
    fans = np.arange(10, 1_000_010)
    star = pd.DataFrame({"src": 0, "dst": fans, "weight": np.where(fans % 3, 1.0, -1.0)})
    found = in_rounds(pd.concat([war(range(5), range(5, 10)), star]), region_edges=50_000)
    assert camps(members(found)) == [sets(range(5), range(5, 10))]
    assert max(region_sizes) <= 50_000


def test_a_few_quarrels_among_many_friends_take_few_rounds(monkeypatch):
    rounds, materialize = [], LocalDataset.materialize
    monkeypatch.setattr(
        LocalDataset, "materialize", lambda *a, **k: rounds.append(1) or materialize(*a, **k)
    )
    ring = frame([(v, (v + step) % 9000, 1) for v in range(9000) for step in (1, 50, 700)])
    quarrels = frame([(v, v + 3333, -1) for v in range(0, 4600, 23)])
    found = in_rounds(pd.concat([ring, quarrels]), region_edges=2000)
    assert found.gangs.n_gangs == len(quarrels) and len(rounds) <= 10


def test_a_dense_graph_with_few_foes_loses_no_gangs():
    """A gang that takes in friends may lose its opposition, and its members must get another."""
    edges = random_edges(0, vertices=3000, density=0.015, weighted=False)
    edges["weight"] = np.where(np.random.default_rng(0).random(len(edges)) < 0.05, -1.0, 1.0)
    found = in_rounds(edges, region_edges=len(edges) // 8)
    assert found.gangs.n_gangs >= 0.95 * in_memory(edges).n_gangs


def test_ranges_of_ranks_make_up_the_whole_ranking(monkeypatch):
    monkeypatch.setattr(ranking, "MEMBERS_PER_RANGE", 100)
    monkeypatch.setattr(ranking, "SAMPLED_ONE_IN", 10)
    edges = random_edges(4, vertices=800, density=0.015, weighted=False)
    stored = search_in_rounds(problem := problem_of(edges, region_edges=1000))
    sent, count = ranking.map_ranges(shards_of(edges), stored, lambda key, r: [("r", key, r)])
    ranges, whole = sent.collect(), members(stored.collect(problem, None))
    parts = [members(r.batch).assign(group=lambda t, r=r: t.group + r.gangs_before) for r in ranges]
    assert len(ranges) == count > 3 and pd.concat(parts, ignore_index=True).equals(whole)
    assert [r.members_before for r in ranges] == [0, *np.cumsum(list(map(len, parts)))[:-1]]
    assert all(r.names.to_pylist() == sorted(r.batch.gangs.vertex) for r in ranges)


@pytest.mark.parametrize("ids", [[5, 799, 300, 9999], ["5", "799", "300", "x", "007", "9" * 19]])
def test_each_block_gets_the_rows_about_its_own_vertices(ids):
    split = shards_of(random_edges(4, vertices=800, density=0.015, weighted=False))
    parts = split.partition_by_id(pa.table({"vertex": ids, "label": range(len(ids))})).collect()
    found = {v: key for key, part in enumerate(parts) for v in part["vertex"].to_pylist()}
    found.pop(9999, None)
    assert found == {v: np.searchsorted(split.bounds, v, side="right") - 1 for v in (5, 300, 799)}


def test_around_widens_its_region_to_the_whole_gang():
    edges, truth = synthetic.planted_gangs(2000, 10_000, 3, [2], 6, 1.0, 0.2, seed=0)
    wanted = truth[truth.group == 1]
    found = in_rounds(edges, wanted.vertex.values[:1], region_edges=300)
    assert camps(members(found)) == camps(wanted)


@given(st.sets(st.integers(0, 3000)), st.lists(st.integers(0, 4000)))
def test_locate_finds_each_vertex_or_says_that_it_is_not_there(present, wanted):
    listed = sorted(present)
    wanted += listed
    found = locate(np.array(listed, int), np.array(wanted, int))
    assert list(found) == [listed.index(v) if v in present else -1 for v in wanted]
