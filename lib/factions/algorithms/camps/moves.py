"""The kernels of the search: vertices join, leave or change camps, one at a time.

A move raises polarity if it adds more than the present polarity for each member that it adds. The
two rules are kept by prices (an augmented Lagrangian): a camp that is too small pays a premium for
members, and two camps that are friends pay for the weight between them. So the search may cross
states that break a rule, and keeps the best one that breaks none.
"""

from typing import NamedTuple

import numpy as np

from factions.algorithms.camps.scores import SLACK
from factions.core.matrix import Block
from factions.core.native import Array, inlined, int64, kernel, uniform

# What each missing member adds to a premium, as a share of the polarity; and what a friendship of
# one member's worth adds to a toll.
SHORTAGE, FRIENDSHIP = 0.02, 0.1
# A choice that is worse by this many times the temperature is never drawn.
HOPELESS = 10.0
RECORD, PENDING = 0, 1


class State(NamedTuple):
    label: Array
    pull: Array  # the weight from each vertex to each camp
    sizes: Array
    totals: Array  # between camps, over ordered pairs
    premiums: Array
    tolls: Array
    best: Array  # the labels of the record, once those `pending` are left out
    pending: Array
    is_pending: Array
    book: Array  # the RECORD polarity, and the number PENDING


class Terms(NamedTuple):
    share: float
    unit: float  # the mean size of a weight
    home: Array  # the camp that a vertex had in an earlier result, or -2
    loyalty: float  # what staying there is worth, as a share of the polarity
    strict: bool = False  # whether no move may empty a camp, or make two camps friends


@inlined
def _move(block: Block, state: State, v: int, camp: int) -> None:
    label, pull, totals, old = state.label, state.pull, state.totals, state.label[v]
    for c, sign in ((np.int64(old), -1.0), (np.int64(camp), 1.0)):
        if c >= 0:
            state.sizes[c] += sign
            for d in range(len(totals)):
                totals[c, d] += sign * pull[v, d]
                totals[d, c] += sign * pull[v, d]
            for i in range(block.indptr[v], block.indptr[v + 1]):
                pull[block.indices[i], c] += sign * block.weights[i]
    label[v] = camp
    if not state.is_pending[v]:
        state.is_pending[v], state.pending[int(state.book[PENDING])] = True, v
        state.book[PENDING] += 1


@kernel
def place(block: Block, state: State, vertices: Array, camps: Array) -> None:
    for i in range(len(vertices)):
        _move(block, state, vertices[i], camps[i])


@kernel
def appraise(state: State, terms: Terms, bonus: Array, toll: Array, settle: bool) -> float:
    """Note a record, and set what each camp pays a member now. It returns the scale of prices.

    With `settle`, these prices become the ones that later ones start from.
    """
    k, members, inside, across = len(bonus), 0.0, 0.0, 0.0
    for c in range(k):
        members += state.sizes[c]
        inside += state.totals[c, c]
        for d in range(c):
            across += 2 * state.totals[c, d]
    polarity = (inside - across / (k - 1)) / max(members, 1.0)
    scale, need, lawful, paid = (
        max(polarity, terms.unit),
        max(1.0, terms.share * members),
        True,
        0.0,
    )
    step = scale * max(SHORTAGE, 0.5 / max(members, 4.0))  # in a small camp, one member is much
    for c in range(k):
        lawful = lawful and state.sizes[c] >= need - SLACK
        bonus[c] = max(0.0, state.premiums[c] + step * (need - state.sizes[c]))
        paid += bonus[c]
        for d in range(c):
            lawful = lawful and state.totals[c, d] <= SLACK * terms.unit
            toll[c, d] = max(0.0, state.tolls[c, d] + FRIENDSHIP * state.totals[c, d] / scale)
            toll[d, c] = toll[c, d]
            if settle:
                state.tolls[c, d] = toll[c, d]
    for c in range(k):
        if settle:
            state.premiums[c] = bonus[c]
        bonus[c] -= terms.share * paid + max(polarity, terms.unit / 2)
    if lawful and polarity > state.book[RECORD] + SLACK * scale:
        for i in range(int(state.book[PENDING])):
            v = state.pending[i]
            state.best[v], state.is_pending[v] = state.label[v], False
        state.book[RECORD], state.book[PENDING] = polarity, 0.0
    return scale


@inlined
def _worth(pull: Array, v: int, c: int, bonus: Array, toll: Array) -> float:
    """Of being in camp c, beside being neutral."""
    k, worth = len(bonus), bonus[c] + 2 * pull[v, c]
    for d in range(k):
        if d != c:
            worth -= (2 / (k - 1) + toll[c, d]) * pull[v, d]
    return float(worth)


@inlined
def _keeps_apart(state: State, v: int, camp: int, slack: float) -> bool:
    old, totals, pull = state.label[v], state.totals, state.pull
    apart = old < 0 or state.sizes[old] > 1
    for d in range(len(totals)):
        if camp >= 0 and d != camp:
            after = totals[camp, d] + pull[v, d] - (pull[v, camp] if d == old else 0.0)
            apart = apart and after <= slack
        if old >= 0 and d != old and d != camp:
            apart = apart and totals[old, d] - pull[v, d] <= slack
    return bool(apart)


@kernel
def wishes(pull: Array, label: Array, bonus: Array, toll: Array) -> Array:
    """What each vertex gains by its best move."""
    found = np.empty(len(label))
    for v in range(len(label)):
        own, other = 0.0, -np.inf if label[v] < 0 else 0.0
        for c in range(len(bonus)):
            worth = _worth(pull, v, c, bonus, toll)
            if c == label[v]:
                own = worth
            else:
                other = max(other, worth)
        found[v] = other - own
    return found


@kernel
def sweep(block: Block, state: State, terms: Terms, rows: Array, heats: Array, seed: int) -> None:
    """Visit the rows once at each heat, which is a share of the polarity."""
    k, pull, label, draws = len(state.sizes), state.pull, state.label, 0
    bonus, toll, worth = np.zeros(k), np.zeros((k, k)), np.zeros(k + 1)
    slack = SLACK * terms.unit
    settle = k > 0  # a constant would get a compilation of its own
    for heat in heats:
        scale = appraise(state, terms, bonus, toll, settle)
        for v in rows:
            worth[k] = 0.0  # which is also worth[-1]
            for c in range(k):
                worth[c] = _worth(pull, v, c, bonus, toll)
            if terms.home[v] > -2:
                worth[terms.home[v]] += terms.loyalty * scale
            choice, most = int64(label[v]), worth[label[v]]
            for c in range(-1, k):
                if c != label[v] and worth[c] > most - HOPELESS * heat * scale:
                    draws += 1
                    draw = uniform(seed, draws)
                    drawn = worth[c] + heat * scale * np.log(draw / (1 - draw))
                    if drawn > most and (not terms.strict or _keeps_apart(state, v, c, slack)):
                        choice, most = int64(c), drawn
            if choice != label[v]:
                _move(block, state, v, choice)
                scale = appraise(state, terms, bonus, toll, not settle)
