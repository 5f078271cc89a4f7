"""Peel the rest of a graph in disjoint regions, and make all gangs KKT points of the whole graph.

A vertex is free while it is in no gang. The gangs stay with the executors, and the driver holds a
byte for each vertex: the partition that has its gang. A round has four steps:

1. Each block sends the edges from its members to free vertices to the partitions of their gangs.
2. Each partition finds the gangs that a free vertex would improve, and claims those vertices.
3. Each block sends rows to the regions: such a gang with the vertices that it has won, and the
   other free vertices by min-hashing. Once all that fits one region, there is only one.
4. Each region solves its gangs again, and peels its free vertices.
"""

import math
from functools import partial

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.waves import steps
from factions.algorithms.gangs.waves.batch import GangBatch
from factions.algorithms.gangs.waves.problem import FREE, Problem
from factions.algorithms.gangs.waves.storage import StoredGangs, member_partitions
from factions.core.native import Array
from factions.core.progress import log, stage
from factions.runtime.protocol import Materialized

# Gangs are scarce if a round takes less than this share of the vertices with a free foe. Regions of
# hubs from the first round on would give better middling gangs, but up to a tenth fewer gangs.
SCARCE_SHARE = 0.2
# Peeling stops once they are, and a round adds less than this share to their number.
MIN_PROGRESS = 0.05
# Each round raises F or dissolves a gang, so this is only a guard.
MAX_ROUNDS = 100


def complete(problem: Problem, starts: Gangs, peeling: bool) -> StoredGangs:
    """Improve disjoint gangs until no free vertex beats a member. With `peeling`, add the rest."""
    stored, scarce = StoredGangs.of(problem, GangBatch.without_edges(starts)), False
    partition, count = np.full(problem.vertices, FREE, np.uint8), len(problem.partitions)
    partition[starts.vertex] = member_partitions(count, starts)
    for number in range(MAX_ROUNDS):
        peeling &= stored.n_gangs < (problem.options.top or math.inf)
        salt, limit = problem.salt(MAX_ROUNDS + number), problem.entry_limit
        n_free = int(np.count_nonzero(partition == FREE))
        state = steps.Round(
            problem.bounds, count, limit, problem.options, salt, n_free, peeling, scarce
        )
        with stage("peel" if peeling else "settle"):
            topics, reports = _run_round(problem, stored, partition, state, number)
        added = sum(report.new - report.old for report in reports)
        is_split = len(reports) > 1 or any(report.hostile for report in reports)
        peeling &= is_split and (not scarce or added > MIN_PROGRESS * stored.n_gangs)
        if not (peeling or any(report.old or report.new for report in reports)):
            return stored
        scarce = sum(report.taken - SCARCE_SHARE * report.hostile for report in reports) <= 0
        for report in reports:
            partition[report.moved] = report.partition
        stored = StoredGangs(
            stored.updates + topics["update"],
            stored.n_gangs + added,
            stored.samples + [report.sample for report in reports],
        )
        log.info("%s gangs so far.", f"{stored.n_gangs:,}")
        if len(reports) == 1 and reports[0].is_last:
            return stored
    log.warning("Warning: some gangs still moved in the last round. `evaluate` gives their gap.")
    return stored


def _run_round(
    problem: Problem, stored: StoredGangs, partition: Array, state: steps.Round, number: int
) -> Materialized:
    blocks, free_bits = problem.blocks, np.packbits(partition == FREE)
    inputs = stored.updates + blocks.map(partial(steps.send_boundary, state, partition))
    claims = inputs.group_by_key(partial(steps.claim, state), problem.partitions)
    rows = (blocks + claims).group_by_key(partial(steps.assign, state, free_bits), problem.keys)
    solved = rows.group_by_key(
        partial(steps.solve, state, number == 0), range(state.regions_for(problem.edges))
    )
    return solved.materialize("update", checkpoint=problem.checkpoint(f"round-{number}"))
