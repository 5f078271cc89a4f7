"""The graph as a flow of blocks, worked on by executors."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import pyarrow as pa

from factions.core.matrix import Block
from factions.runtime.flows import Flow, Inbox, Parcel
from factions.runtime.spark.flows import SparkFlow
from factions.runtime.spark.workspace import Workspace

P = TypeVar("P")
R = TypeVar("R")


@dataclass(frozen=True)
class SparkShards:
    workspace: Workspace
    blocks: Flow
    vertices: int

    def scan(self, visit: Callable[[Block], R]) -> list[R]:
        return self.blocks.each(lambda key, block: [("found", key, visit(block))]).collect()

    def shuffle(
        self,
        cut: Callable[[Block], Iterable[tuple[int, P]]],
        work: Callable[[int, list[P]], R],
        keys: int,
    ) -> list[R]:
        return self._shuffled(cut, work, keys).collect()

    def rebuilt(
        self,
        cut: Callable[[Block], Iterable[tuple[int, P]]],
        build: Callable[[int, list[P]], Block],
        keys: int,
        vertices: int,
    ) -> "SparkShards":
        blocks = self._shuffled(cut, build, keys).keep("block").topics["block"]
        return SparkShards(self.workspace, blocks, vertices)

    def _shuffled(
        self,
        cut: Callable[[Block], Iterable[tuple[int, P]]],
        work: Callable[[int, list[P]], R],
        keys: int,
    ) -> Flow:
        def pieces(number: int, block: Block) -> Iterator[Parcel]:
            if number == 0:  # so that a key without pieces is worked on too
                yield from (("call", key, None) for key in range(keys))
            yield from (("piece", key, piece) for key, piece in cut(block))

        def worked(key: int, inbox: Inbox) -> list[Parcel]:
            return [("block", key, work(key, inbox["piece"]))]

        return self.blocks.each(pieces).gather(worked, range(keys))

    def spread(self, work: Callable[[int], R], keys: int) -> Iterator[R]:
        def step(batches: Iterator[pa.RecordBatch]) -> Iterator[tuple[int, Iterable[Parcel]]]:
            for key in (key for batch in batches for key in batch[0].to_pylist()):
                yield 0, [("found", key, work(key))]

        if not keys:
            return iter([])
        numbers = self.workspace.spark.range(0, keys, 1, keys)
        return SparkFlow(self.workspace, numbers, step).stream()
