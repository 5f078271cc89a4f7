"""Candidates: gangs that are not final yet, and the order in which they get their members."""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.peeling.peel import FOE_PENALTY, LEVEL_RATIO
from factions.algorithms.gangs.waves.batch import GangBatch
from factions.algorithms.gangs.waves.outsiders import Outsiders
from factions.core.hashing import hash_uniform
from factions.core.native import Array
from factions.graph import ragged

# Below any priority that an objective gives.
LOWEST_PRIORITY = -1e6


def priority_of(objective: Array, foes: Array, hashes: Array) -> Array:
    """Return numbers that order gangs as the local search does, highest first.

    The whole part is the level of F. Within a level, a gang with fewer foes comes first, since it
    spoils fewer others. A hash breaks ties.
    """
    exact = np.log(objective * (1 + 1e-7)) / np.log(LEVEL_RATIO)
    level, penalty = np.floor(exact), FOE_PENALTY * np.log(foes) / np.log(LEVEL_RATIO)
    within = (exact - level).round(3) - penalty + 1e-4 * hash_uniform(hashes, 0)
    return np.asarray(level + 0.96 + np.maximum(within / 32, -0.95))


class Candidates(NamedTuple):
    """Gangs that may overlap, each with its priority, its hash and the outsiders to try next.

    One that `is_previous` comes from the result that --since names. `age` counts its climbs.
    """

    batch: GangBatch
    outsiders: Outsiders
    priority: Array
    hash: Array
    is_previous: Array
    age: Array

    @classmethod
    def previous(cls, gangs: Gangs, hashes: Array) -> "Candidates":
        """Return disjoint gangs that have yet to be solved on this graph."""
        none = np.zeros(gangs.n_gangs, np.int32)
        outsiders = Outsiders(none > 0, none, none, none[:0])
        return cls(
            GangBatch.without_edges(gangs),
            outsiders,
            none + LOWEST_PRIORITY,
            hashes,
            none == 0,
            none,
        )

    @classmethod
    def concat(cls, parts: "list[Candidates]") -> "Candidates":
        empty = cls.previous(Gangs.concat([]), np.empty(0, np.int64))
        batches, outsiders, *columns = map(list, zip(empty, *parts, strict=True))
        return cls(
            GangBatch.concat(batches), ragged.concat(outsiders), *map(np.concatenate, columns)
        )

    @property
    def gangs(self) -> Gangs:
        return self.batch.gangs

    def take(self, which: Array) -> "Candidates":
        columns = (column[which] for column in self[2:])
        return Candidates(self.batch.take(which), ragged.take(self.outsiders, which), *columns)

    def best_first(self) -> "Candidates":
        return self.take(np.argsort(-self.priority, stable=True))
