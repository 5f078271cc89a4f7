from itertools import pairwise

import pandas as pd
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from dac_baseline import all_dacs, feud, ring, running_example
from factions import find_dacs
from factions.algorithms.dac import pruning, search
from factions.datasets import synthetic
from factions.io.storage.paths import StoragePath
from factions.runtime.spark.components import strong_components
from factions.runtime.spark.workspace import Workspace
from networks import assert_same_result, camps, frame, sets


def test_the_running_example_with_text_ids_and_isolated_vertices(spark):
    arcs = pd.concat(
        [running_example(), frame([("V8", "V8", 1.0), ("V9", "V1", 1.0), ("V9", "V1", -1.0)])]
    )
    result = find_dacs(spark.createDataFrame(arcs), scc="graphframes")
    assert camps(result.members.toPandas()) == [sets(["V1", "V2"], ["V4", "V5"])]
    assert result.run["metrics"]["scc"] == "graphframes"


def test_long_chains_of_trust_neither_lose_answers_nor_overflow(spark):
    """Every chain shares two foes, so that pruning by distrust does not remove it first."""
    twos = [(10_000 + 2 * at, 10_001 + 2 * at) for at in range(200)]
    rows = [arc for pair in twos for arc in ring(pair)] + [
        (a[1], b[0], 1.0) for a, b in pairwise(twos)
    ]
    rows += ring([-1, -2]) + feud([-1, -2], range(10_000, 10_400))
    rows += ring(range(50)) + [(a, b, 1.0) for a, b in pairwise(range(49, 5050))]
    rows += ring([-3, -4]) + feud([-3, -4], range(5050))
    result = find_dacs(frame(rows), engine="spark")
    expected = {sets(pair, [-1, -2]) for pair in twos} | {sets(range(50), [-3, -4])}
    assert set(camps(result.members)) == expected
    assert result.run["metrics"]["scc"] == "graphframes"


def test_executors_share_the_search_and_agree_with_the_local_engine(spark, monkeypatch):
    monkeypatch.setattr(search, "FOES_PER_TASK", 20)
    monkeypatch.setattr(pruning, "ARCS_PER_TASK", 20)
    arcs, _ = synthetic.trust_network(13, 140, 0.55, 0, 2, seed=5)
    assert set(camps(find_dacs(arcs, engine="spark", scc="scipy").members)) == all_dacs(arcs, 2)
    result, local = find_dacs(arcs, min_size=1, engine="spark"), find_dacs(arcs, min_size=1)
    assert set(camps(result.members)) == all_dacs(arcs, 1)
    local.run["metrics"]["scc"] = "graphframes"
    assert_same_result(result, local)


def test_graphframes_finds_the_components_that_scipy_does(spark, tmp_path):
    arcs = frame(
        ring(range(4)) + ring(range(4, 7)) + ring([7, 8]) + [(3, 4, 1), (6, 7, 1), (9, 0, 1)]
    )
    matrix = sp.csr_array((arcs.weight > 0, (arcs.src, arcs.dst)), shape=(11, 11))
    found = strong_components(Workspace(spark, StoragePath.of(tmp_path)), matrix)
    true = connected_components(matrix, connection="strong")[1]
    assert (pd.factorize(found)[0] == pd.factorize(true)[0]).all()
