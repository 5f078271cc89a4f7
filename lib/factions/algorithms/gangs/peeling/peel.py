"""Peel-off (Chu et al. 2016, section 4.3): accept a gang, remove it, and search again.

An early mediocre gang takes members from a better one, so the order decides the quality. This is a
lazy greedy search. A threshold on F falls through fixed levels. At each level, the vertices whose
seeds are estimated to reach it are due: their starts are solved, and the candidates that do reach
it are accepted.

Most vertices are never solved, since they join a gang or lose their foes before they are due.
Nothing is counted or ranked across the graph, so one component never depends on another.
"""

import math
from collections import defaultdict

import numpy as np

from factions.algorithms.gangs.groups import Gangs, accept_disjoint
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.peeling.effort import Effort
from factions.algorithms.gangs.peeling.hubs import NEVER, Hubs
from factions.algorithms.gangs.peeling.seeding import Seeds, complete_starts, draw_seeds
from factions.algorithms.gangs.solver.adjacency import SolverContext, SplitAdjacency, alive_subgraph
from factions.algorithms.gangs.solver.solve import Solver
from factions.core.hashing import hash_uniform
from factions.core.native import Array, no_alloc, thread_imap, thread_map
from factions.core.progress import report_progress

# The threshold of level i is LEVEL_RATIO ** i.
LEVEL_RATIO = 1.01
# Vertices with the same neighbours would find the same gang, so each waits a random number of
# levels. The number of those who have started grows by a factor of e in this many levels.
LEVELS_PER_FOLD = 1.5
# A start in no short cycle says nothing of its neighbourhood, and most vertices have only such
# starts. It waits as if this many others competed for each member that it lacks.
COMPETITORS_PER_MEMBER = 300
# Of two candidates of one level, the one with fewer foes spoils fewer other gangs. So they are
# ranked by F divided by their number of foes to this power.
FOE_PENALTY = 0.01
# The graph is compacted once this share of its entries is dead, so all copies together cost O(m).
DEAD_SHARE = 0.4
# Making starts is several times cheaper than solving them, so its batches are larger.
DRAWS_PER_BATCH = 2**17
# Progress is estimated from at most this many vertices, since that is done at every level.
PROGRESS_SAMPLE = 2**15


def level_of(value: Array) -> Array:
    """Return the highest level whose threshold each value reaches, or NEVER for 0."""
    with np.errstate(divide="ignore"):
        levels = np.floor(np.log(value) / np.log(LEVEL_RATIO))
    return np.clip(levels, NEVER, -NEVER).astype(np.int32)


