"""The rows that every reader of edges yields, and their numbering."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.ids import number_ids, to_common_type
from factions.core.matrix import Entries
from factions.core.native import Array
from factions.io.edges.columns.ratings import RatingScale
from factions.io.edges.modes import MODES, with_mode
from factions.io.edges.suspicions import evidence
from factions.io.tables.options import ReadOptions
from factions.io.tables.times import TimeParser


class Rows(NamedTuple):
    """A batch of valid rows. Ids are int64 or text, and `skipped` counts the bad rows left out.

    `isolated` has ids that are vertices even without a row, and `unnamed` counts more of those.
    `times` has the time of each row, if one was asked for. `tally` has any further counts.
    """

    src: pa.Array
    dst: pa.Array
    weight: Array
    skipped: int = 0
    isolated: pa.Array | None = None
    unnamed: int = 0
    times: pa.Array | None = None
    tally: dict[str, int] | None = None

    def finished(self, options: ReadOptions, missing: int = 0) -> "Rows":
        """Apply --two-mode, and count the `missing` rows that --missing has dropped."""
        tally = {"missing_rows": missing}
        if not options.two_mode:
            return self._replace(tally=tally)
        tally["text_ids"] = sum(pa.types.is_string(ids.type) for ids in self[:2])
        src, dst = map(with_mode, MODES, self[:2])
        return Rows(src, dst, self.weight, self.skipped, times=self.times, tally=tally)


@dataclass(frozen=True)
class Source:
    """An input whose format is known. `directed` is None unless the format states it."""

    read_as: str
    batches: Callable[[], Iterator[Rows]]
    directed: bool | None
    _: KW_ONLY
    unsigned_error: str | None = None  # the error, or the warning, if no edge is negative
    notes: tuple[str, ...] = ()
    declared_rows: int | None = None
    attributes: pd.DataFrame | None = None  # its first column holds the vertices
    time_parser: TimeParser | None = None
    rating_scale: RatingScale | None = None
    is_finished: bool = False  # whether its reader applies --signs, --missing and --two-mode
    end_names: tuple[str, ...] = ()  # the names of its columns of sources and targets, if any

    @classmethod
    def loaded(cls, read_as: str, rows: Rows, directed: bool | None, **more: Any) -> "Source":
        return cls(read_as, lambda: iter([rows]), directed, **more)


# A header may claim any number of vertices. Past this many beyond the rows, they are only counted.
MAX_ISOLATED = 1_000_000


def with_numbered_vertices(rows: Rows, first: int, count: int) -> Rows:
    """Add the `count` vertices, numbered from `first`, that a format declares."""
    if count <= MAX_ISOLATED + 2 * len(rows.weight):
        return rows._replace(isolated=pa.array(np.arange(first, first + count)))
    return rows._replace(unnamed=count - len(np.union1d(rows.src, rows.dst)))


class Numbered(NamedTuple):
    """Rows whose ids are indices into the sorted `names`, with counts of what was dropped."""

    names: pa.Array
    entries: Entries
    tally: Counter[str]


def without_non_edges(rows: Rows) -> tuple[Rows, list[pa.Array], Counter[str]]:
    """Drop loops and zero weights. Also return the ids that may be isolated, and the counts."""
    src, dst = to_common_type([rows.src, rows.dst])
    loop, zero = pc.equal(src, dst).to_numpy(zero_copy_only=False), rows.weight == 0
    tally = Counter(rows=len(loop) + rows.skipped, bad_rows=rows.skipped, loops=int(loop.sum()))
    tally.update(evidence(src, dst, rows.weight), **rows.tally or {})
    tally["rows"] += tally["missing_rows"]
    tally["zero_weights"] = int((zero & ~loop).sum())
    tally["unnamed"], isolated = rows.unnamed, [] if rows.isolated is None else [rows.isolated]
    if not (loop.any() or zero.any()):
        return Rows(src, dst, rows.weight), isolated, tally
    keep = ~(loop | zero)
    isolated += [end.filter(~keep) for end in (src, dst)]
    return Rows(src.filter(keep), dst.filter(keep), rows.weight[keep]), isolated, tally


def number_rows(batches: Iterable[Rows]) -> Numbered:
    tally: Counter[str] = Counter(rows=0, bad_rows=0, loops=0, zero_weights=0)
    sources, targets, weights, isolated = [], [], [np.empty(0)], []
    for batch in batches:
        rows, more, dropped = without_non_edges(batch)
        tally.update(dropped, isolated=sum(map(len, more)))
        sources.append(rows.src)
        targets.append(rows.dst)
        weights.append(rows.weight)
        isolated += more
    count = len(weight := np.concatenate(weights))
    names, codes = number_ids(sources + targets + isolated)
    return Numbered(names, Entries(codes[:count], codes[count : 2 * count], weight), tally)
