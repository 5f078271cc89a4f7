import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factions import load, measure_balance
from factions.core.kernels import interpreted
from factions.graph.shards import stacked
from factions.metrics import triangles
from factions.pipeline.chance import fit_null, hash_vertices
from networks import (
    dense,
    disliked_network,
    frame,
    planted_camps,
    random_edges,
    refused,
    shuffled,
    triangles_by_negatives,
    war,
)


@settings(max_examples=20)
@given(st.integers(0, 1000), st.sampled_from([0.1, 0.5, 1]), st.sampled_from([0, 0.3, 1]))
def test_the_counts_are_those_of_brute_force(seed, density, negative):
    edges = random_edges(seed, 16, density, negative)
    found, counts = measure_balance(edges, shuffles=2), triangles_by_negatives(dense(edges))
    assert found["triangles"] == counts
    assert found["balance"] == (sum(counts[::2]) / sum(counts) if sum(counts) else None)


def test_one_pass_gives_what_each_copy_would_on_its_own(monkeypatch):
    """40 copies of each null take two passes, and a triangle is balanced if its product is 1."""
    monkeypatch.setattr(triangles, "EDGES_PER_GROUP", 150)
    network = load(random_edges(0, 30, 0.8))
    found, graph = measure_balance(network, shuffles=40, seed=3), network._graph
    for name, chance in found["chance"].items():
        null, shares = fit_null(graph, name, hash_vertices(graph, 3)), []
        for copy in range(40):
            blocks = graph.shards.scan(null.alteration(graph.shards, copy))
            signs = np.sign(stacked(blocks, 30).toarray())
            signed, unsigned = (np.trace(m @ m @ m) for m in (signs, abs(signs)))
            shares.append((signed + unsigned) / (2 * unsigned))
        assert chance["balance"] == pytest.approx(np.mean(shares))
        assert chance["p_value"] == (1 + (np.array(shares) >= found["balance"]).sum()) / 41


def test_disliked_vertices_pass_for_balance_only_against_random_signs():
    found = measure_balance(disliked_network(0, 300, 0.3, spread=2))
    signs, degrees = found["chance"].values()
    assert signs["p_value"] == 0.05 and found["balance"] > signs["balance"] + 0.05
    assert degrees["p_value"] > 0.05
    assert found["balance"] == pytest.approx(degrees["balance"], abs=0.02)


def test_camps_beat_both_nulls_whatever_the_rows_the_threads_and_the_strengths():
    edges, _ = planted_camps(2, neutrals=1)
    found = measure_balance(edges, threads=1)
    assert [null["p_value"] for null in found["chance"].values()] == [0.05, 0.05]
    weighted = edges.assign(weight=edges.weight * (2 + edges.src))
    assert measure_balance(shuffled(weighted), threads=3) == found
    assert measure_balance(edges, seed=1)["chance"] != found["chance"]


@pytest.mark.parametrize(("null", "spread"), [("signs", 0), ("degrees", 1)])
def test_networks_from_a_null_seldom_beat_it(null, spread):
    networks = (disliked_network(seed, 20, 0.5, spread) for seed in range(100))
    runs = (measure_balance(edges, threads=1) for edges in networks)
    assert sum(run["chance"][null]["p_value"] <= 0.05 for run in runs) <= 9


def test_interpreted_kernels_give_the_same_figures():
    edges = disliked_network(0, 14, 0.6)
    with interpreted.force(True):
        found = measure_balance(edges, shuffles=3)
    with interpreted.force(False):
        assert measure_balance(edges, shuffles=3) == found


def test_the_arcs_of_a_pair_are_one_edge():
    arcs = frame([(0, 1, 1), (1, 0, -3), (1, 2, 1), (2, 0, -1), (0, 3, 1), (3, 0, -1), (3, 1, 1)])
    assert measure_balance(arcs, directed=True)["triangles"] == [0, 0, 1, 0]


@pytest.mark.parametrize(
    ("edges", "flags", "sentence"),
    [
        (war("abcde", "fghij"), [], "more balanced than chance, even allowing"),
        (disliked_network(0, 100, 0.5, spread=2), [], "may be enough to explain that"),
        (pd.concat([random_edges(0, 150), war(range(150, 161), range(161, 172))]), [], "slightly"),
        (war("abcde"), [], "no evidence"),
        (war("abcde", "fghij"), ["--shuffles", 0], "It takes --shuffles 19"),
        (war("a", "b"), [], "no triangles"),
        (frame([(1, 1, 1)]), [], "no triangles"),
    ],
)
def test_the_terminal_says_what_the_figures_mean(cli, tmp_path, edges, flags, sentence):
    edges.to_csv(path := tmp_path / "edges.csv", index=False)
    assert sentence in cli("balance", path, *flags).stdout
    printed = json.loads(cli("balance", path, "--json", *flags).stdout)
    assert printed == measure_balance(path, shuffles=flags[-1] if flags else 19)


def test_correlations_come_with_a_warning(caplog):
    matrix = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 12))).corr()
    (note,) = measure_balance(matrix)["notes"]
    assert note.startswith("Warning") and "correlations" in note and note in caplog.text


def test_a_negative_number_of_copies_is_refused():
    with refused("--shuffles must be a whole number"):
        measure_balance(war("ab", "cd"), shuffles=-1)
