"""The answer never depends on whether its kernels were compiled."""

import os
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import factions
from factions.algorithms.cluster.options import METHODS
from factions.core.kernels import interpreted
from networks import random_edges

GANGS = [{}, {"k": 3}, {"k": "auto"}, {"min_size": 2}, {"effort": 0}, {"around": 0}]
GANGS += [{"dissent": 0, "beta": 0.1}, {"shuffles": 1, "alpha": 2}]
CLUSTERS = [
    {},
    {"k": 2, "effort": 0},
    {"k": 9, "resolution": 1, "effort": 0},
    {"objective": "modularity"},
]
QUESTIONS = [(factions.find_gangs, options) for options in GANGS]
QUESTIONS += [(factions.find_clusters, options) for options in CLUSTERS]
QUESTIONS += [(factions.find_dacs, {"undirected": True}), (factions.find_dacs, {"min_size": 1})]


def both_ways(ask):
    with interpreted.force(True):
        slow = ask()
    with interpreted.force(False):
        return slow, ask()


def assert_identical(one, other):
    for table in ("members", "groups", "edges"):
        assert getattr(one, table).equals(getattr(other, table))
    assert one.run["metrics"] == other.run["metrics"]


def network(seed):
    edges = random_edges(seed, vertices=12, density=0.6, negative=0.5, weighted=seed % 2)
    back = edges.sample(frac=0.7, random_state=seed).rename(columns={"src": "dst", "dst": "src"})
    return pd.concat([edges, back, *[edges[:2].assign(weight=w) for w in (0.3, -0.1, 0.2)]])


@pytest.mark.parametrize(("job", "options"), QUESTIONS)
@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_jobs_agree_to_the_last_bit(job, options, seed):
    assert_identical(*both_ways(lambda: job(network(seed), **options)))


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"sssnet", "multilevel"}))
def test_published_methods_agree(method):
    assert_identical(*both_ways(lambda: factions.find_clusters(network(1), method=method, k=2)))


def test_reading_describing_and_building_agree(tmp_path):
    text = '\ufeff# note\nsrc,dst,weight\r\n"a ""b""",-7,1\n9223372036854775807,é,-0.5\n\n-7,é,-1'
    (tmp_path / "odd.csv").write_text(text)
    network(2).to_csv(tmp_path / "plain.csv", index=False)
    ratings = network(3).set_axis(["user", "item", "rating"], axis=1)
    for ask in (
        *(lambda f=file: factions.describe(f) for file in tmp_path.iterdir()),
        lambda: factions.build_ratings(network(2).iloc[:9, :2], ratings, min_shared=1).to_dict(),
        lambda: factions.build_sample(network(2), vertices=5).to_dict(),
    ):
        slow, quick = both_ways(ask)
        assert slow == quick


@pytest.mark.parametrize("job", ["gangs", "dac", "cluster"])
def test_a_tiny_input_compiles_nothing(job, tmp_path):
    network(0).to_csv(tmp_path / "edges.csv", index=False)
    command = [sys.executable, "-m", "factions", job, tmp_path / "edges.csv", "--undirected"]
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(
        [*command, "--out", tmp_path / "o"], env=os.environ | cache, capture_output=True
    )
    assert done.returncode == 0 and b"Compiling" not in done.stderr
