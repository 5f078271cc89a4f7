"""JIT warm-up: a first run compiles the solver on one core, and the other kernels on another."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np
import scipy.sparse as sp

from factions.algorithms.gangs.groups import Gangs, accept_disjoint
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency, alive_subgraph, split_by_sign
from factions.algorithms.gangs.solver.solve import Solver, solve_all
from factions.core.kernels import ahead, interpreted
from factions.core.native import thread_count
from factions.graph.shards import Shards

_ONE_NEGATIVE_EDGE = np.array([[0.0, -1], [-1, 0]])


def _tiny_problem() -> tuple[SplitAdjacency, Gangs]:
    """Return a graph of two foes, and the start that holds both."""
    return split_by_sign(sp.csr_array(_ONE_NEGATIVE_EDGE), np.arange(2)), Gangs.from_seeds(
        np.array([[0, 1]])
    )


def compile_solver() -> None:
    """Compile the solver by running it on a tiny problem."""
    with interpreted.force(True):
        graph, seeds = _tiny_problem()
    Solver(graph, GangOptions()).solve(seeds, np.ones(2, np.bool_))


def _compile_later_steps() -> None:
    """Compile the kernels that a search needs after its first solve."""
    # Imported here because it loads pandas, which the background process does not need.
    from factions.algorithms.gangs.scores import score_gangs

    (graph, gang), alive = _tiny_problem(), np.ones(2, np.bool_)
    accept_disjoint(gang, alive)
    alive_subgraph(graph, alive)
    score_gangs(Shards.of(sp.csr_array(_ONE_NEGATIVE_EDGE), 1), gang, GangOptions())


def compiling_ahead(options: GangOptions) -> AbstractContextManager[None]:
    """Return a context in which an uncached solver is compiled in a background process."""
    usual = options.solver == "tuned" and options.k != "auto" and thread_count() > 1
    return (
        ahead.compile_in_background(solve_all, compile_solver, _compile_later_steps)
        if usual
        else nullcontext()
    )
