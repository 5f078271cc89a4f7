"""Run a search on many altered copies of a graph, for shuffles and resamples alike.

If the graph fits one task, its copies are searched side by side, one on each core. A larger graph
stays in its blocks, and its copies are searched one after another, each on all cores.
"""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil
from typing import Protocol, TypeVar

from threadpoolctl import threadpool_limits

from factions.algorithms.chance.copies import Alter
from factions.core.matrix import Block, View
from factions.core.progress import nested_job, report_progress, timed_run
from factions.graph.shards import Shards, stacked
from factions.graph.signed import SignedGraph, Whole, count_entries
from factions.runtime.protocol import TO_DRIVER, Inbox, Message

R = TypeVar("R")
# Tasks start in waves, since Spark reports nothing before a wave ends. There are up to this many.
MAX_WAVES = 5
# A wave has at least this many tasks, so that a cluster that grows on demand sees the demand.
FEWEST_TASKS = 8
# One search in memory keeps about this many threads busy, so on a large machine a few copies are
# done sooner one after another.
THREADS_PER_SEARCH = 4
# Altering a block takes several temporary arrays, so in memory a block has about this many entries.
ENTRIES_PER_BLOCK = 1_000_000


class Alterations(Protocol):
    """A series of copies, such as those of a null model."""

    def alteration(self, shards: Shards, copy: int) -> Alter:
        """Return the function that turns each block of the graph into that of a copy."""


def search_copies(
    graph: SignedGraph,
    alterations: Alterations,
    copies: int,
    search: Callable[[int, SignedGraph], R],
    *,
    what: str,
    region_edges: int,
    cores: int,
) -> Iterator[R]:
    """Yield `search(number, copy)` for each copy, in order, and report progress under `what`.

    A copy has the graph's vertices under the same numbers, also those that it leaves without an
    edge. `search` may run in a task, so it must hold no dataset, and must return plain data.
    """
    fewest = 2 if graph.whole is None else max(2, min(cores // 2, THREADS_PER_SEARCH))
    if graph.counts["edges"] <= region_edges and copies >= fewest:
        found = _side_by_side(graph, alterations, copies, search, max(cores, FEWEST_TASKS))
    else:
        found = (_search_copy(graph, alterations, search, copy) for copy in range(copies))
    report_progress(what, 0)
    for done, value in enumerate(found, 1):
        report_progress(what, done / copies)
        yield value


def _side_by_side(
    graph: SignedGraph,
    alterations: Alterations,
    copies: int,
    search: Callable[[int, SignedGraph], R],
    tasks: int,
) -> Iterator[R]:
    """Send the whole graph to tasks, each of which searches a few consecutive copies."""
    view, per_task = graph.view, ceil(copies / (tasks * MAX_WAVES))

    def work(first: int, inbox: Inbox) -> Iterator[Message]:
        whole = _in_memory(Whole.received(inbox), view)
        for copy in range(first, min(first + per_task, copies)):
            yield TO_DRIVER, first, _search_copy(whole, alterations, search, copy)

    firsts = range(0, copies, per_task)
    # Searches set these for the whole process, and on several threads would restore them wrongly.
    with threadpool_limits(1), warnings.catch_warnings():
        for wave in (firsts[at : at + tasks] for at in range(0, len(firsts), tasks)):
            with graph.shards.blocks.scratch():
                yield from graph.shards.replicate(wave).group_by_key(work, wave).stream()


def _search_copy(
    graph: SignedGraph, alterations: Alterations, search: Callable[[int, SignedGraph], R], copy: int
) -> R:
    """Make and search one copy, apart from the job's own log, progress and times."""
    with nested_job(), timed_run(), graph.shards.blocks.scratch():
        return search(copy, _altered(graph, alterations.alteration(graph.shards, copy)))


def _altered(graph: SignedGraph, alter: Alter) -> SignedGraph:
    """Return the graph of the altered blocks, which is in memory if the given one is."""
    if graph.whole is not None:
        matrix, names = graph.whole
        blocks = Shards.of(matrix, 1 + matrix.nnz // ENTRIES_PER_BLOCK).scan(alter)
        return _in_memory(Whole(stacked(blocks, len(names)), names), graph.view)

    def visit(key: int, block: Block) -> list[Message]:
        altered = alter(block)
        return [("block", key, altered), (TO_DRIVER, key, count_entries(altered))]

    topics, counts = graph.shards.blocks.map(visit).materialize("block")
    tally = _empty_tally()
    for part in counts:
        tally.update(part)
    return SignedGraph(replace(graph.shards, blocks=topics["block"]), tally, graph.view)


def _in_memory(whole: Whole, view: View) -> SignedGraph:
    return SignedGraph.in_memory(whole, _empty_tally(), view)


def _empty_tally() -> Counter[str]:
    """Return the tally that a copy starts from. It says that a vertex may lack an edge."""
    return Counter(isolated=1)
