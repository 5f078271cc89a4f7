"""The adjective network of Chu et al. 2016, from a WordNet database (Miller 1995).

The paper says only that synonyms are cohesive and antonyms oppositive. Here two words are synonyms
if they share a synset, or if one's synset is "similar to" the other's. They are antonyms if
WordNet links any words of their synsets as such. Where a pair is both, opposition wins.
"""

import re
from collections.abc import Iterable
from itertools import combinations, product
from typing import NamedTuple

import pandas as pd

from factions.core.errors import InputError

ANTONYM, SIMILAR = "!", "&"


class Synset(NamedTuple):
    words: list[str]
    links: list[tuple[str, str]]


def adjective_network(name: str, data_adj: str) -> pd.DataFrame:
    synsets = _synsets(name, data_adj)
    weights: dict[tuple[str, str], int] = {}
    for words, links in synsets.values():
        related: list[tuple[Iterable[tuple[str, str]], int]] = [(combinations(words, 2), 1)]
        for kind, other in links:
            if other not in synsets:
                raise InputError(f"{name}: synset {other} is linked to, but missing.")
            related.append((product(words, synsets[other].words), -1 if kind == ANTONYM else 1))
        for pairs, weight in related:
            for pair in ((min(a, b), max(a, b)) for a, b in pairs if a != b):
                weights[pair] = min(weight, weights.get(pair, 1))
    rows = [(*pair, weight) for pair, weight in sorted(weights.items())]
    return pd.DataFrame(rows, columns=["src", "dst", "weight"])


def _synsets(name: str, data_adj: str) -> dict[str, Synset]:
    synsets = {}
    for number, line in enumerate(data_adj.splitlines(), 1):
        if line.startswith("  ") or not line:  # the licence
            continue
        parts = line.partition("|")[0].split()
        try:
            end = 4 + 2 * int(parts[3], 16)
            links = [parts[at : at + 4] for at in range(end + 1, end + 1 + 4 * int(parts[end]), 4)]
            kept = [(kind, to) for kind, to, _, _ in links if kind in (ANTONYM, SIMILAR)]
        except (IndexError, ValueError):
            raise InputError(
                f"{name}, line {number}: {line[:40]!r} is no WordNet synset."
            ) from None
        # A word may end in a mark of where it stands, such as (p).
        words = [re.sub(r"\(\w+\)$", "", word).replace("_", " ") for word in parts[4:end:2]]
        synsets[parts[0]] = Synset(words, kept)
    return synsets
