"""`--since` on a graph in blocks: keep previous gangs, unless a fresh search clearly beats them.

As on one machine, a gang that is kept takes in free vertices, but none from another gang. The
driver holds the members, which it needs for the tracks anyway.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.converge import solve_again
from factions.algorithms.gangs.peeling.since import merge_with_previous
from factions.algorithms.gangs.rewards import MemberIndex, reduce_by_side, rewards_above
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.solver.solve import Solver
from factions.algorithms.gangs.waves.outsiders import TOLERANCE
from factions.algorithms.gangs.waves.problem import Problem
from factions.algorithms.gangs.waves.search import search_in_waves
from factions.core.hashing import rehash
from factions.core.lookup import locate
from factions.core.matrix import Block, Entries, adjacency_matrix
from factions.core.native import Array, offsets
from factions.graph.shards import Shards, edges_within
from factions.runtime.protocol import Message

# A gang that climbs may free a member who unsettles another. That dies out, so this is a guard.
MAX_PASSES = 20


def update_in_waves(problem: Problem, previous: Gangs) -> tuple[Gangs, str | None]:
    """Combine previous gangs with those of a fresh search. Return them, and a warning or None."""
    shards, options, _ = problem
    stored = search_in_waves(problem)
    gangs = _merge(shards, previous, stored.collect(shards), options).take(slice(options.top))
    warning = stored.warning
    for number in range(MAX_PASSES):
        unsettled = _has_free_violator(shards, gangs, options)
        if not unsettled.any() and (number or gangs.n_gangs == options.top):
            return gangs, warning
        settled = gangs.take(~unsettled)
        asked = replace(options, top=options.top and options.top - settled.n_gangs)
        rest = Problem(_without(shards, np.sort(settled.vertex)), asked)
        stored = search_in_waves(rest, gangs.take(unsettled))
        gangs, warning = Gangs.concat([settled, stored.collect(shards)]), warning or stored.warning
    return gangs, "Warning: some gangs still moved in the last pass. `evaluate` gives their gap."


def _merge(shards: Shards, previous: Gangs, fresh: Gangs, options: GangOptions) -> Gangs:
    """Weigh previous gangs against fresh ones in the driver, each on its own edges alone."""
    groups = np.full((2, shards.vertices), -1, np.int32)
    for group, gangs in zip(groups, (previous, fresh), strict=True):
        group[gangs.vertex] = gangs.group
    parts = shards.scan(lambda block: Entries.concat([edges_within(block, g) for g in groups]))
    matrix = adjacency_matrix(Entries.concat(parts), shards.vertices)
    vertex_hash = rehash(np.arange(shards.vertices), options.seed)
    solver = Solver(split_by_sign(matrix, vertex_hash), options)
    kept = solve_again(solver, previous, np.zeros(shards.vertices, np.bool_)).ranked(vertex_hash)
    return merge_with_previous(solver, kept, fresh).ranked(vertex_hash)


def _has_free_violator(shards: Shards, gangs: Gangs, options: GangOptions) -> Array:
    """Return, for each gang, whether a vertex that is in none beats one of its members."""
    index, alpha, dissent = MemberIndex.of(gangs, shards.vertices), options.alpha, options.dissent
    least = (1 + TOLERANCE) * reduce_by_side(np.minimum, index.global_side, gangs.reward)

    def visit(block: Block) -> Array:
        found = rewards_above(block, index, float(alpha), float(dissent), least)
        return np.unique(index.gang[found.global_side])

    return np.isin(np.arange(gangs.n_gangs), np.concatenate(shards.scan(visit)))


def _without(shards: Shards, taken: Array) -> Shards:
    """Return the graph without the edges of these sorted vertices."""

    def visit(key: int, block: Block) -> Iterator[Message]:
        kept = (locate(taken, block.sources()) < 0) & (locate(taken, block.indices) < 0)
        indptr = offsets(kept)[block.indptr]
        yield "block", key, Block(block.first, indptr, block.indices[kept], block.weights[kept])

    return replace(shards, blocks=shards.blocks.map(visit))
