"""--missing: find the rows that hold a code for a missing value."""

from collections.abc import Sequence
from itertools import filterfalse

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.native import Array
from factions.io.tables.weights import MISSING, approximate_value, is_number


def has_code(
    ids: Sequence[pa.Array], values: Sequence[pa.Array], codes: list[str], are_flags: bool = False
) -> Array:
    """Return which rows have one of the codes as an id or as a value.

    An id must be written as the code is, but among values -9.0 is -9. A null has any code that
    pandas turns into one, such as NA. If `are_flags`, as in A-B, then 0 and 1 are no codes.
    """
    numbers = {approximate_value(code) for code in codes if is_number(code)}

    numbers -= {0, 1} if are_flags else set()

    def spellings(column: pa.Array) -> list[str]:
        texts = column.drop_null().unique().to_pylist()
        return [text for text in texts if is_number(text) and approximate_value(text) in numbers]

    found = np.zeros(len([*ids, *values][0]), np.bool_)
    for at, column in enumerate([*ids, *values]):
        if any(code.casefold() in MISSING for code in codes):
            found |= column.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
        if pa.types.is_floating(column.type):
            cells = column.to_numpy(zero_copy_only=False)
            found |= np.isin(cells, np.array([*numbers], cells.dtype))
        else:
            text = column.cast(pa.string())
            listed = codes if at < len(ids) else [*filterfalse(is_number, codes), *spellings(text)]
            found |= pc.is_in(text, pa.array(listed, pa.string())).to_numpy(zero_copy_only=False)
    return found
