"""The starts that vertices offer the solver, and the estimates that order them."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from factions.algorithms.gangs.baselines.plain import iocg
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.seeding import complete_starts, draw_seeds
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.hashing import rehash
from networks import dense, frame, random_edges, vertex_hash, war


def seeds_and_starts(matrix, vertices, alive=None, draws=8, **options):
    options = GangOptions(**options)
    solver = Solver(split_by_sign(sp.csr_array(matrix), vertex_hash(len(matrix))), options)
    with solver.thread_context(np.ones(len(matrix), bool) if alive is None else alive) as context:
        attempts = np.arange(len(vertices))
        seeds = draw_seeds(context, solver.params, options.k, np.array(vertices), attempts, draws)
        starts = complete_starts(context, options.k, seeds.take(attempts))
        assert not context.sums.any() and not context.marks.any()
    return seeds, starts


def test_a_foe_is_drawn_in_proportion_to_its_enmity():
    matrix = dense(frame([(0, 1, -1), (0, 2, -3), (0, 3, 3), (1, 4, 1)]))
    seeds, _ = seeds_and_starts(matrix, [0] * 2000, draws=1)
    assert np.mean(seeds.vertex[:, 1] == 2) == pytest.approx(3 / 4, abs=0.03)


def test_the_baselines_seeds_follow_the_roulette_wheels_of_iocg():
    matrix = sp.csr_array(dense(frame([(0, 1, -1), (0, 2, -3), (0, 3, 3), (1, 4, 1)])))
    friends, foes, hopeful = matrix.maximum(0), (-matrix).maximum(0), np.arange(5) < 3
    tries = np.zeros(5, int)
    seeds = np.array(
        [iocg(friends, foes, 2, rehash(vertex_hash(5), s), tries, hopeful) for s in range(999)]
    )
    assert np.mean(seeds[:, 0] == 0) == pytest.approx(3 / 4, abs=0.04)
    assert np.mean(seeds[seeds[:, 0] == 0, 1] == 2) == pytest.approx(3 / 4, abs=0.04)


@given(seed=st.integers(0, 10_000), density=st.sampled_from([0.1, 0.5, 0.9]), hub=st.booleans())
def test_a_seed_is_a_maximal_balanced_clique_of_the_living(seed, density, hub):
    edges = random_edges(seed, vertices=30, density=density)
    if hub:  # whose rows are searched and not walked
        fans = [(0, v, (-1) ** v) for v in range(30, 900)]
        edges = pd.concat([edges, frame(fans)])
    matrix = dense(edges)
    alive, sign = np.arange(len(matrix)) % 7 != 3, np.sign(matrix)
    vertices = np.flatnonzero(alive[:30])
    seeds, _ = seeds_and_starts(matrix, vertices, alive)
    assert list(seeds.size > 0) == list(((sign < 0) & alive)[vertices].any(axis=1))
    for row in np.flatnonzero(seeds.size):
        members, side = seeds.vertex[row, : seeds.size[row]], seeds.side[row, : seeds.size[row]]
        camp = 1 - 2 * side
        assert alive[members].all()
        assert (sign[np.ix_(members, members)] == np.outer(camp, camp) - np.eye(len(camp))).all()
        assert not ((abs(sign[:, members] @ camp) == len(members)) & alive).any()
        assert seeds.short_cycles[row] == ((sign[members[0]] * sign[members[1]] < 0) & alive).sum()


@given(seed=st.integers(0, 10_000), k=st.integers(3, 8), min_size=st.integers(1, 3))
def test_a_start_has_k_sides_of_distinct_vertices_that_each_have_a_foe(seed, k, min_size):
    matrix = dense(random_edges(seed, vertices=40, density=0.4, negative=0.6))
    _, starts = seeds_and_starts(matrix, range(len(matrix)), k=k, min_size=min_size)
    assert starts.sizes.any()
    for row in np.flatnonzero(starts.sizes):
        start = starts.take([row])
        assert set(start.side) == set(range(k)) and len(set(start.vertex)) == len(start.vertex)
        across = start.side[:, None] != start.side
        assert ((matrix[np.ix_(start.vertex, start.vertex)] < 0) & across).any(axis=1).all()


@pytest.mark.parametrize(("k", "size"), [(2, 1), (2, 6), (3, 1), (5, 1)])
def test_the_estimate_of_a_perfect_gang_is_its_objective(k, size):
    matrix = dense(war(*np.arange(k * size).reshape(k, size)))
    seeds, _ = seeds_and_starts(matrix, [0], k=k)
    assert seeds.estimate[0] == pytest.approx(k * (1 - 1 / size) + k * (k - 1) * 0.9)


def test_the_estimate_sees_foes_who_are_in_no_triangle():
    bipartite = [(u, v, -1) for u in range(5) for v in range(5, 10)]
    star = [(10, v, -1) for v in range(11, 20)]
    seeds, _ = seeds_and_starts(dense(frame(bipartite + star)), [0, 10], k=10)
    assert seeds.estimate[0] >= 25 * 1.8 and seeds.estimate[1] == pytest.approx(9 * 1.8)


@pytest.mark.parametrize(
    ("options", "sides"), [({"k": 4}, [0, 1, 2]), ({"min_size": 3}, [0, 1, 1])]
)
def test_without_triangles_a_seed_takes_a_second_foe_from_a_4_cycle(options, sides):
    matrix = dense(frame([(u, v, -1) for u in range(4) for v in range(4, 8)]))
    seeds, _ = seeds_and_starts(matrix, [0], **options)
    assert seeds.side[0, : seeds.size[0]].tolist() == sides
    assert seeds.short_cycles[0] == 3  # the others on its own side of the bipartite graph


def test_a_missing_side_goes_to_no_vertex_that_is_already_in_a_gang():
    matrix = dense(frame([(0, 1, -1), (0, 2, -9), (1, 3, -1)]))
    _, starts = seeds_and_starts(matrix, [0], np.arange(4) != 2, k=4, dissent=0)
    assert not starts.sizes.any()
    _, starts = seeds_and_starts(matrix, [0], np.arange(4) != 2, k=3, dissent=0)
    assert starts.vertex.tolist() == [0, 1, 3]


def test_with_three_sides_a_4_cycle_closes_through_a_friend_of_the_second_foe():
    friends = [(1, 3, 1), (1, 4, 1), (2, 5, 1), (2, 6, 1)]
    foes = [(0, 1, -1), (0, 2, -1), (2, 3, -1), (2, 4, -1), (1, 5, -1), (1, 6, -1)]
    seeds, _ = seeds_and_starts(dense(frame(friends + foes)), [0], k=3)
    assert set(seeds.vertex[0, : seeds.size[0]]) == {0, 1, 2} and seeds.short_cycles[0] == 2


@pytest.mark.parametrize(("dissent", "size"), [(0, 2), (0.5, 0), (1, 0)])
def test_with_dissent_a_path_is_no_seed_for_three_sides_since_its_ends_are_no_foes(dissent, size):
    seeds, _ = seeds_and_starts(dense(frame([(0, 1, -1), (1, 2, -1)])), [0], k=3, dissent=dissent)
    assert seeds.size[0] == size
