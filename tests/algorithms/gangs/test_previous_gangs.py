"""Which of two overlapping gangs wins, when one is from an earlier result."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.since import merge_with_previous, solve_again
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.solver.solve import Solver
from networks import dense, frame, vertex_hash, war


def winners(edges, previous, fresh):
    """A gang is given as a list of sides, and returned as the set of its members."""
    matrix = dense(edges)
    solver = Solver(split_by_sign(sp.csr_array(matrix), vertex_hash(len(matrix))), GangOptions())

    def solved(gangs):
        rows = [(v, s) for gang in gangs for s, side in enumerate(gang) for v in side]
        sizes, ones = np.array([sum(map(len, gang)) for gang in gangs]), np.ones(len(rows))
        starts = Gangs.of(sizes, *np.transpose(rows), ones, ones, 0 * sizes)
        return solve_again(solver, starts, np.zeros(len(matrix), bool))

    found = merge_with_previous(solver, solved(previous), solved(fresh))
    return [set(found.take([g]).vertex) for g in range(found.n_gangs)]


@pytest.mark.parametrize(("gain", "winner"), [(1.03, {2, 3}), (1.07, {3, 4})])
def test_a_rival_replaces_a_previous_gang_only_if_it_is_five_percent_better(gain, winner):
    edges = frame([(0, 1, -9), (2, 3, -1), (3, 4, -gain)])
    found = winners(edges, [[[0], [1]], [[2], [3]]], [[[0], [1]], [[3], [4]]])
    assert found == [{0, 1}, winner]


def test_a_previous_gang_gives_way_to_a_grown_version_that_is_barely_better():
    old, new = [range(5), range(5, 10)], [range(5), range(5, 11)]  # F is 3.4 and 3.43
    edges = pd.concat([war(*new), war([11], [12])])
    assert winners(edges, [[[11], [12]], old], [new]) == [set(range(11)), {11, 12}]


def test_a_gang_that_loses_a_member_goes_on_with_the_rest():
    edges = pd.concat([war([0, 1], [2, 3]), frame([(3, 4, -9)])])
    assert winners(edges, [[[0, 1], [2, 3]]], [[[3], [4]]]) == [{3, 4}, {0, 1, 2}]
