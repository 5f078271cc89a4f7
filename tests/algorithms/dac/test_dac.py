import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from dac_baseline import all_dacs, feud, ring, running_example
from factions import find_dacs, read_result
from factions.algorithms.dac.chains import contract_chains
from factions.datasets import synthetic
from networks import assert_same_result, camps, frame, random_edges, refused, sets, war


def random_arcs(seed, vertices, hostility, trust):
    rng = np.random.default_rng(seed)
    camp = rng.integers(0, 2 + seed % 2, vertices)
    odds = np.where(camp[:, None] == camp, hostility / 4, hostility)
    mutual = np.triu(rng.random((vertices, vertices)) < odds, 1)
    sign = np.where(rng.random(mutual.shape) < trust, 1, -1 * (rng.random(mutual.shape) < 0.3))
    sign[mutual | mutual.T] = -1
    np.fill_diagonal(sign, 0)
    return frame(zip(*sign.nonzero(), sign[sign.nonzero()], strict=True))


@settings(max_examples=200)
@given(
    seed=st.integers(0, 10**6),
    vertices=st.integers(4, 11),
    hostility=st.sampled_from([0.5, 0.8, 0.95]),
    trust=st.sampled_from([0.35, 0.6, 0.9]),
    min_size=st.integers(1, 3),
)
def test_the_search_equals_the_papers_baseline(seed, vertices, hostility, trust, min_size):
    arcs = random_arcs(seed, vertices, hostility, trust)
    found = camps(find_dacs(arcs, min_size=min_size).members)
    assert len(found) == len(set(found))
    assert set(found) == all_dacs(arcs, min_size)


@given(st.integers(0, 10**6), st.integers(1, 2))
def test_undirected_edges_count_both_ways(seed, min_size):
    edges = random_edges(seed, vertices=9, density=0.9, negative=0.55)
    arcs = pd.concat([edges, edges.rename(columns={"src": "dst", "dst": "src"})], ignore_index=True)
    found = find_dacs(edges, min_size=min_size, undirected=True)
    assert set(camps(found.members)) == all_dacs(arcs, min_size)


def test_the_running_example_of_the_paper():
    assert camps(find_dacs(running_example()).members) == [sets(["V1", "V2"], ["V4", "V5"])]


def test_sides_wider_than_a_machine_word():
    rows = ring(range(150)) + ring(range(200, 270)) + feud(range(150), range(200, 270))
    assert camps(find_dacs(frame(rows)).members) == [sets(range(150), range(200, 270))]
    assert find_dacs(frame(rows[1:])).members.empty


def crown(pairs):
    """Two cliques, at war but for one pair each: 2ⁿ - 2 DACs, one per way to split the pairs."""
    edges = war(range(pairs), range(pairs, 2 * pairs))
    return edges[edges.dst - edges.src != pairs]


def test_exponential_output_is_exact_or_refused(tmp_path):
    assert len(find_dacs(crown(10), min_size=1, undirected=True, max_results=1022).groups) == 1022
    for pairs in (10, 60):
        with refused(r"more than 1,021 DACs.*--max-results"):
            find_dacs(
                crown(pairs), min_size=1, undirected=True, max_results=1021, out=tmp_path / "o"
            )
    assert not (tmp_path / "o").exists()


def test_row_order_and_threads_change_nothing_and_the_largest_come_first():
    arcs = random_arcs(1, 90, 0.45, 0.3)
    result = find_dacs(arcs, threads=1)
    assert_same_result(result, find_dacs(arcs.sample(frac=1, random_state=0), threads=4))
    smaller = result.groups[["size_0", "size_1"]].min(axis=1)
    assert len(smaller) > 100 and smaller.is_monotonic_decreasing
    assert (
        result.members.groupby(["group", "side"]).size().unstack()[1].equals(result.groups.size_1)
    )


def test_the_result_holds_each_arc_within_a_dac_once():
    arcs = random_arcs(2, 25, 0.5, 0.4)
    result = find_dacs(arcs)
    groups = [frozenset().union(*sides) for sides in camps(result.members)]
    inside = {arc for arc in arcs.itertuples(index=False) if any({*arc[:2]} <= g for g in groups)}
    assert inside and sorted(result.edges.itertuples(index=False)) == sorted(inside)


def test_distrust_that_is_never_mutual_points_to_undirected(cli, tmp_path):
    war([1, 2], [3, 4]).to_csv(tmp_path / "edges.csv", index=False)
    done = cli("dac", tmp_path / "edges.csv", "--out", tmp_path / "a")
    assert done.returncode == 0 and "--undirected" in done.stdout
    assert read_result(tmp_path / "a").members.columns.tolist() == ["group", "side", "vertex"]
    done = cli("dac", tmp_path / "edges.csv", "--out", tmp_path / "b", "--undirected", "--seed", 3)
    assert "1, 2" in done.stdout and "1 DAC." in done.stdout


def test_graphframes_needs_the_spark_engine():
    with refused("--engine spark"):
        find_dacs(running_example(), scc="graphframes")


def test_the_generator_gives_the_asked_arcs_and_its_dacs_are_found():
    arcs, _ = synthetic.trust_network(100, 6000, 0.4, 0, 4, seed=0)
    assert len(arcs.drop_duplicates(["src", "dst"]).query("src != dst")) == 6000
    assert (arcs.weight < 0).mean() == pytest.approx(0.4, abs=0.02)
    arcs, truth = synthetic.trust_network(3000, 60_000, 0.1, 7, 4, seed=0)
    assert set(camps(find_dacs(arcs).members)) == set(camps(truth))


@given(st.integers(0, 10**6), st.sampled_from([0.02, 0.04, 0.1]))
def test_shortening_chains_never_splits_a_strong_component(seed, density):
    arcs = sp.csr_array(
        (np.random.default_rng(seed).random((50, 50)) < density) & ~np.eye(50, dtype=bool)
    )
    number, short = contract_chains(arcs)
    found = connected_components(short, connection="strong")[1][number]
    true = connected_components(arcs, connection="strong")[1]
    assert (pd.Series(found).groupby(true).nunique() == 1).all()


@pytest.mark.parametrize("length", [2, 3, 7])
def test_a_chain_of_cycles_leaves_graphframes_no_long_path(length):
    rows = [arc for at in range(200) for arc in ring(range(at * length, (at + 1) * length))]
    chain = frame(rows + [(at * length - 1, at * length, 1) for at in range(1, 200)])
    _, short = contract_chains(sp.csr_array((chain.weight > 0, (chain.src, chain.dst))))
    assert short.nnz == 0
