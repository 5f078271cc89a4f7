"""One run of the search on a graph in memory: from any start, cool down to the nearest camps."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from factions.algorithms.camps import moves
from factions.algorithms.camps.moves import RECORD, State, Terms
from factions.core.matrix import Block
from factions.core.native import Array, draw_seed

STAGES, SWEEPS = 20, 8
# The last heat, as a share of the polarity.
COLDEST = 0.001
# A stage visits the members, and the others that are nearest to joining: this many for each.
REACH, FEWEST_ROWS = 2, 200


class Camps(NamedTuple):
    polarity: float  # 0 if no camps kept the rules
    label: Array
    premiums: Array
    tolls: Array

    @classmethod
    def unscored(cls, label: Array, k: int) -> "Camps":
        return cls(0.0, label, np.zeros(k), np.zeros((k, k)))


class Rest(NamedTuple):
    """The members outside the graph at hand, who stay where they are."""

    pull: Array
    sizes: Array
    totals: Array


def highest(values: Array, count: int) -> Array:
    """The places of about `count` of the highest. np.partition is slow where most are equal."""
    if count >= len(values):
        return np.arange(len(values))
    step = max(1, count // 100)
    bar = np.sort(values[::step])[-(count // step)]
    chosen = values > bar
    chosen[np.flatnonzero(values == bar)[: max(0, count - np.count_nonzero(chosen))]] = True
    return np.flatnonzero(chosen)


@dataclass(frozen=True)
class Arena:
    matrix: sp.csr_array
    k: int
    terms: Terms
    rest: Rest | None = None

    @cached_property
    def block(self) -> Block:
        return Block.of(self.matrix)

    def state(self, start: Camps) -> State:
        size, k, rest = self.matrix.shape[0], self.k, self.rest
        rest = rest or Rest(np.zeros((size, k)), np.zeros(k), np.zeros((k, k)))
        label, best, pending = np.full((3, size), -1, np.int32)
        pull, sizes, totals, premiums, tolls = (a.astype(float) for a in (*rest, *start[2:]))
        is_pending, book = np.zeros(size, np.bool_), np.zeros(2)
        state = State(label, pull, sizes, totals, premiums, tolls, best, pending, is_pending, book)
        members = np.flatnonzero(start.label >= 0)
        moves.place(self.block, state, members, start.label[members].astype(np.int64))
        return state

    def anneal(
        self, start: Camps, heat: float, rng: np.random.Generator, stages: int = STAGES
    ) -> Camps:
        state, bonus, toll = self.state(start), np.zeros(self.k), np.zeros((self.k, self.k))
        for heats in np.geomspace(heat, COLDEST, stages * SWEEPS).reshape(stages, SWEEPS):
            moves.appraise(state, self.terms, bonus, toll, False)
            wish, member = moves.wishes(state.pull, state.label, bonus, toll), state.label >= 0
            member |= self.terms.home >= 0
            wish[member] = np.inf
            rows = highest(wish, (1 + REACH) * int(member.sum()) + FEWEST_ROWS)
            moves.sweep(self.block, state, self.terms, rng.permutation(rows), heats, draw_seed(rng))
        return Camps(float(state.book[RECORD]), state.best, state.premiums, state.tolls)
