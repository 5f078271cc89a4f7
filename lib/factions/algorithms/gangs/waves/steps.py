"""The tasks of the four steps of a round of `complete.py`."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.converge import converge, free_vertices
from factions.algorithms.gangs.search import search
from factions.algorithms.gangs.solver.adjacency import split_by_sign
from factions.algorithms.gangs.solver.solve import Solver
from factions.algorithms.gangs.waves.assignment import (
    count_free_neighbours,
    fill_in_turn,
    min_hash_neighbours,
)
from factions.algorithms.gangs.waves.batch import first_members
from factions.algorithms.gangs.waves.problem import ENTRIES_PER_EDGE, FREE
from factions.algorithms.gangs.waves.ranking import sample_keys
from factions.algorithms.gangs.waves.storage import apply_updates, member_partitions, send_updates
from factions.algorithms.gangs.waves.subgraphs import (
    MAX_REGIONS,
    REQUIRED,
    Assignment,
    Region,
    send_rows,
)
from factions.algorithms.gangs.waves.violations import find_violations
from factions.core.hashing import hash_uniform, rehash
from factions.core.lookup import locate
from factions.core.matrix import Block, Entries
from factions.core.native import Array
from factions.graph.shards import send_to_owners, split_by_key
from factions.runtime.protocol import TO_DRIVER, Inbox, Message

# In a full region, a claimed vertex comes before one with a free foe, and that before the rest.
HAS_FOE, HAS_NO_FOE, LEFT_OUT = 1.0, 0.0, -1.0


class Round(NamedTuple):
    """What the tasks of a round know.

    With `peeling`, the round looks for new gangs too. If those are `scarce`, the vertices with the
    most foes share regions, rather than similar ones.
    """

    bounds: Array
    partitions: int
    entry_limit: int
    options: GangOptions
    salt: int
    n_free: int
    peeling: bool
    scarce: bool

    def regions_for(self, entries: float) -> int:
        """Return how many regions take these entries. They are uneven, so half full on average."""
        return min(max(math.ceil(2 * entries / self.entry_limit), 2), MAX_REGIONS)

    def region_limits(self, load: Counter[str]) -> Array:
        """Return the entries that a block may send to each region, and so their number too."""
        budget, blocks = self.options.region_edges, len(self.bounds) - 1
        edges = load["unsolved_entries"] + self.peeling * load["hostile_edges"]
        entries = load["unsolved_entries"] + self.peeling * load["hostile_entries"]
        if edges <= budget and entries <= ENTRIES_PER_EDGE * budget:
            return np.array([ENTRIES_PER_EDGE * budget / blocks])
        return np.full(self.regions_for(entries), self.entry_limit / blocks)


class Report(NamedTuple):
    """What a region tells the driver.

    Attributes:
        old: the number of gangs that it was given.
        new: the number that it has stored in their place.
        hostile: its unclaimed vertices with a free foe, or 0 if it was to be the only region.
        taken: the number of members that it has added, less those that it has freed.
        moved: the vertices that have joined or left a partition.
        partition: the partition of each of those, or FREE.
        sample: the sort keys of a few of its gangs.
        is_last: whether it had all free vertices and freed no other, so that no test is left.
    """

    old: int
    new: int
    hostile: int
    taken: int
    moved: Array
    partition: Array
    sample: Array
    is_last: bool


def send_boundary(state: Round, partition: Array, key: int, block: Block) -> Iterator[Message]:
    """Send each partition its members' degrees, and their edges to free vertices."""
    free = partition == FREE
    lengths, is_member = np.diff(block.indptr), ~free[block.vertices]
    at = np.flatnonzero(is_member.repeat(lengths) & free[block.indices])
    edges = Entries(block.sources(), block.indices, block.weights).take(at)
    parts = split_by_key(edges, partition[edges.src].astype(np.int32), state.partitions)
    own = partition[block.vertices]
    for to in np.unique(own[is_member]).tolist():
        rows = np.flatnonzero(own == to).astype(np.int32)
        yield "boundary", to, (parts[to], block.first + rows, lengths[rows].astype(np.int32))

    degree, foes = count_free_neighbours(block, free)
    among_free, in_all = (int(counts[foes > 0].sum()) // 2 for counts in (degree, lengths))
    yield "load", key % state.partitions, Counter(hostile_edges=among_free, hostile_entries=in_all)


def claim(state: Round, key: int, inbox: Inbox) -> Iterator[Message]:
    """Pass on a partition's gangs that must be solved again, and claim vertices for them."""
    gangs, edge_counts, _ = apply_updates(inbox["update"])
    boundary = Entries.concat([edges for edges, _, _ in inbox["boundary"]])
    claims = find_violations(gangs, boundary, state.options)
    unsolved = gangs.take(np.union1d(claims.gang, np.flatnonzero(edge_counts == 0)))
    yield "gangs", key, unsolved
    degrees = (degree[np.isin(member, unsolved.vertex)] for _, member, degree in inbox["boundary"])
    # Every block adds these up, and so all of them arrive at the same number of regions.
    load = sum(inbox["load"], Counter(unsolved_entries=int(sum(map(np.sum, degrees))) // 2))
    yield from (("load", to, load) for to in range(len(state.bounds) - 1))
    vertex = np.append(unsolved.vertex, claims.vertex)
    claimant = np.append(first_members(unsolved)[unsolved.group], first_members(gangs)[claims.gang])
    priority = np.append(np.full(len(unsolved.vertex), REQUIRED), claims.priority)
    yield from send_to_owners("claims", state.bounds, vertex, claimant, priority)


def assign(state: Round, free_bits: Array, key: int, inbox: Inbox) -> Iterator[Message]:
    """Send a block's rows to their regions. A claimed row goes with the most urgent claimant."""
    (block,), gangs, size = inbox["block"], Gangs.concat(inbox["gangs"]), np.diff(state.bounds)[key]
    free = np.unpackbits(free_bits, count=state.bounds[-1]).view(np.bool_)
    limits = state.region_limits(load := sum(inbox["load"], Counter[str]()))
    region, priority = np.zeros(size, np.int64), np.full(size, LEFT_OUT)
    if state.peeling:
        region, priority = _assign_free(state, block, free, limits)
    elif len(limits) == 1 and load["unsolved_entries"]:
        # The more free vertices a lone region has, the fewer rounds its gangs need.
        priority[free[block.vertices]] = HAS_NO_FOE
    for vertex, claimant, urgency in inbox["claims"]:
        order = np.argsort(urgency, kind="stable")  # so that the most urgent is written last
        order = order[urgency[order] > priority[vertex[order] - block.first]]
        rows = vertex[order] - block.first
        region[rows] = rehash(claimant[order], state.salt) % len(limits)
        priority[rows] = urgency[order]
    rows = np.flatnonzero(priority > LEFT_OUT)
    yield from send_rows(block, Assignment(rows, region[rows], priority[rows]), limits, free)
    region = rehash(first_members(gangs), state.salt) % len(limits)
    yield from (("gangs", int(to), gangs.take(region == to)) for to in np.unique(region))


def _assign_free(state: Round, block: Block, free: Array, limits: Array) -> tuple[Array, Array]:
    """Return the region and the priority of each row, as far as it is free."""
    foes = count_free_neighbours(block, free)[1]
    priority = np.where(free[block.vertices], HAS_NO_FOE, LEFT_OUT)
    priority[foes > 0] = HAS_FOE if len(limits) > 1 else REQUIRED
    if not state.scarce:
        hashes = rehash(min_hash_neighbours(block, free, state.salt), state.salt)
        return hashes % len(limits), priority
    tie_break = hash_uniform(np.arange(block.vertices.start, block.vertices.stop), state.salt)
    region = fill_in_turn(block, foes + tie_break, limits[0])
    return np.minimum(region, len(limits) - 1), priority


def solve(state: Round, is_first: bool, key: int, inbox: Inbox) -> Iterator[Message]:
    """Solve a region's gangs again, peel its free vertices, and store what has changed."""
    options, old = state.options, Gangs.concat(inbox["gangs"])
    hostile = sum(np.count_nonzero(rows.priority == HAS_FOE) for rows in inbox["rows"])
    region = Region.assemble(inbox.pop("rows"), options.region_edges)
    vertex_hash = rehash(region.vertex, state.salt)
    has_all = not region.is_cut and region.sent == len(old.vertex) + state.n_free

    def peel_beside(gangs: Gangs, may_start: Array) -> Gangs:
        rest = np.flatnonzero(free_vertices(gangs, len(region.vertex)))
        matrix = region.matrix[rest][:, rest]
        return search(matrix, vertex_hash[rest], options, may_start=may_start[rest]).relabel(rest)

    gangs = old._replace(vertex=locate(region.vertex, old.vertex))
    # Only the best gangs, which come in the first round, may take vertices from gangs to come.
    may_start = np.full(len(vertex_hash), state.peeling)
    peeled = Gangs.concat([])
    if state.peeling and not is_first:
        peeled = peel_beside(gangs, may_start)
        may_start[:] = False
    solver = Solver(split_by_sign(region.matrix, vertex_hash), options)
    members = np.append(gangs.vertex, peeled.vertex)
    gangs = converge(solver, gangs.ranked(vertex_hash), peeled)
    # A gang may have dropped members, or dissolved by climbing to a point without opposition.
    if state.peeling or (has_all and options.top is None):
        freed = members[free_vertices(gangs, len(vertex_hash))[members]]
        may_start[freed] = may_start[region.matrix[freed].indices] = True
    if may_start.any():
        gangs = Gangs.concat([gangs, peel_beside(gangs, may_start)])
    new = region.to_batch(gangs)
    yield from send_updates(state.partitions, old, new)
    before, after = np.full((2, len(region.vertex)), FREE, np.uint8)
    before[locate(region.vertex, old.vertex)] = member_partitions(state.partitions, old)
    after[gangs.vertex] = member_partitions(state.partitions, new.gangs)
    moved = before != after
    report = Report(
        old=old.n_gangs,
        new=gangs.n_gangs,
        hostile=int(hostile),
        taken=len(gangs.vertex) - len(old.vertex),
        moved=region.vertex[moved],
        partition=after[moved],
        sample=sample_keys(new.gangs),
        is_last=bool(has_all and FREE not in after[moved]),
    )
    yield TO_DRIVER, key, report
