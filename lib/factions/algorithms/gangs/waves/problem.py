"""What the driver and the tasks of a search in waves need to know."""

from typing import NamedTuple

from factions.algorithms.gangs.options import GangOptions
from factions.core.native import Array
from factions.graph.shards import Shards


class Problem(NamedTuple):
    """A graph in blocks, and the options of a search on it.

    `name` identifies the edges and the options, so that a rerun can find its checkpoints. With
    None, there are none.
    """

    shards: Shards
    options: GangOptions
    name: str | None = None


class Wave(NamedTuple):
    """What the driver has decided for one wave.

    Attributes:
        number: its place among the waves, from 0.
        bounds: partition p has the vertices from bounds[p] to bounds[p + 1].
        next_bounds: some of those, since partitions merge as the graph shrinks.
        options: those of the search.
        threshold: no candidate of a lower priority becomes final.
        least_promise: no seed of a lower promise runs. At 0, all do.
        least_kept: no seed of a lower promise is made for the next wave.
        free_climbs: how often a candidate may climb among the members of better ones.
    """

    number: int
    bounds: Array
    next_bounds: Array
    options: GangOptions
    threshold: float
    least_promise: float
    least_kept: float
    free_climbs: int

    @property
    def keys(self) -> range:
        return range(len(self.bounds) - 1)
