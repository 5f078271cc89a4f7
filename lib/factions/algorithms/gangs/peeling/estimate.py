"""Estimate the objective that a start will climb to, without solving it."""

from typing import NamedTuple

import numpy as np

from factions.algorithms.gangs.solver.working_set import ObjectiveParams
from factions.core.native import no_alloc

# The solver finds a larger clique than a greedy pass does. So a side is assumed to gain this many
# members, times the logarithm of the number of common neighbours that the pass left out.
CLIQUE_CREDIT = 0.2
# The same for --min-size, where a gang need not be a clique, so more of them are of use.
DENSITY_CREDIT = 1.5
# F gains this share times the logarithm of the number of shared foes, for the friendships that a
# solve finds among them.
BIPARTITE_CREDIT = 0.1


class CliqueSizes(NamedTuple):
    """The sizes of the first two sides of a balanced clique, and its number of sides."""

    first: int
    second: int
    sides: int


class EdgeFeatures(NamedTuple):
    """What the neighbourhood of a negative edge says about the gangs that hold it.

    Attributes:
        enmity: the strength of the edge.
        friendship: the mean strength of the positive edges of its first end.
        upper: the sizes if every common neighbour of its ends joined the side that it fits.
        shared_foes: the number of foes that two foes of its first end have in common.
    """

    enmity: float
    friendship: float
    upper: CliqueSizes
    shared_foes: int


@no_alloc
def estimate_objective(
    params: ObjectiveParams, k: int, features: EdgeFeatures, clique: CliqueSizes
) -> float:
    """Estimate F for k sides, given a balanced clique. `features.upper` gives an upper bound.

    A gang grows around a clique or around a complete bipartite graph of foes, whichever gives more.
    Each side or member that the options demand beyond those is assumed to be attached by one edge.
    """
    return max(_from_clique(params, k, features, clique), _from_bipartite(params, k, features))


@no_alloc
def _from_clique(
    params: ObjectiveParams, k: int, features: EdgeFeatures, clique: CliqueSizes
) -> float:
    """Estimate F for a gang that grows around a balanced clique."""
    upper, min_size = features.upper, 1 / params.max_weight
    sides = min(1.0 * k, _extrapolate(clique.sides, upper.sides, CLIQUE_CREDIT))
    opposition = 2 * params.alpha * features.enmity * (sides * (sides - 1) / 2 + k - sides)

    # A clique of n members has a cohesion of 1 - 1/n (Motzkin and Straus).
    first = max(min_size, _extrapolate(clique.first, upper.first, CLIQUE_CREDIT))
    second = max(min_size, _extrapolate(clique.second, upper.second, CLIQUE_CREDIT))
    cohesion = sides * features.friendship * (1 - 0.5 / first - 0.5 / second)

    linked = _extrapolate(clique.first + clique.second, upper.first + upper.second, DENSITY_CREDIT)
    linked = min(2 * min_size, linked)
    edges = linked * (linked - 1) / 2 + 2 * min_size - linked
    return (cohesion + opposition) * edges / (min_size * (2 * min_size - 1))


@no_alloc
def _from_bipartite(params: ObjectiveParams, k: int, features: EdgeFeatures) -> float:
    """Estimate F for a gang that grows around a complete bipartite graph of foes.

    Two shared foes are common by chance. Each further one suggests another that was not seen.
    """
    shared, members = features.shared_foes, k / params.max_weight
    half = min(1.0 * max(shared, 2 * shared - 2), members / 2)
    opposition = 2 * params.alpha * features.enmity * (half * half + members - 2 * half)
    return (
        opposition
        * params.max_weight
        * params.max_weight
        * (1 + BIPARTITE_CREDIT * np.log(1.0 * shared))
    )


@no_alloc
def _extrapolate(found: int, upper: int, credit: float) -> float:
    """Return a size between the one that was found and its upper bound."""
    return found + credit * np.log(1.0 + upper - found) if upper > found else 1.0 * found
