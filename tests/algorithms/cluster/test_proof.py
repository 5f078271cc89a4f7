from functools import cache

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from factions import find_clusters
from factions.algorithms.cluster.proof import exact, prove
from factions.core.matrix import Block
from networks import dense, frame, random_edges, refused, war
from partitions import all_partitions, frustration

PARTITIONS = cache(all_partitions)
KS = st.sampled_from([None, 1, 2, 3])


def least(matrix, k):
    labels = PARTITIONS(len(matrix))
    return frustration(matrix, labels[labels.max(axis=1) < (k or len(matrix))]).min()


@st.composite
def matrices(draw):
    """Sparse ones have several blocks. Weights are whole, real, or of very different sizes."""
    seed, density = draw(st.integers(0, 10**6)), draw(st.sampled_from([0.3, 0.5, 1]))
    edges = pd.concat([random_edges(seed, 8, density, 0.5), frame([(7, 8, 0.5)])])
    size = draw(st.sampled_from([np.sign, np.ceil, np.abs, lambda w: w**13, lambda w: w / 1e12]))
    return dense(edges.assign(weight=np.sign(edges.weight) * size(edges.weight.abs())))


@given(matrices(), KS, st.integers(0, 9))
def test_from_any_division_a_small_network_is_solved(matrix, k, seed):
    start = np.random.default_rng(seed).integers(k or 4, size=len(matrix))
    proof, best = prove.prove(sp.csr_array(matrix), start, k, 600), least(matrix, k)
    reached = frustration(matrix, proof.label)
    assert proof.bound <= best * (1 + 1e-9) and len(set(proof.label)) <= (k or len(matrix))
    assert proof.rounded_bound(reached) == reached == pytest.approx(best, rel=1e-8, abs=0)


@given(matrices(), KS)
def test_packing_alone_never_passes_the_optimum(matrix, k):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prove, "EXACT_EDGES", 0)
        bound = prove.prove(sp.csr_array(matrix), np.zeros(len(matrix), int), k, 600).bound
    best = least(matrix, k)
    assert bound <= best * (1 + 1e-9)
    assert k == 3 or bound >= best / 2  # three clusters can frustrate where no cycle shows it


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_the_solver_finds_the_cycles_that_it_lacks(seed):
    matrix = dense(random_edges(seed, 8, 0.8))
    edges = Block.of(sp.csr_array(matrix)).entries(arcs=False)
    found = exact.solve_with_any_k(edges, len(matrix), sp.csr_array((0, len(edges.src))), np.inf)
    assert [found.bound, frustration(matrix, found.label)] == pytest.approx(
        [least(matrix, None)] * 2
    )


@pytest.mark.parametrize("foes", [4, 5, 7])
def test_the_frustration_index_of_mutual_foes_is_that_of_two_even_halves(foes):
    result = find_clusters(war(*([v] for v in range(foes))), k=2, resolution=0, prove=600)
    metrics = result.run["metrics"]
    assert metrics["lower_bound"] == metrics["frustration"] == (foes - 1) ** 2 // 4
    assert "optimal: no division into at most 2 clusters" in repr(result)


def test_a_bound_below_the_frustration_is_put_in_words(monkeypatch):
    edges = war(*([v] for v in range(5)))  # triangles pack to 10 / 3, and the index is 4
    monkeypatch.setattr(prove, "EXACT_EDGES", 0)
    said = repr(find_clusters(edges.assign(weight=-0.3), k=2, resolution=0, prove=600))
    assert "at most 20" in said and "% above the best possible" in said and "optimal" not in said
    assert "too short" in repr(find_clusters(edges, k=2, resolution=0, prove=0))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"objective": "modularity"}, "--objective modularity"),
        ({"resolution": 0.5}, "--resolution 0.5"),
        ({"method": "fec"}, "--method fec"),
        ({"k": 2}, "Add --resolution 0"),
    ],
)
def test_an_option_for_which_no_bound_makes_sense_is_refused(options, named):
    with refused(named):
        find_clusters(war("ab", "cd"), prove=1, **options)


@pytest.mark.parametrize("heavy", [1e9, 1e17])
def test_a_heavy_edge_hides_no_light_one(heavy):
    edges = frame([(0, 1, heavy), (1, 2, 0.1), (0, 2, -0.3), (2, 3, 1)])
    metrics = find_clusters(edges, prove=600).run["metrics"]
    assert metrics["frustration"] == metrics["lower_bound"] == 0.1
