"""Signs that rows mean something else than they were read as. Only the whole input shows them.

Each batch of rows adds its evidence to the tally, whose keys carry any value that was seen.
"""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.native import Array

# What surveys and data sets of conflicts write for "unknown" or "does not apply".
_CODES = -np.array([9, 66, 77, 88, 98, 99, 99.9, 99.99, 998, 999, 999.9, 9998, 9999, 99999])
PLACEHOLDER = r"(?i)^(source:|target:)?(#?n/?a|nan|null|none|unknown|\?|-|\.|\\N)$"
# How a spreadsheet shows a whole number of more than 11 digits.
ROUNDED = r"^(source:|target:)?[1-9](\.[0-9]+)?(E\+(1[1-9]|[2-9][0-9])|e\+(1[6-9]|[2-9][0-9]))$"
# Two numberings from 0 or 1 differ at least this much in length, and leave few numbers out.
UNEVEN, FILLED = 1.2, 0.8
# Chance makes about one loop for each source's worth of rows. Loops by design are far more.
LOOPS_PER_CHANCE, FEWEST_ROWS = 3, 50


def evidence(src: pa.Array, dst: pa.Array, weight: Array) -> Counter[str]:
    """Return the highest id at each end, and counts of the weights that look like codes."""
    found = Counter[str]()
    if len(weight) and pa.types.is_integer(src.type):
        found.update(f"highest_{end}={pc.max(ids)}" for end, ids in (("src", src), ("dst", dst)))
    found["negative_rows"] = int(np.count_nonzero(weight < 0))
    if weight.min(initial=0) <= _CODES.max():
        codes, rows = np.unique(weight[np.isin(weight, _CODES)], return_counts=True)
        found.update({f"code={code:g}": int(n) for code, n in zip(codes, rows, strict=True)})
    return found


def _seen(tally: Counter[str], what: str) -> list[float]:
    return sorted(float(m[1]) for key in tally if (m := re.fullmatch(f"{what}=(.+)", key)))


def code_warning(tally: Counter[str]) -> str | None:
    """Return a warning if a code such as -9 supplies every negative sign."""
    codes = _seen(tally, "code")
    if not codes or sum(tally[f"code={code:g}"] for code in codes) < tally["negative_rows"]:
        return None
    listed = ",".join(f"{code:g}" for code in codes)
    return (
        f"Warning: every negative weight is {listed.replace(',', ' or ')}. If that stands for a "
        f"missing value, pass --missing={listed}"
    )


def two_mode_warning(tally: Counter[str], vertices: int) -> str | None:
    """Return a warning if sources and targets seem to be numbered apart, and to meet by chance."""
    sources, targets = (max(_seen(tally, f"highest_{end}"), default=0) for end in ("src", "dst"))
    shorter, longer = sorted([sources, targets])
    loops, rows = tally["loops"], tally["rows"]
    by_chance = 0 < loops * shorter <= LOOPS_PER_CHANCE * rows and rows >= FEWEST_ROWS
    if not (
        by_chance and 0 < UNEVEN * shorter <= longer and FILLED * longer <= vertices <= longer + 1
    ):
        return None
    return (
        f"Warning: the sources are numbered up to {sources:,.0f} and the targets up to "
        f"{targets:,.0f}, and equal numbers are read as one vertex. If they are different kinds of "
        "thing, such as users and films, pass --two-mode."
    )
