"""What every round of a search needs to know."""

import math
from typing import NamedTuple

from factions.algorithms.gangs.options import GangOptions
from factions.core.native import Array
from factions.runtime.protocol import Dataset

# A larger region would keep the other cores waiting, even if it fits in memory.
TARGET_EDGES = 3_000_000
# A region receives at most this many entries for each edge of its budget. Most lead outside it.
ENTRIES_PER_EDGE = 4
# The gangs lie in up to this many partitions. It also marks a free vertex, and fits in a byte.
FREE = 255


class Problem(NamedTuple):
    """A graph in blocks, and the options of a search on it.

    Block b has the rows bounds[b]:bounds[b + 1]. `name` identifies the edges and the options, so
    that a rerun can find its checkpoints. With None, there are none.
    """

    blocks: Dataset
    bounds: Array
    edges: int
    options: GangOptions
    name: str | None = None

    @property
    def keys(self) -> range:
        return range(len(self.bounds) - 1)

    @property
    def partitions(self) -> range:
        """The keys of the partitions of gangs."""
        return self.keys[:FREE]

    @property
    def vertices(self) -> int:
        return int(self.bounds[-1])

    @property
    def entry_limit(self) -> int:
        """The entries that a region may receive. Random edges would then induce the target size."""
        budget = self.options.region_edges
        return min(ENTRIES_PER_EDGE * budget, math.isqrt(self.edges * min(budget, TARGET_EDGES)))

    def salt(self, number: int) -> int:
        """Return the base of a round's hashes. Adding a region's key to it gives another."""
        return (self.options.seed % 2**30) << 32 | number << 16

    def checkpoint(self, step: str) -> str | None:
        return self.name and f"{self.name}-{step}"
