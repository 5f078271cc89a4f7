"""Rewards and precision, against dense computations and hand counts."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from factions import find_gangs
from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.rewards import MemberIndex, rewards_above, top_rewards
from factions.core.matrix import Block
from networks import dense, random_edges, war


@pytest.mark.parametrize(("alpha", "dissent"), [(0.9, 1.0), (2.0, 0.25)])
def test_outsiders_have_the_rewards_of_theorem_2_and_the_best_are_kept(alpha, dissent):
    matrix = dense(random_edges(0, vertices=60, density=0.6))
    side, weight = np.array([0, 0, 1, 0, 1, 2, 2]), np.array([0.3, 0.7, 1, 1, 1, 0.4, 0.6])
    gangs = Gangs.of(np.array([3, 4]), np.arange(7), side, weight, weight, np.ones(2))
    x = np.zeros((60, 5))
    x[gangs.vertex, [0, 0, 1, 2, 3, 4, 4]] = weight
    gang = np.array([0, 0, 1, 1, 1])
    others = x @ ((gang[:, None] == gang) - np.eye(5))
    friends, foes = matrix.clip(0), (-matrix).clip(0)
    expected = (friends - dissent * foes) @ x + alpha * (foes - dissent * friends) @ others
    expected[:7] = 0

    block, index = Block.of(sp.csr_array(matrix)), MemberIndex.of(gangs, 60)
    rewards, found = rewards_above(block, index, alpha, dissent, np.full(5, 0.1)), 0 * x
    found[rewards.vertex, rewards.global_side] = rewards.reward
    np.testing.assert_allclose(found, expected * (expected > 0.1), atol=1e-12)
    best = top_rewards(rewards, 3).vertex.reshape(5, 3)
    assert best.tolist() == np.argsort(-expected, axis=0)[:3].T.tolist()


def test_members_in_no_true_group_count_against_the_precision_of_their_side():
    truth = pd.DataFrame({"vertex": [0, 4, 5], "label": list("acc")})
    result = find_gangs(war(range(4), [4, 5]), truth=truth)
    assert result.run["metrics"]["map"] == pytest.approx((1 / 4 + 1) / 2)
