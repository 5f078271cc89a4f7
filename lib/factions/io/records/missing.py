"""Find numbers that stand for a missing value, such as -99.99 or 999."""

import re

import numpy as np

from factions.core.native import Array

# The codes of surveys and weather stations, and the limits of the usual integer types.
_CODE = re.compile(r"-?(9{2,}[5-9]?|9[78]|8{2,}|7{2,}|6{3,})(\.9+)?|-9\.9+|-?3276[78]|65535")
# Among fewer values, any may lie apart.
MIN_ROWS = 5
_NINES = re.compile(r"[9.]+|.*e\+[2-9]\d")


def suspected_codes(values: Array) -> list[float]:
    """Return the values that lie apart from the rest of their columns, as such codes do.

    `values` has a column for each variable, and NaN for a gap.
    """
    if len(values) < MIN_ROWS or not np.isfinite(values).any():
        return []
    extremes = np.concatenate([np.fmin.reduce(values, 0), np.fmax.reduce(values, 0)])
    found, counts = np.unique(extremes[np.isfinite(extremes)], return_counts=True)
    round_ones = found[np.abs(found * 1e3 - np.round(found * 1e3)) < 1e-6]
    usual = [v for v in round_ones.tolist() if abs(v) >= 1e20 or _CODE.fullmatch(f"{v:.12g}")]
    # Another number is suspect only if several columns end in it.
    shared = found[(counts > 1) & (found != 0)][np.argsort(-counts[(counts > 1) & (found != 0)])]
    others = [value for value in shared[:4].tolist() if value not in usual]
    # A survey may have neighbouring codes, such as 98 for "refused" and 99 for "not asked".
    usual += [v - 1 for v in usual if _CODE.fullmatch(f"{v - 1:.12g}") and v - 1 not in usual]
    rest = np.where(np.isin(values, usual), np.nan, values) if usual else values
    # Among skewed counts, any number may be the largest of its column once or twice.
    nines = [code for code in usual[:20] if _NINES.fullmatch(f"{code:.12g}")]
    sure = [c for c in usual[:20] if c < 0 or (values == c).sum() > (1 if c in nines else 2)]
    codes = [code for code in sure if _lies_apart(code, values, rest, 1)]
    codes += [code for code in others + nines if _lies_apart(code, values, rest, 3)]
    return sorted({*codes, *_small_codes(rest)})


def _lies_apart(code: float, values: Array, rest: Array, ranges: float) -> bool:
    """Tell whether, in most columns that hold it, a value is so many ranges from the rest."""
    if not (holding := (values == code).any(0)).any():
        return False
    rest = np.where(values[:, holding] == code, np.nan, rest[:, holding])
    low, high = np.fmin.reduce(rest, 0), np.fmax.reduce(rest, 0)
    apart = np.maximum(low - code, code - high) >= ranges * (high - low)
    apart = (apart & (high > low)) | ((code < 0) & (low >= 0) & (high > low) & (ranges == 1))
    return bool(2 * apart.sum() >= len(apart) or (ranges == 1 and apart.sum() > 1))


def _small_codes(values: Array) -> list[float]:
    """Return -1 or -9 if it is a table's only negative value, and 9 among answers from 0 to 7."""
    low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    codes = []
    if low in (-1, -9) and not ((values < 0) & (values > low)).any() and high > 2:
        codes.append(float(low))
    if high == 9 and (values == 9).sum() > 2 and not ((values > 7) & (values < 9)).any():
        codes.append(9.0)
    return codes
