"""What to tell a user about a network that has been read, or to refuse it for."""

from typing import Any

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError
from factions.graph.signed import SignedGraph
from factions.io.tables.spellings import spelling_warning

# A few edges are this share of all, or one. They are heavy at this many times the median.
FEW, HEAVY = 0.02, 16


def graph_notes(graph: SignedGraph, source: Any, scaled: bool) -> list[str]:
    """`scaled` is whether the user has said what large weights mean."""
    counts, notes = graph.counts, list(source.notes)
    if counts["edges"] and not counts["negative"]:
        if source.unsigned_error:
            raise InputError(source.unsigned_error)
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
    return notes + list(filter(None, [_spellings(graph), not scaled and _heavy(graph)]))


def _spellings(graph: SignedGraph) -> str | None:
    if not pa.types.is_string(graph.shards.id_type):
        return None
    return spelling_warning(lambda choose: graph.some_names(choose)[0])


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
