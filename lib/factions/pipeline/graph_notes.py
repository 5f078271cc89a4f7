"""What to tell a user about a network that has been read, or to refuse it for."""

import re
import shlex
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.core.matrix import Block
from factions.core.native import Array
from factions.core.notes import is_warning
from factions.core.words import pluralize
from factions.graph.signed import SignedGraph
from factions.io.edges import suspicions
from factions.io.tables.spellings import spelling_warning, unusual

# A few edges are this share of all, or one. They are heavy at this many times the median.
FEW, HEAVY = 0.02, 16
# A vertex called NA may be Namibia. It is suspect with this many times the mean degree. In a large
# network many vertices have that, so there it also needs the square root of the number of edges.
HUB, FEWEST_HUB_EDGES = 2, 4


def graph_notes(graph: SignedGraph, source: Any, scaled: bool) -> list[str]:
    """`scaled` is whether the user has said what large weights mean."""
    counts, notes = graph.counts, list(source.notes)
    if counts["edges"] and not counts["negative"]:
        notes += unsigned_notes(source)
        code = "0" if counts["zero_weights"] else "2"
        notes.append(
            "No edge is negative. If a code or a word stands for that, say so with --signs, "
            f"such as '{code}=-'."
        )
    if source.declared_rows not in (None, counts["rows"], counts["rows"] // 2, 2 * counts["rows"]):
        notes.append(
            f"Warning: the first line promises {source.declared_rows:,} rows, "
            f"but {counts['rows']:,} follow."
        )
    warnings = [
        skipped_warning(counts["bad_rows"], counts["rows"]),
        suspicions.code_warning(graph.tally),
        suspicions.two_mode_warning(graph.tally, graph.shards.vertices),
        *_about_names(graph),
        None if scaled else _heavy(graph),
    ]
    return notes + list(filter(None, warnings))


def unsigned_notes(source: Any) -> list[str]:
    """Refuse an input without a negative edge if it has unused signs, or warn if it may have."""
    if source.unsigned_error and not is_warning(source.unsigned_error):
        raise InputError(source.unsigned_error)
    return list(filter(None, [source.unsigned_error]))


def skipped_warning(skipped: int, rows: int) -> str | None:
    if not skipped:
        return None
    return (
        f"Warning: {skipped:,} of {pluralize(rows, 'row')} could not be read, and "
        f"{'was' if skipped == 1 else 'were'} skipped. Without --skip-bad-rows, the first is shown."
    )


def _about_names(graph: SignedGraph) -> Iterator[str | None]:
    """Yield warnings of text ids that are spelt in two ways, rounded, or no ids at all."""
    if not pa.types.is_string(graph.shards.id_type):
        return
    patterns = suspicions.PLACEHOLDER, suspicions.ROUNDED

    def choose(names: pa.Array) -> Array:
        return reduce(np.union1d, (unusual(names, pattern) for pattern in patterns), unusual(names))

    names, vertex = graph.some_names(choose)
    yield spelling_warning(names, lambda choose: graph.some_names(choose)[0])
    placeholders, rounded = (unusual(names, pattern) for pattern in patterns)
    if len(rounded):
        yield (
            f"Warning: ids such as {quoted(names[rounded[0]])} look rounded by a spreadsheet, "
            "which makes different vertices one. Export the ids again, as text."
        )
    if len(placeholders):
        yield _hub_warning(graph, names.take(placeholders), vertex[placeholders])


def _hub_warning(graph: SignedGraph, names: pa.Array, vertex: Array) -> str | None:
    arcs = graph.view == "arcs"

    def visit(block: Block) -> list[Any]:
        ends = np.concatenate(block.entries(arcs)[:2])
        return [np.count_nonzero(ends == own) for own in vertex]

    degree, counts = np.sum(graph.shards.scan(visit), axis=0), graph.counts
    mean = 2 * counts["edges"] / max(counts["vertices"], 1)
    if degree.max() < max(FEWEST_HUB_EDGES, HUB * mean, np.sqrt(counts["edges"])):
        return None
    name = re.sub("^(source|target):", "", names[degree.argmax()].as_py())
    return (
        f"Warning: {quoted(name)} is read as a vertex, with {degree.max():,} edges. If it stands "
        f"for a missing value, pass --missing {shlex.quote(name)}"
    )


def _heavy(graph: SignedGraph) -> str | None:
    found = {int(name[5:]): n for name, n in graph.tally.items() if name.startswith("size_")}
    if not found:
        return None
    powers = np.array(sorted(found, reverse=True))
    entries = np.array([found[power] for power in powers])
    weight, above = np.cumsum(entries * 2.0 ** (powers - powers[0])), np.cumsum(entries)
    last, median = np.argmax(weight > weight[-1] / 2), np.argmax(above >= above[-1] / 2)
    edges = int(above[last]) // (1 if graph.view == "arcs" else 2)
    if (
        edges > max(1, FEW * graph.counts["edges"])
        or 2.0 ** min(powers[last] - powers[median], 99) < HEAVY
    ):
        return None
    return (
        f"Warning: most of the weight is on {edges:,} of the {graph.counts['edges']:,} edges, "
        "which will decide the result. Pass --weights log or --weights sign to even that out."
    )
