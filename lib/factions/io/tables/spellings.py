"""One vertex under two spellings: merged where that is certain, and otherwise pointed out."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.errors import quoted
from factions.core.ids import id_array, places
from factions.core.native import Array
from factions.runtime.graph import SignedGraph

# A whole number as pandas or R writes one that it holds as a real. 007 is not among them.
_REAL = r"-?(0|[1-9][0-9]{0,14})\.0+|-?[1-9](\.[0-9]{1,14})?e\+[01][0-9]"
_WHOLE = re.compile("0|-?[1-9][0-9]*")
_INVISIBLE = "\u200b\u200c\u200d\u2060\ufeff\xad"
_ODD = (
    rf"^({_REAL})$|^\s|\s$|\s\s|[\xa0\x{{2000}}-\x{{200a}}\x{{202f}}\x{{3000}}{_INVISIBLE}\p{{Mn}}]"
)
# Odd names that are looked at in each part of the names, and pairs that a note shows.
LOOKED_AT, SHOWN = 2_000, 3


def whole_spelling(name: str) -> str:
    if re.fullmatch(_REAL, name) and (value := Decimal(name)) == int(value) and abs(value) < 2**53:
        return str(int(value))
    return name


def are_whole_numbers(ids: Iterable[str]) -> bool:
    """Whether a sample of ids has plain whole numbers, and nothing but whole numbers."""
    found = set(ids)
    return any(map(_WHOLE.fullmatch, found)) and all(
        _WHOLE.fullmatch(whole_spelling(v)) for v in found
    )


def respelt(ids: pa.Array) -> pa.Array:
    """Text ids with whole numbers spelt plainly; as integers, if all are."""
    encoded = ids.dictionary_encode()
    names = encoded.dictionary
    if not pc.any(pc.match_substring_regex(names, f"^({_REAL})$")).as_py():
        return ids
    return id_array([whole_spelling(name) for name in names.to_pylist()]).take(encoded.indices)


def _plain(name: str) -> str:
    visible = name.translate(dict.fromkeys(map(ord, _INVISIBLE)))
    return whole_spelling(" ".join(unicodedata.normalize("NFC", visible).split()))


def note_on_spellings(graph: SignedGraph) -> str | None:
    if not pa.types.is_string(graph.kind):
        return None

    def odd_ones(names: pa.Array) -> Array:
        odd = np.flatnonzero(pc.match_substring_regex(names, _ODD).to_numpy(zero_copy_only=False))
        return odd[:: 1 + len(odd) // LOOKED_AT]

    odd = [name for name in graph.some_names(odd_ones)[0].to_pylist() if _plain(name) != name]
    if not odd:
        return None
    plain = pa.array(list(map(_plain, odd)))
    present = graph.some_names(lambda names: np.flatnonzero(places(plain, names) >= 0))[0]
    known = set(present.to_pylist())
    pairs = [f"{quoted(name)} and {quoted(_plain(name))}" for name in odd if _plain(name) in known]
    if not pairs:
        return None
    return (
        "Warning: some ids differ only in a space, an invisible mark or the way a number is "
        f"written, and count as different vertices: {'; '.join(pairs[:SHOWN])}."
    )
