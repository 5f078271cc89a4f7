"""FCSG's and SSSNET's formulas, against dense arithmetic and planted clusters."""

import numpy as np
import pytest
import scipy.sparse as sp

from factions import find_clusters
from factions.algorithms.cluster.published import fcsg, sssnet
from factions.algorithms.cluster.published.eigen import SignedParts
from factions.core.matrix import Entries
from factions.datasets import blocks
from networks import frame, sets
from partitions import clusters


def signed(seed, size, density):
    rng = np.random.default_rng(seed)
    upper = np.triu(
        rng.choice([1.0, 1, -1], (size, size)) * (rng.random((size, size)) < density), 1
    )
    return upper + upper.T


def test_fcsg_weakens_friendships_by_the_gap_between_exact_walks():
    def visits(graph):
        step = graph / graph.sum(axis=1, keepdims=True)
        return sum(np.linalg.matrix_power(step, length) for length in range(1, 6))

    matrix = signed(1, 14, 0.5)
    matrix[0, 1:] = matrix[1:, 0] = [1, 1, *[-1] * 11]  # a hub of the unsigned graph alone
    matrix[range(13), range(1, 14)] = matrix[range(1, 14), range(13)] = 1  # one component
    gap = (visits(abs(matrix)) / visits(matrix.clip(0)) - 1).clip(0)
    expected = np.where(matrix > 0, np.exp(-(gap + gap.T) / 2), matrix)
    assert expected[matrix > 0].min() < 0.9

    # A common foe is outside the component, and so opens no way between its vertices.
    wider = np.pad(matrix, (0, 1), constant_values=-1)
    wider[-1, -1] = 0
    found = fcsg.reweighted(sp.csr_array(wider), 20_000, 0).toarray()
    assert found == pytest.approx(np.pad(expected, (0, 1)), abs=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_fcsg_merges_tied_edges_in_the_order_of_a_matrix_that_grows_at_its_end(seed):
    matrix, groups = signed(seed, 30, 0.2), [[v] for v in range(30)]
    edges = sp.coo_array(np.triu(matrix))
    entries = Entries(edges.row.astype(np.int64), edges.col.astype(np.int64), edges.data)
    label = fcsg.merge_greedily(entries, 30, 1)
    while True:
        between = np.triu([[matrix[np.ix_(a, b)].sum() for b in groups] for a in groups], 1)
        if between.max() <= 0:
            break
        first, second = np.unravel_index(between.argmax(), between.shape)
        groups.append(groups.pop(second) + groups.pop(first))
    assert sets(*(np.flatnonzero(label == c) for c in set(label))) == sets(*groups)


def test_sssnets_cut_is_the_papers_quadratic_form():
    matrix, chances = signed(1, 12, 0.5), np.random.default_rng(0).dirichlet(np.ones(3), 12)
    cut, volume = np.diag(matrix.clip(0).sum(axis=1)) - matrix, np.diag(abs(matrix).sum(axis=1))
    expected = sum(p @ cut @ p / (p @ volume @ p) for p in chances.T)
    problem = sssnet.training_data(SignedParts.of(sp.csr_array(matrix)), chances)
    found = sssnet.balanced_cut(sssnet.jnp.asarray(chances), problem)
    assert float(found) == pytest.approx(expected, rel=1e-4)


def test_triplets_cost_only_where_a_seed_is_nearer_to_another_cluster():
    def cost(cluster):
        points = sssnet.jnp.array([[1.0, 0], [2, 0], [-1, 0], [-3, 0]])
        order = np.argsort(cluster)
        seeds = sssnet.LabelledVertices(sssnet.jnp.array(order), sssnet.jnp.array(np.sort(cluster)))
        return float(sssnet.triplet_loss(points, seeds, sssnet.jax.random.key(0)))

    assert cost([0, 0, 1, 1]) == cost([0, 0, 0, 0]) == 0
    # The mate is opposite half of the time, and the rival alike half of the time, which costs 2.
    assert cost([0, 1, 0, 1]) == pytest.approx(0.5, abs=0.2)


@pytest.mark.parametrize("labelled", [0, 3, 12])
def test_sssnet_finds_many_mostly_friendly_groups_however_many_have_a_label(labelled):
    edges, truth = blocks.signed_groups(12, [16], 12, 0.75, 0, 0.6, seed=0)
    labels = truth[truth.label < labelled].groupby("label").head(3) if labelled else None
    run = find_clusters(edges, method="sssnet", k=12, labels=labels, truth=truth).run
    assert run["metrics"]["clusters"] == 12
    assert run["metrics"]["ari"] > 0.9


def test_fcsg_leaves_foes_without_friends_alone():
    edges = frame([(0, 1, 1), (1, 2, -1), (2, 3, -1)])
    assert clusters(find_clusters(edges, method="fcsg").members) == sets([0, 1], [2], [3])
