"""The search in rounds of regions. Spark runs this same code on flows of its own."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factions.algorithms.gangs import shuffles
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.rounds import ranking
from factions.algorithms.gangs.rounds import search as rounds
from factions.algorithms.gangs.rounds.around import around_in_regions
from factions.algorithms.gangs.rounds.finds import Finds
from factions.algorithms.gangs.rounds.settle import settle
from factions.algorithms.gangs.rounds.shuffled import shuffled
from factions.algorithms.gangs.rounds.survey import first_survey
from factions.algorithms.gangs.search import search
from factions.core.hashing import vertex_hashes
from factions.core.matrix import Entries, adjacency_matrix
from factions.datasets import synthetic
from factions.graph.shards import Shards, stacked
from factions.runtime.routes import locate
from networks import camps, dense, dense_scores, frame, inconsistencies, random_edges, sets, war


def members(finds):
    gangs = finds.gangs.relabel(finds.vertex)
    columns = gangs.group, gangs.side, gangs.vertex, gangs.weight
    return pd.DataFrame(dict(zip(["group", "side", "vertex", "weight"], columns, strict=True)))


def matrix_of(edges):
    size = int(edges[["src", "dst"]].max().max()) + 1
    return adjacency_matrix(Entries(*(edges[name].to_numpy() for name in edges)), size)


def split_of(edges, blocks=3):
    matrix = matrix_of(edges)
    return Shards.of(matrix, blocks, pa.array(np.arange(matrix.shape[0])))


def held_of(split, options):
    survey = first_survey(split, options)
    return settle(survey, rounds.search_in_rounds(survey, options), options)


def in_rounds(edges, **options):
    return Finds.join(held_of(split_of(edges), GangOptions(**options)).finds.collect())


def in_memory(edges, **options):
    matrix = matrix_of(edges)
    return search(
        matrix, vertex_hashes(pa.array(range(matrix.shape[0])), 0), GangOptions(**options)
    )


@pytest.fixture
def region_sizes(monkeypatch):
    sizes = []

    def measured(matrix, *arguments, **keywords):
        sizes.append(matrix.nnz // 2)
        return search(matrix, *arguments, **keywords)

    monkeypatch.setattr(rounds, "search", measured)
    return sizes


@pytest.mark.parametrize(("k", "share", "seed"), [(2, 8, 0), (2, 100, 1), (3, 8, 2)])
def test_regions_keep_to_their_budget_and_find_about_as_many_gangs(k, share, seed, region_sizes):
    edges = random_edges(seed, vertices=400, density=0.05)
    found = in_rounds(edges, k=k, region_edges=len(edges) // share)
    scores = dense_scores(edges, members(found))
    assert scores.kkt_gap.max() < 1e-3 and scores.all_opposed.all()
    assert found.gangs.n_gangs >= 0.85 * in_memory(edges, k=k).n_gangs
    assert len(region_sizes) > 1 and max(region_sizes) <= len(edges) // share


@settings(max_examples=25)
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
    assert [list(c) for c in found.edges.relabel(found.vertex)] == [list(inside[c]) for c in inside]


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


def test_a_few_quarrels_among_many_friends_take_few_rounds():
    ring = frame([(v, (v + step) % 9000, 1) for v in range(9000) for step in (1, 50, 700)])
    quarrels = frame([(v, v + 3333, -1) for v in range(0, 4600, 23)])
    found = in_rounds(pd.concat([ring, quarrels]), region_edges=2000)
    assert found.gangs.n_gangs == len(quarrels)


def test_ranges_of_ranks_make_up_the_whole_ranking(monkeypatch):
    monkeypatch.setattr(ranking, "MEMBERS_PER_RANGE", 100)
    monkeypatch.setattr(ranking, "SAMPLED_ONE_IN", 10)
    split = split_of(random_edges(4, vertices=800, density=0.015, weighted=False))
    held = held_of(split, GangOptions(region_edges=1000))
    flow, count = ranking.in_ranges(split, held.finds, held.samples, lambda key, r: [("r", key, r)])
    ranges = flow.collect()
    whole = members(Finds.join(held.finds.collect()))
    parts = [members(r.finds).assign(group=lambda t, r=r: t.group + r.gangs_before) for r in ranges]
    assert len(ranges) == count > 3 and pd.concat(parts, ignore_index=True).equals(whole)
    assert [r.members_before for r in ranges] == [0, *np.cumsum(list(map(len, parts)))[:-1]]
    assert all(r.names.to_pylist() == list(r.finds.vertex) for r in ranges)


@pytest.mark.parametrize("ids", [[5, 799, 300, 9999], ["5", "799", "300", "x", "007", "9" * 19]])
def test_each_block_is_dealt_the_rows_about_its_own_vertices(ids):
    split = split_of(random_edges(4, vertices=800, density=0.015, weighted=False))
    parts = split.dealt(pa.table({"vertex": ids, "label": range(len(ids))})).collect()
    found = {v: key for key, part in enumerate(parts) for v in part["vertex"].to_pylist()}
    found.pop(9999, None)
    assert found == {v: np.searchsorted(split.bounds, v, side="right") - 1 for v in (5, 300, 799)}


def test_around_widens_its_region_to_the_whole_gang():
    edges, truth = synthetic.planted_gangs(2000, 10_000, 3, [2], 6, 1.0, 0.2, seed=0)
    options, wanted = GangOptions(region_edges=300), truth[truth.group == 1]
    found = around_in_regions(
        first_survey(split_of(edges), options), options, wanted.vertex.values[:1]
    )
    assert camps(members(found)) == camps(wanted)


def test_blocks_shuffle_the_signs_as_one_machine_does():
    edges = random_edges(0, 80)
    split, negative = split_of(edges, 5), int((edges.weight < 0).sum())
    copy = shuffled(split, first_survey(split, GangOptions()), len(edges), negative, 3)
    expected = shuffles.shuffle_signs(
        matrix_of(edges), vertex_hashes(pa.array(range(80)), 0), 3
    ).toarray()
    assert (stacked(copy.blocks.collect(), 80).toarray() == expected).all()
    assert (expected != dense(edges)).any()


@given(st.sets(st.integers(0, 3000)), st.lists(st.integers(0, 4000)))
def test_locate_finds_each_vertex_or_says_that_it_is_not_there(present, wanted):
    rising = sorted(present)
    wanted += rising
    found = locate(np.array(rising, int), np.array(wanted, int))
    assert list(found) == [rising.index(v) if v in present else -1 for v in wanted]
