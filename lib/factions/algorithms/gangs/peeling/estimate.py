"""Estimate the objective that a start will climb to, without solving it."""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.solver.working_set import Terms
from factions.core.native import lean

# The solver finds a larger clique than a greedy pass does. A side is credited with this many more
# members for each e-fold of the common neighbours that the pass left out.
CLIQUE_CREDIT = 0.2
# The same for --min-size, where a gang need not be a clique, so more of them are of use.
DENSITY_CREDIT = 1.5
# Each e-fold of shared foes adds this share to F, for the friendships that a solve finds too.
BIPARTITE_CREDIT = 0.1


class Counts(NamedTuple):
    """The sizes of the sides of two foes, and the number of sides that are all opposed."""

    first: int
    second: int
    sides: int


class Evidence(NamedTuple):
    """What the neighbourhood of a negative edge says about the gangs that hold it.

    Attributes:
        enmity: the strength of the edge.
        friendship: the mean strength of the positive edges of its first end.
        most: the counts if every common neighbour of its ends joined the side that it fits.
        shared_foes: the number of foes that two foes of its first end have in common.
    """

    enmity: float
    friendship: float
    most: Counts
    shared_foes: int


@lean
def estimate_objective(terms: Terms, k: int, evidence: Evidence, clique: Counts) -> float:
    """Estimate F for k sides, given a balanced clique. Given `evidence.most`, return a ceiling.

    A gang grows around a clique or around a complete bipartite graph of foes, whichever gives more.
    Each side or member that the options demand beyond those hangs on by one edge.
    """
    return max(_from_clique(terms, k, evidence, clique), _from_bipartite(terms, k, evidence))


@lean
def _from_clique(terms: Terms, k: int, evidence: Evidence, clique: Counts) -> float:
    most, min_size = evidence.most, 1 / terms.cap
    sides = min(1.0 * k, _credited(clique.sides, most.sides, CLIQUE_CREDIT))
    opposition = 2 * terms.alpha * evidence.enmity * (sides * (sides - 1) / 2 + k - sides)

    # A clique of n members has a cohesion of 1 - 1/n (Motzkin and Straus).
    first = max(min_size, _credited(clique.first, most.first, CLIQUE_CREDIT))
    second = max(min_size, _credited(clique.second, most.second, CLIQUE_CREDIT))
    cohesion = sides * evidence.friendship * (1 - 0.5 / first - 0.5 / second)

    linked = _credited(clique.first + clique.second, most.first + most.second, DENSITY_CREDIT)
    linked = min(2 * min_size, linked)
    edges = linked * (linked - 1) / 2 + 2 * min_size - linked
    return (cohesion + opposition) * edges / (min_size * (2 * min_size - 1))


@lean
def _from_bipartite(terms: Terms, k: int, evidence: Evidence) -> float:
    """Two shared foes are common by chance. Each further one suggests another that was not seen."""
    shared, members = evidence.shared_foes, k / terms.cap
    half = min(1.0 * max(shared, 2 * shared - 2), members / 2)
    opposition = 2 * terms.alpha * evidence.enmity * (half * half + members - 2 * half)
    return opposition * terms.cap * terms.cap * (1 + BIPARTITE_CREDIT * np.log(1.0 * shared))


@lean
def _credited(found: int, most: int, credit: float) -> float:
    return found + credit * np.log(1.0 + most - found) if most > found else 1.0 * found