class Peeling:
    """The state of a peel-off: what is left of the graph, and the gangs taken from it."""

    def __init__(self, graph: SplitAdjacency, options: GangOptions) -> None:
        self.options, self.effort = options, Effort.of(options.effort)
        self.solver = Solver(graph, options)
        self.alive = np.ones(graph.vertices, np.bool_)
        self.foes = (graph.indptr[2::2] - graph.indptr[1::2]).astype(np.int32)
        # For each vertex: its starts, the failed starts that held it, and the levels that it waits.
        self.attempts, self.failures, self.delay = np.zeros((3, graph.vertices), np.int32)
        # The level at which each vertex makes its next start, and the candidates of each level.
        self.due = np.full(graph.vertices, NEVER, np.int32)
        self.hubs = Hubs(graph, self.effort)
        self.candidates: defaultdict[int, list[Gangs]] = defaultdict(list)
        self.accepted: list[Gangs] = []
        self.n_accepted = 0
        self._dead_entries = 0

    def next_level(self) -> int:
        return max([int(self.due.max(initial=NEVER)), *self.candidates])

    def work_left(self) -> float:
        """Estimate the cost of the starts to come, from the foes of a sample who still wait."""
        step = 1 + len(self.due) // PROGRESS_SAMPLE
        waiting = step * np.flatnonzero(self.due[::step] > NEVER)
        return float((self.foes[waiting] / (1.0 + self.attempts[waiting])).sum())

    def schedule(self) -> None:
        """Estimate a start for each vertex that has a foe, to learn when it is due."""

        def draw(batch: slice) -> None:
            with self.solver.thread_context(self.alive) as context:
                self._draw(context, hostile[batch])

        hostile = np.flatnonzero(self.foes)
        batches = self._draw_batches(len(hostile))
        for done, _ in enumerate(thread_imap(draw, batches)):
            report_progress("seed", done / len(batches))

    def _draw_batches(self, count: int) -> list[slice]:
        """Split vertices into batches. Giving a start its k sides takes up to k² steps."""
        steps = max(self.effort.draws, self.options.initial_sides**2)
        return self.solver.batches(count, math.ceil(DRAWS_PER_BATCH / steps))

    def _draw(self, context: SolverContext, vertices: Array) -> Seeds:
        """Draw the next seeds of these vertices, and set the level at which each is due."""
        k, attempts = self.options.initial_sides, self.attempts[vertices]
        seeds = draw_seeds(context, self.solver.params, k, vertices, attempts, self.effort.draws)
        partners = np.where(seeds.size > 0, seeds.vertex[:, 1], vertices)
        crowding = self.hubs.crowding(vertices, partners, self.alive)
        self.delay[vertices] = self._delays(vertices, seeds.short_cycles, crowding)
        levels = np.minimum(level_of(seeds.estimate), self.hubs.ceilings(partners))
        due = levels + self.effort.start_lead - self.delay[vertices]
        self.due[vertices] = np.where((seeds.size > 0) & (levels > NEVER), due, NEVER)
        return seeds

    def _delays(self, vertices: Array, short_cycles: Array, crowding: Array | int = 1) -> Array:
        """Return the random number of levels that each vertex waits before its next start."""
        lacking = self.options.initial_sides * self.options.min_size - 1
        competitors = np.where(short_cycles > 0, short_cycles + 2, COMPETITORS_PER_MEMBER * lacking)
        competitors = competitors * crowding
        hashes = self.solver.graph.vertex_hash[vertices]
        waits = -np.log(hash_uniform(hashes, self.attempts[vertices]))
        folds = np.log1p(competitors * waits / self.effort.undelayed_starts)
        return np.asarray(LEVELS_PER_FOLD * folds, np.int32)

    def solve_due(self, level: int) -> None:
        """Solve from the vertices that are due, unless their estimates have fallen since."""
        if not len(due := np.flatnonzero(self.due == level)):
            return
        batches = self._draw_batches(len(due))
        parts = thread_map(lambda batch: self._make_starts(due[batch], level), batches)
        *columns, parts_of_starts = zip(*parts, strict=True)
        vertices, partners, short_cycles = map(np.concatenate, columns)
        starts = Gangs.concat(list(parts_of_starts))
        starts = starts.take(has_start := starts.sizes > 0)
        solved = self.solver.solve(starts, self.alive)

        found = np.full(len(vertices), NEVER, np.int32)
        found[has_start] = level_of(solved.objective)
        self.hubs.record(partners, found)
        self._reschedule(vertices, short_cycles, found, level)
        self.due[vertices[~has_start]] = NEVER  # too few foes are left for k sides
        self._postpone_neighbours(vertices, found, level)
        self._count_failures(starts.take(solved.sizes == 0).vertex)
        self._queue_candidates(solved, level)

    def _make_starts(self, vertices: Array, level: int) -> tuple[Array, Array, Array, Gangs]:
        """Return the vertices that are still due, with their first foes, short cycles and starts.

        Batches run side by side, and each writes only to its own vertices' entries.
        """
        with self.solver.thread_context(self.alive) as context:
            seeds = self._draw(context, vertices)
            seeds = seeds.take(now := self.due[vertices] >= level)
            starts = complete_starts(context, self.options.initial_sides, seeds)
        return vertices[now], seeds.vertex[:, 1], seeds.short_cycles, starts

    def _reschedule(self, vertices: Array, short_cycles: Array, found: Array, level: int) -> None:
        """Make each vertex due again near the level that it has `found`, to look for more."""
        effort, failed = self.effort, found == NEVER
        self.attempts[vertices] += 1
        # Another try is worth it only where short cycles show that there is something to find.
        exhausted = failed & (short_cycles == 0)
        near = np.where(failed, level, found + effort.restart_lead)
        again = np.minimum(level - effort.restart_gap, near) - self._delays(vertices, short_cycles)
        self.due[vertices] = np.where(exhausted, NEVER, again)

    def _postpone_neighbours(self, vertices: Array, found: Array, level: int) -> None:
        """Delay the neighbours of starts that failed or fell far short of their estimates."""
        ceilings = np.where(found > NEVER, found + self.effort.neighbour_lead, level - 1)
        short = ceilings < level
        _postpone(self.solver.graph, vertices[short], ceilings[short], self.delay, self.due)

    def _count_failures(self, vertices: Array) -> None:
        """Count a failed start against all its members, so that few failures rule out a region."""
        np.add.at(self.failures, vertices, 1)
        self.due[vertices[self.failures[vertices] >= self.effort.max_failures]] = NEVER

    def _queue_candidates(self, solved: Gangs, ceiling: int) -> None:
        """File candidates under their levels, up to `ceiling`. At effort 0, all go under that."""
        levels = np.minimum(level_of(solved.objective), ceiling)
        if not self.options.effort:
            levels[levels > NEVER] = ceiling
        for level in np.unique(levels[levels > NEVER]):
            self.candidates[int(level)].append(solved.take(levels == level))

    def accept(self, level: int) -> None:
        """Accept disjoint candidates, best first. One that loses members is solved again."""
        while level in self.candidates:
            gangs = Gangs.concat(self.candidates.pop(level))
            priority = gangs.objective * gangs.sum_by_gang(self.foes[gangs.vertex]) ** -FOE_PENALTY
            ranked = gangs.take(
                gangs._replace(objective=priority).rank_order(self.solver.graph.vertex_hash)
            )
            ranked = ranked.distinct()
            taken = accept_disjoint(ranked, self.alive)
            self._remove(ranked.take(taken))
            if self.options.effort and not taken.all():
                self._queue_candidates(self.solver.solve(ranked.take(~taken), self.alive), level)

    def _remove(self, gangs: Gangs) -> None:
        """Record accepted gangs, and compact the graph if enough of it is dead."""
        self.accepted.append(gangs)
        self.n_accepted += gangs.n_gangs
        self.due[gangs.vertex] = NEVER
        rows, indptr = 2 * gangs.vertex, self.solver.graph.indptr
        self._dead_entries += int((indptr[rows + 2] - indptr[rows]).sum())
        if self._dead_entries > DEAD_SHARE * indptr[-1]:
            self.solver.graph = alive_subgraph(self.solver.graph, self.alive)
            self._dead_entries = 0


