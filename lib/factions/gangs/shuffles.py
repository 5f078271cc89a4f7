"""`--shuffles`: how good a gang the same search finds once the signs are dealt out anew.

A copy keeps every edge with its strength, and the number of negative ones. Those are the edges
with the lowest random numbers, and an edge's number follows from the ids of its ends.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from factions.luck import mixed
from factions.matrix import Block
from factions.native import Array, inlined, kernel, uniform
from factions.shards import Shards

R = TypeVar("R")
P = TypeVar("P")
# Scores this close are the same but for the solver's tolerance, and a tie counts against a gang.
TIE = 1e-5
# More strengths than a scale of ratings has, and fewer than correlations to two decimals.
GRADES = 12
UNFAIR = (
    "Warning: these weights look like correlations, which are balanced by construction, so even "
    "noise can beat its shuffled copies. Do not trust p_value. Test the correlations themselves, "
    "as `factions build correlation` does."
)


@dataclass(frozen=True)
class Dealt:
    """A graph with new signs, which are worked out whenever a block is visited."""

    shards: Shards
    luck: Array
    bar: float

    @classmethod
    def of(cls, shards: Shards, luck: Array, edges: int, negative: int, copy: int) -> "Dealt":
        luck = mixed(luck, copy)
        # The bar is within ten standard deviations of here, so only those numbers are collected.
        margin = 5 * np.sqrt(edges) + 10
        low, high = (negative - margin) / edges, (negative + margin) / edges
        below, near = zip(*shards.scan(lambda block: _near(block, luck, low, high)), strict=True)
        return cls(
            shards, luck, float(np.sort(np.concatenate([[low], *near]))[negative - sum(below)])
        )

    @property
    def vertices(self) -> int:
        return self.shards.vertices

    def _then(self, visit: Callable[[Block], R]) -> Callable[[Block], R]:
        luck, bar = self.luck, self.bar
        return lambda block: visit(block._replace(weights=_dealt(block, luck, bar)))

    def scan(self, visit: Callable[[Block], R]) -> list[R]:
        return self.shards.scan(self._then(visit))

    def shuffle(
        self,
        cut: Callable[[Block], Iterable[tuple[int, P]]],
        work: Callable[[int, list[P]], R],
        keys: int,
    ) -> list[R]:
        return self.shards.shuffle(self._then(cut), work, keys)

    def rebuilt(self, cut: Callable[[Block], Any], build: Any, keys: int, vertices: int) -> Shards:
        return self.shards.rebuilt(self._then(cut), build, keys, vertices)

    def spread(self, work: Callable[[int], R], keys: int) -> Any:
        return self.shards.spread(work, keys)


def looks_like_correlations(shards: Shards) -> bool:
    """Whether the weights are finely graded between -1 and 1, as a vote or a rating is not."""

    def visit(block: Block) -> tuple[float, Array, int, int]:
        sizes = np.abs(block.weights)
        grades = np.unique(sizes)[: GRADES + 1]
        return sizes.max(initial=0), grades, int((sizes == 1).sum()), len(sizes)

    largest, grades, whole, entries = zip(*shards.scan(visit), strict=True)
    # A few variables have few pairs, each listed twice.
    graded = len(np.unique(np.concatenate(grades))) > np.clip(sum(entries) // 4, 2, GRADES)
    return bool(max(largest) <= 1 + 1e-6 and graded and 2 * sum(whole) < sum(entries))


def p_values(scores: Array, best_of_copies: Array) -> Array:
    """The share of all searches, the real one included, whose best gang is at least as good."""
    weaker = np.searchsorted(np.sort(best_of_copies), scores * (1 - TIE))
    return (1 + len(best_of_copies) - weaker) / (1 + len(best_of_copies))


@inlined
def _number(one: int, other: int) -> float:
    return uniform(min(one, other), max(one, other))


@kernel
def _near(block: Block, luck: Array, low: float, high: float) -> tuple[int, Array]:
    below, near = 0, []
    for row in range(len(block.indptr) - 1):
        for v in block.indices[block.indptr[row] : block.indptr[row + 1]]:
            if v < block.first + row:
                number = _number(luck[block.first + row], luck[v])
                below += number <= low
                if low < number <= high:
                    near.append(number)
    return below, np.array(near)


@kernel
def _dealt(block: Block, luck: Array, bar: float) -> Array:
    weights = np.abs(block.weights)
    for row in range(len(block.indptr) - 1):
        for i in range(block.indptr[row], block.indptr[row + 1]):
            weights[i] *= 1 - 2 * (_number(luck[block.first + row], luck[block.indices[i]]) <= bar)
    return weights
