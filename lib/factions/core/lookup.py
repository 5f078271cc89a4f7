"""Find many vertices at once in a sorted list of vertices."""

import numpy as np

from factions.core.bits import bit, popcount
from factions.core.native import Array, kernel


def locate(listed: Array, wanted: Array) -> Array:
    """Return the index of each wanted vertex in a sorted list of distinct ones, or -1."""
    words = int(listed[-1]) // 64 + 1 if len(listed) else 0
    # Each row has a bit for each of 64 vertices, and the index of the first of them in the list.
    table = np.zeros((words, 2), np.uint64)
    listed, wanted = (np.ascontiguousarray(some, np.int32) for some in (listed, wanted))
    return _locate(listed, wanted, table)


@kernel
def _locate(listed: Array, wanted: Array, table: Array) -> Array:
    for at in range(len(listed) - 1, -1, -1):
        table[listed[at] >> 6, 0] |= bit(listed[at])
        table[listed[at] >> 6, 1] = at
    indices = np.full(len(wanted), -1, np.int32)
    for i in range(len(wanted)):
        word = np.uint32(wanted[i]) >> np.uint32(6)
        if word < len(table):
            present, own = table[word, 0], bit(wanted[i])
            index = np.int64(table[word, 1]) + popcount(present & (own - np.uint64(1)))
            indices[i] = index if present & own else -1
    return indices
