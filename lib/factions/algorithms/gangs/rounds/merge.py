"""Accept disjoint gangs from the candidates of overlapping regions.

A candidate that loses a few members to a better one may have a good gang left in it, which only a
later round can find. So its other members are held back from any candidate that is clearly worse.
"""

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.rounds.finds import Finds
from factions.core.native import Array, kernel, offsets
from factions.runtime.routes import joined, locate

# Members are held back if they make up this share of each side's weight.
REMAINS = 0.5
# What remains is taken to be worth this share of the whole candidate.
WORTH = 0.95


def merge(candidates: list[Finds], most: int | None) -> tuple[Finds, float]:
    """Also gives the most that the members who are held back might be worth."""
    vertex, vertex_hash = joined([part[:2] for part in candidates], np.int32, np.int64)
    vertex, first = np.unique(vertex, return_index=True)
    gangs = Gangs.concat([part.gangs.relabel(locate(vertex, part.vertex)) for part in candidates])
    order = gangs.rank_order(vertex_hash[first])
    accepted = np.zeros(gangs.n_gangs, np.bool_)
    ranked = gangs.take(order)
    taken, waiting = _accept(ranked, ranked.global_side, len(vertex))
    if most is not None:  # only the best count, so none may pass one that waits
        taken &= ranked.objective >= min(waiting, ranked.objective.max(initial=0))
    accepted[order[np.flatnonzero(taken)[:most]]] = True
    shares = np.split(
        accepted, offsets(np.array([part.gangs.n_gangs for part in candidates]))[1:-1]
    )
    found = Finds.join([part.take(share) for part, share in zip(candidates, shares, strict=True)])
    return found, waiting


@kernel
def _accept(gangs: Gangs, camp: Array, vertices: int) -> tuple[Array, float]:
    """Which of the ranked gangs to take, and the highest price that a loser has set."""
    # The F that it takes to have a vertex.
    price, left = np.zeros(vertices), np.zeros(len(camp))
    taken, waiting = np.zeros(len(gangs.objective), np.bool_), 0.0
    for g, objective in enumerate(gangs.objective):
        members, dearest, least = range(gangs.indptr[g], gangs.indptr[g + 1]), 0.0, 1.0
        for i in members:
            dearest = max(dearest, price[gangs.vertex[i]])
            left[camp[i]] += gangs.weight[i] * (price[gangs.vertex[i]] < np.inf)
        for i in members:
            least = min(least, left[camp[i]])
        taken[g] = dearest <= objective
        asked = np.inf if taken[g] else WORTH * objective * (least >= REMAINS)
        waiting = waiting if taken[g] else max(waiting, asked)
        for i in members:
            price[gangs.vertex[i]] = max(price[gangs.vertex[i]], asked)
    return taken, waiting
