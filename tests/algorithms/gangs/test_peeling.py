"""When the vertices of a peel-off start, and start again."""

import pytest
import scipy.sparse as sp

from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.effort import Effort
from factions.algorithms.gangs.peeling.peel import NEVER, Peeling
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from networks import dense, frame, vertex_hash, war


@pytest.mark.parametrize("edges", [war([0, 1, 2], [3, 4, 5]), frame([(0, 1, -1)])])
def test_a_vertex_that_found_a_gang_is_due_again_later_with_other_draws(edges):
    matrix = dense(edges)
    graph = split_by_sign(sp.csr_array(matrix), vertex_hash(len(matrix)))
    peeling = Peeling(graph, GangOptions())
    peeling.schedule()
    started = peeling.due == (level := peeling.next_level())
    peeling.solve_due(level)
    assert peeling.attempts.tolist() == started.tolist()
    assert ((peeling.due[started] > NEVER) & (peeling.due[started] < level)).all()


def test_more_effort_starts_earlier_and_more_often():
    less, more = Effort.of(0.5), Effort.of(4)
    raised = {name for name in Effort._fields if getattr(more, name) > getattr(less, name)}
    assert raised == set(Effort._fields) - {"restart_gap"}
    assert more.restart_gap < less.restart_gap