@no_alloc
def _postpone(
    graph: SplitAdjacency, vertices: Array, ceilings: Array, delay: Array, due: Array
) -> None:
    """Make each neighbour of a vertex due no earlier than its ceiling, plus its own delay."""
    for at in range(len(vertices)):
        v = vertices[at]
        for u in graph.indices[graph.indptr[2 * v] : graph.indptr[2 * v + 2]]:
            due[u] = min(due[u], ceilings[at] - delay[u])


def peel(graph: SplitAdjacency, options: GangOptions) -> Gangs:
    """Find disjoint gangs in a graph, and return them best first.

    Unlike the paper, it stops once no opposition is left. It also stops at `options.top` gangs.
    """
    peeling = Peeling(graph, options)
    vertex_hash = graph.vertex_hash
    del graph  # so that its memory is freed as the graph shrinks
    peeling.schedule()
    initial_work = peeling.work_left() or 1
    wanted = options.top or np.inf
    while (level := peeling.next_level()) > NEVER and peeling.n_accepted < wanted:
        peeling.solve_due(level)
        peeling.accept(level)
        found = min(peeling.n_accepted / wanted, 1)
        report_progress("mine", max(found, 1 - peeling.work_left() / initial_work))
    # A gang is a KKT point among the vertices that earlier ones left, so only later ones can go.
    return Gangs.concat(peeling.accepted).take(slice(options.top)).ranked(vertex_hash)
