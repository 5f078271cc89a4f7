"""Handle ids with two spellings: merge them where that is certain, and otherwise warn."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.errors import quoted
from factions.core.ids import id_array, indices_of
from factions.core.native import Array

# A whole number as pandas or R writes one that it holds as a real. 007 is not among them.
_REAL = r"-?(0|[1-9][0-9]{0,14})\.0+|-?[1-9](\.[0-9]{1,14})?e\+[01][0-9]"
_WHOLE = re.compile("0|-?[1-9][0-9]*")
_INVISIBLE = "\u200b\u200c\u200d\u2060\ufeff\xad"
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_ODD = (
    rf"^({_REAL})$|^\s|\s$|\s\s|[\xa0\x{{2000}}-\x{{200a}}\x{{202f}}\x{{3000}}{_INVISIBLE}\p{{Mn}}]"
    r"|[\x{ff01}-\x{ff5e}]"
)
# How many unusual names are checked in each partition, and how many pairs a warning shows.
LOOKED_AT, SHOWN = 2_000, 3


def normalize_whole_number(name: str) -> str:
    if re.fullmatch(_REAL, name) and (value := Decimal(name)) == int(value) and abs(value) < 2**53:
        return str(int(value))
    return name


def are_whole_numbers(ids: Iterable[str]) -> bool:
    """Tell whether all ids of a sample are whole numbers, and some are written plainly."""
    found = set(ids)
    return any(map(_WHOLE.fullmatch, found)) and all(
        _WHOLE.fullmatch(normalize_whole_number(v)) for v in found
    )


def normalize_whole_numbers(ids: pa.Array) -> pa.Array:
    """Rewrite text ids such as 2.0 and 1e+05 plainly, as integers if all ids then are."""
    encoded = ids.dictionary_encode()
    names = encoded.dictionary
    if not pc.any(pc.match_substring_regex(names, f"^({_REAL})$")).as_py():
        return ids
    return id_array([normalize_whole_number(name) for name in names.to_pylist()]).take(
        encoded.indices
    )


def plain_name(name: str) -> str:
    """Return a name without invisible marks or extra spaces, and with a whole number plain."""
    visible = name.translate(dict.fromkeys(map(ord, _INVISIBLE))).translate(_FULL_WIDTH)
    return normalize_whole_number(" ".join(unicodedata.normalize("NFC", visible).split()))


def unusual(names: pa.Array, pattern: str = _ODD) -> Array:
    """Return the indices of some of the names that match, by default those with odd spellings."""
    odd = np.flatnonzero(pc.match_substring_regex(names, pattern).to_numpy(zero_copy_only=False))
    return odd[:: 1 + len(odd) // LOOKED_AT]


def spelling_warning(
    suspects: pa.Array, select_names: Callable[[Callable[[pa.Array], Array]], pa.Array]
) -> str | None:
    """Return a warning if two text ids differ only in spaces, invisible marks or a number's form.

    `suspects` has the `unusual` ids. `select_names(choose)` returns the ids at the indices that
    `choose` picks in each partition.
    """
    odd = {name: plain_name(name) for name in suspects.to_pylist()}
    odd = {name: plain for name, plain in odd.items() if plain != name}
    if not odd:
        return None
    wanted = pa.array(list(odd.values()))
    present = select_names(lambda names: np.flatnonzero(indices_of(wanted, names) >= 0))
    first = {name: name for name in present.to_pylist()}
    pairs = [
        f"{quoted(name)} and {quoted(first[plain])}"
        for name, plain in odd.items()
        if first.setdefault(plain, name) != name
    ]
    if not pairs:
        return None
    return (
        "Warning: some ids differ only in a space, an invisible mark or the way a number is "
        f"written, and count as different vertices: {'; '.join(pairs[:SHOWN])}."
    )


def spelling_warning_for(names: pa.Array) -> str | None:
    """Return `spelling_warning` for distinct ids that are all in memory."""
    if not pa.types.is_string(names.type):
        return None
    return spelling_warning(names.take(unusual(names)), lambda choose: names.take(choose(names)))
