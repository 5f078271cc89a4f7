"""A first run compiles the solver on one core, and all else on the other."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np
import scipy.sparse as sp

from factions.algorithms.gangs.groups import Gangs, accept_disjoint
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.solver.adjacency import SplitAdjacency, split_by_sign, without_dead
from factions.algorithms.gangs.solver.solve import Solver, solve_all
from factions.core.kernels import ahead, interpreted
from factions.core.native import thread_count
from factions.runtime.shards import LocalShards

_QUARREL = np.array([[0.0, -1], [-1, 0]])


def _small() -> tuple[SplitAdjacency, Gangs]:
    return split_by_sign(sp.csr_array(_QUARREL), np.arange(2)), Gangs.from_seeds(np.array([[0, 1]]))


def solver() -> None:
    with interpreted.only(True):
        network, seeds = _small()
    Solver(network, GangOptions()).solve(seeds, np.ones(2, np.bool_))


def _after_the_solver() -> None:
    from factions.algorithms.gangs.scores import (
        score_gangs,  # with pandas, which the helper does without
    )

    (network, gang), alive = _small(), np.ones(2, np.bool_)
    accept_disjoint(gang, alive)
    without_dead(network, alive)
    score_gangs(LocalShards(sp.csr_array(_QUARREL), 1), gang, GangOptions())


def compiling_ahead(options: GangOptions) -> AbstractContextManager[None]:
    usual = options.solver == "tuned" and options.k != "auto" and thread_count() > 1
    return ahead.expecting(solve_all, solver, _after_the_solver) if usual else nullcontext()
