"""Find the gangs of a graph in blocks, with the same steps for any options.

1. `seeds.py` finds the best gangs in overlapping regions, around seeds that the driver chooses.
2. `complete.py` peels the rest in disjoint regions, and tests every gang against the whole graph.
3. `ranking.py` sorts the gangs, so that executors can score and write them.

Every choice follows from the numbers of the vertices and `--seed`, and none from the cluster.
"""

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.peeling.converge import solve_again
from factions.algorithms.gangs.peeling.since import PreviousGangs, merge_with_previous
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.solver.solve import Solver
from factions.algorithms.gangs.waves.around import search_around_in_region
from factions.algorithms.gangs.waves.batch import GangBatch
from factions.algorithms.gangs.waves.complete import complete
from factions.algorithms.gangs.waves.problem import Problem
from factions.algorithms.gangs.waves.seeds import find_best_gangs
from factions.algorithms.gangs.waves.storage import StoredGangs
from factions.core.hashing import rehash
from factions.core.matrix import Entries, adjacency_matrix
from factions.core.native import Array
from factions.graph.shards import edges_within
from factions.runtime.protocol import TO_DRIVER


def search_in_rounds(
    problem: Problem, anchors: Array | None = None, previous: PreviousGangs | None = None
) -> StoredGangs:
    """Return disjoint gangs: those around the `anchors`, or else all. `previous` is for --since."""
    if anchors is not None:
        return StoredGangs.of(problem, search_around_in_region(problem, anchors))
    top, fresh = problem.options.top, GangBatch.concat([])
    if previous is None or not previous.unchanged:
        found = complete(problem, find_best_gangs(problem), peeling=True)
        if previous is None and found.n_gangs <= (top or found.n_gangs):
            return found
        fresh = found.collect(problem, top)
    gangs = fresh.gangs if previous is None else _merge(problem, previous.gangs, fresh)
    # The gangs that were left out have freed their members, who may form or improve others.
    peeling = top is None and fresh.gangs.n_gangs > 0
    return complete(problem._replace(name=None), gangs.take(slice(top)), peeling)


def _merge(problem: Problem, previous: Gangs, fresh: GangBatch) -> Gangs:
    """Weigh previous gangs against fresh ones in the driver, each on its own edges alone."""
    group = np.full(problem.vertices, -1, np.int32)
    group[previous.vertex] = previous.group
    inside = problem.blocks.map(lambda key, block: [(TO_DRIVER, key, edges_within(block, group))])
    matrix = adjacency_matrix(Entries.concat([*inside.collect(), fresh.edges]), len(group))
    vertex_hash = rehash(np.arange(len(group)), problem.salt(0))
    solver = Solver(split_by_sign(matrix, vertex_hash), problem.options)
    kept = solve_again(solver, previous, np.zeros(len(group), np.bool_)).ranked(vertex_hash)
    return merge_with_previous(solver, kept, fresh.gangs).ranked(vertex_hash)
