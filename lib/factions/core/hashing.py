"""Random numbers hashed from vertex ids, which do not change when the rest of a graph does."""

import numpy as np
import pyarrow as pa

from factions.core.native import Array, kernel


def vertex_hashes(names: pa.Array, seed: int) -> Array:
    """Return a 64-bit hash of each id and the seed.

    An id is hashed as it prints, so an integer keeps its hash when a text id makes all ids text.
    """
    text = names.cast(pa.large_string())
    _, ends, letters = text.buffers()
    bounds = np.frombuffer(ends or bytes(8), np.int64)[text.offset : text.offset + len(text) + 1]
    hashes = _hash_strings(bounds.copy(), np.frombuffer(letters or b"", np.uint8).copy())
    return rehash(rehash(hashes, 0), seed)


@kernel
def _hash_strings(bounds: Array, letters: Array) -> Array:
    hashes = np.empty(len(bounds) - 1, np.uint64)
    for i in range(len(hashes)):
        h = np.uint64(0xCBF29CE484222325)
        for at in range(bounds[i], bounds[i + 1]):
            h = (h ^ np.uint64(letters[at])) * np.uint64(0x9E3779B97F4A7C15)
            h ^= h >> np.uint64(32)
        hashes[i] = h
    return hashes


def rehash(keys: Array, salt: int | Array) -> Array:
    """Return new hashes of integer keys (SplitMix64), practically independent for each salt."""
    z = keys.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15) * (
        np.array(salt, np.uint64, ndmin=1) + 1
    )
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(z ^ (z >> np.uint64(31))).view(np.int64)


def hash_uniform(keys: Array, salt: int | Array) -> Array:
    """Return a deterministic uniform value in (0, 1) for each key and salt."""
    return ((rehash(keys, salt).view(np.uint64) >> np.uint64(12)) + 0.5) / 2.0**52


def sampling_keys(keys: Array, salt: int | Array, weights: Array) -> Array:
    """Return exponential variates with the weights as their rates.

    Sorting by them, lowest first, samples without replacement in proportion to the weights.
    """
    return -np.log(hash_uniform(keys, salt)) / weights
