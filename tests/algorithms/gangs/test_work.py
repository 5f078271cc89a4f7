"""The search's work follows the gangs that it finds, and it says how far it has come."""

import numpy as np
import pandas as pd
import pytest

from factions import find_gangs
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.progress import progress_callback
from factions.datasets import synthetic
from networks import camps, frame, random_edges, war

SETTINGS = [{}, {"k": 3}, {"k": 10}, {"k": "auto"}, {"min_size": 5}]
PLANTED = synthetic.planted_gangs(5000, 40_000, 20, [2], 6, 0.9, 0.3, seed=0).edges


@pytest.fixture
def batches(monkeypatch):
    """The number of starts in each batch that is solved."""
    sizes, solve_on = [], Solver.solve_on

    def counted(*arguments):
        solved = solve_on(*arguments)
        sizes.append(solved.n_gangs)
        return solved

    monkeypatch.setattr(Solver, "solve_on", counted)
    return sizes


@pytest.mark.parametrize("options", SETTINGS, ids=str)
def test_a_few_starts_are_solved_for_each_member_found(options, batches):
    members = find_gangs(PLANTED, **options).members
    assert 0 < sum(batches) < 3 * len(members)


@pytest.mark.parametrize("options", SETTINGS, ids=str)
def test_top_solves_fewer_starts_for_gangs_of_the_whole_search(options, batches):
    best, few = find_gangs(PLANTED, top=5, **options), sum(batches)
    whole = find_gangs(PLANTED, **options)
    assert few < (sum(batches) - few) / 2
    assert set(camps(best.members)) < set(camps(whole.members))


def test_the_foes_of_one_hub_do_not_all_start_with_it(batches):
    result = find_gangs(frame([(0, v, -1) for v in range(1, 20_000)]))
    assert len(result.groups) == 1 and sum(batches) < 1000


@pytest.mark.parametrize("options", [{}, {"k": 3}, {"k": 4}], ids=str)
def test_the_solves_beside_two_hubs_do_not_grow_with_their_degree(options, batches):
    solves = []
    for degree in (4_000, 40_000):
        rows = [(0, 1, 1)] + [(hub, v, -1) for hub in (0, 1) for v in range(2, degree)]
        find_gangs(frame(rows), **options)
        solves.append(sum(batches) - sum(solves))
    assert solves[1] <= 2 * solves[0] + 20


@pytest.mark.parametrize("options", [{"k": 10}, {"min_size": 5}], ids=str)
def test_a_war_without_any_friendship_is_found_whole_among_stars(options):
    bipartite = frame([(u, v, -1) for u in range(5) for v in range(5, 10)])
    noise = random_edges(0, vertices=600, density=0.01, negative=1, weighted=False)
    edges = pd.concat([noise[noise.dst >= 10], bipartite])
    members = find_gangs(edges, top=1, **options).members
    assert set(members.vertex) == set(range(10))


@pytest.mark.parametrize("options", SETTINGS[1:], ids=str)
def test_threads_change_nothing_at_any_setting(options):
    one, five = (find_gangs(PLANTED, threads=n, **options).members for n in (1, 5))
    assert one.equals(five)


@pytest.mark.parametrize("options", [*SETTINGS, {"top": 200}, {"effort": 0}], ids=str)
def test_progress_rises_in_steps_to_the_end(options):
    reported = []
    token = progress_callback.set(lambda what, share: reported.append((what, share)))
    try:
        find_gangs(PLANTED, **options)
    finally:
        progress_callback.reset(token)
    shares = np.array([share for what, share in reported if what == "mine" and share is not None])
    assert shares[0] < 0.2 and shares[-1] == 1
    assert (np.diff(shares) >= 0).all() and np.diff(shares).max() < 0.5


def test_the_search_ends_where_triangles_abound_but_foes_are_too_few_for_k_sides():
    assert find_gangs(war("abc", "def"), k=7).members.empty
