"""Cut the rows of an input into chunks, in each of which the ids are numbered on their own."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from factions.core.matrix import Entries
from factions.graph.numbering import IdCounts
from factions.io.edges.rows import Rows
from factions.runtime.protocol import TO_DRIVER, Dataset, Materialized, Message

# A chunk is one message, of up to about 40 MB.
CHUNK_ROWS, CHUNK_BYTES = 2_500_000, 60 << 20
# Makes messages from a task's share of the rows, and the first of the keys that are its own.
RowTask = Callable[[Iterable[Rows], int], Iterable[Message]]
# Runs such tasks on all rows of one input, and materializes these topics.
Reader = Callable[[RowTask, Sequence[str]], Materialized]


class Chunk(NamedTuple):
    """Rows whose ends are indices into the chunk's own lists of ids, which go by a topic each."""

    rows: Entries
    ids: dict[str, IdCounts]
    tally: Counter[str]


class Chunks(NamedTuple):
    """All chunks of an input: their "rows" and ids by topic, and samples of the ids by topic."""

    topics: dict[str, Dataset]
    samples: defaultdict[str, list[IdCounts]]
    keys: list[int]
    tally: Counter[str]


def read_chunks(
    read: Reader, encode: Callable[[list[Rows]], Chunk], topics: Sequence[str], first_key: int = 0
) -> Chunks:
    """Read and store an input. `encode` makes a chunk, whose ids have these `topics`."""
    stored, summaries = read(partial(_send_chunks, encode, first_key), ["rows", *topics])
    chunks = Chunks(stored, defaultdict(list), [], Counter())
    for key, samples, tally in summaries:
        chunks.keys.append(key)
        chunks.tally.update(tally)
        for topic, sample in samples.items():
            chunks.samples[topic].append(sample)
    return chunks


def _send_chunks(
    encode: Callable[[list[Rows]], Chunk], first_key: int, batches: Iterable[Rows], own_key: int
) -> Iterator[Message]:
    for key, group in enumerate(_regroup(batches), first_key + own_key):
        rows, ids, tally = encode(group)
        group.clear()
        yield "rows", key, rows
        yield from ((topic, key, counts) for topic, counts in ids.items())
        yield TO_DRIVER, key, (key, {topic: ids[topic].sample() for topic in ids}, tally)


def _regroup(batches: Iterable[Rows]) -> Iterator[list[Rows]]:
    """Yield slices of the batches, in groups that reach the limit of rows or of bytes."""
    group: list[Rows] = []
    full = 0.0
    for batch in batches:
        fitting = len(batch.weight) * CHUNK_BYTES // max(batch.src.nbytes + batch.dst.nbytes, 1)
        step = max(1, min(CHUNK_ROWS, fitting) // 16)
        for start in range(0, max(len(batch.weight), 1), step):
            src, dst, weight = (column[start : start + step] for column in batch[:3])
            group.append(Rows(src, dst, weight, *(() if start else batch[3:])))
            full += max(len(weight) / CHUNK_ROWS, (src.nbytes + dst.nbytes) / CHUNK_BYTES)
            if full > 1 - 1e-9:
                yield group
                group, full = [], 0.0
    if group:
        yield group
