"""`--since` after a search in rounds. The driver weighs the two lists, on their own edges alone."""

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.since import merge_with_previous, solve_again
from factions.algorithms.gangs.rounds.finds import Finds
from factions.algorithms.gangs.rounds.search import hand_over
from factions.algorithms.gangs.rounds.survey import Survey
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.matrix import Entries, adjacency_matrix
from factions.core.native import Array
from factions.graph.shards import Shards, edges_within
from factions.runtime.protocol import Dataset


def carried_on(
    shards: Shards,
    whole: Survey,
    vertex_hash: Array,
    options: GangOptions,
    earlier: Gangs,
    found: Dataset,
) -> Dataset:
    """Gangs that are yet to be settled, as `search_in_rounds` gives them."""
    group = np.full(shards.vertices, -1, np.int32)
    group[earlier.vertex] = earlier.group
    fresh = Finds.join(found.collect())
    inside = shards.scan(lambda block: edges_within(block, group))
    matrix = adjacency_matrix(
        Entries.concat([*inside, fresh.edges.relabel(fresh.vertex)]), len(vertex_hash)
    )
    solver = Solver(split_by_sign(matrix, vertex_hash), options)
    kept = solve_again(solver, earlier, np.zeros(len(vertex_hash), np.bool_)).ranked(vertex_hash)
    gangs = merge_with_previous(solver, kept, fresh.gangs.relabel(fresh.vertex)).ranked(vertex_hash)
    finds = Finds.of(
        gangs.take(slice(options.top)),
        matrix,
        np.arange(len(vertex_hash), dtype=np.int32),
        vertex_hash,
    )
    return found.parallelize(
        parcel for parcel in hand_over(finds, whole.bounds) if parcel[0] == "found"
    )
