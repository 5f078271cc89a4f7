"""Bit packing for arrays of whole numbers. A byte costs far more to shuffle than to drop."""

import numpy as np

from factions.core.native import Array, kernel

KINDS = np.dtype(np.int8), np.dtype(np.int32)


def pack(values: Array) -> tuple[Array, int, int]:
    """Return words that hold each value less the least, that least, and the bits for each."""
    words, least, width = _pack(np.require(values, requirements=["C", "A", "W"]))
    return words, int(least), int(width)


def words_for(count: int, width: int) -> int:
    """Return the number of words that `pack` gives, of which the last is spare."""
    return count * width // 32 + 2


def unpack(words: Array, least: int, width: int, count: int, kind: np.dtype) -> Array:
    """Return the `count` values that `pack` was given."""
    if kind not in KINDS or not 0 <= width <= 32 or len(words) != words_for(count, width):
        raise ValueError("it has a packed array of another form")
    values = np.empty(count, kind)
    _unpack(words, least, np.uint64(width), values)
    return values


@kernel
def _pack(values: Array) -> tuple[Array, int, int]:
    low = high = values[0]
    for i in range(len(values)):
        low, high = min(low, values[i]), max(high, values[i])
    least, width = np.int64(low), 0
    while (np.int64(high) - least) >> width:
        width += 1
    words = np.zeros(len(values) * width // 32 + 2, np.uint32)
    held, filled, out = np.uint64(0), np.uint64(0), np.uint64(0)
    for i in range(len(values)):
        held |= np.uint64(np.int64(values[i]) - least) << filled
        filled += np.uint64(width)
        words[out] = held & np.uint64(0xFFFFFFFF)
        out += filled >> np.uint64(5)
        held, filled = held >> (filled & np.uint64(32)), filled & np.uint64(31)
    words[out] = held
    return words, int(least), width


@kernel
def _unpack(words: Array, least: int, width: np.uint64, values: Array) -> None:
    mask, one, start = (np.uint64(1) << width) - np.uint64(1), np.uint64(1), np.uint64(0)
    for i in range(len(values)):
        at = start >> np.uint64(5)
        pair = np.uint64(words[at]) | np.uint64(words[at + one]) << np.uint64(32)
        values[i] = np.int64(pair >> (start & np.uint64(31)) & mask) + least
        start += width
