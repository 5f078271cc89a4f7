"""The rows of a timeline: read once, and sorted into buckets of time."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from factions.algorithms.tracking.periods import Bucket, Period, TimeGrid
from factions.core.ids import number_ids, to_common_type
from factions.io.edges.rows import Rows
from factions.pipeline.engines import Engine
from factions.runtime.protocol import TO_DRIVER, Dataset, Message

# Smaller batches are joined before they are sorted into buckets, so that a bucket has few pieces.
JOINED_ROWS = 500_000


@dataclass
class Buckets:
    """A dataset of (bucket, Rows), and each bucket's number of rows, digest and keys."""

    pieces: Dataset
    rows: Counter[Bucket] = field(default_factory=Counter)
    digests: Counter[Bucket] = field(default_factory=Counter)
    keys: defaultdict[Bucket, list[int]] = field(default_factory=lambda: defaultdict(list))
    tally: Counter[str] = field(default_factory=Counter)  # the readers' own counts
    text_ids: bool = False

    @classmethod
    def of(cls, engine: Engine, source: Any, grid: TimeGrid) -> "Buckets":
        topics, summaries = engine.read_rows(source, partial(_send_buckets, grid), ["piece"])
        found = cls(topics["piece"])
        for key, rows, digests, dropped, text_ids in summaries:
            for bucket in rows:
                found.keys[bucket].append(key)
            found.rows.update(rows)
            found.digests.update(digests)
            found.tally.update(dropped)
            found.text_ids |= text_ids
        return found

    def names(self) -> pa.Array:
        """Return the distinct ids of all periods, in order."""
        found = self.pieces.map(
            lambda key, piece: [(TO_DRIVER, key, number_ids(list(piece[1][:2]))[0])]
        )
        return number_ids(found.collect())[0]

    def size(self, period: Period) -> int:
        return sum(self.rows[bucket] for bucket in period.buckets)


def _join_small(batches: Iterable[Rows]) -> Iterator[Rows]:
    waiting: list[Rows] = []
    for batch in chain(batches, [None]):
        waiting += [batch] if batch is not None else []
        if waiting and (batch is None or sum(len(rows.weight) for rows in waiting) >= JOINED_ROWS):
            ends = to_common_type([end for rows in waiting for end in rows[:2]])
            when, weight = (
                pa.concat_arrays([r.times for r in waiting]),
                np.concatenate([r.weight for r in waiting]),
            )
            src, dst = (pa.concat_arrays(ends[at::2]) for at in range(2))
            tally = sum(
                (Counter({**(r.tally or {}), "bad_rows": r.skipped}) for r in waiting),
                Counter[str](),
            )
            yield Rows(src, dst, weight, times=when, tally=tally)
            waiting = []


def _send_buckets(grid: TimeGrid, batches: Iterable[Rows], first: int) -> Iterator[Message]:
    """Send the rows of each bucket apart, and tell the driver their counts and digests."""
    for key, rows in enumerate(_join_small(batches), first):
        assert rows.times is not None
        labelled = pa.types.is_string(rows.times.type)
        found = (
            rows.times if labelled else pa.array(grid.buckets(rows.times.to_numpy()))
        ).dictionary_encode()
        order = np.argsort(found.indices.to_numpy(), kind="stable")
        stops = np.cumsum(np.bincount(found.indices.to_numpy()))
        counts, digests = {}, {}
        for bucket, at in zip(
            found.dictionary.to_pylist(), np.split(order, stops[:-1]), strict=False
        ):
            piece = Rows(rows.src.take(at), rows.dst.take(at), rows.weight[at])
            digest = hashlib.sha256(piece.weight.data)
            for buffer in (*piece.src.buffers()[1:], *piece.dst.buffers()[1:]):
                digest.update(buffer or b"")
            counts[bucket], digests[bucket] = len(at), int(digest.hexdigest()[:16], 16)
            yield "piece", key, (bucket, piece)
        yield (
            TO_DRIVER,
            key,
            (key, counts, digests, rows.tally, pa.types.is_string(rows.src.type)),
        )
