"""Correlate each two columns over the rows that they share, and keep the significant pairs.

Votes are centred first, which Pearson's test knows nothing of. Centring on m voters makes
strangers correlate at -1 / (m - 1), and a lopsided item tells less than a close one. So a pair of
voters must also stand out from what shuffling each item's votes among its voters would give.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import stats

from factions.core.native import Array
from factions.core.progress import report_progress
from factions.datasets.options import CorrelationOptions

# A block of this many columns and rows takes 16 MiB.
BLOCK_COLUMNS, BLOCK_ROWS = 512, 4_096
# A variance that is this small beside its sum of squares is rounding.
FLAT = 1e-10


class Pairs(NamedTuple):
    """The pairs kept, in order, with src < dst. `tested` counts those that could have been."""

    src: Array
    dst: Array
    weight: Array
    tested: int


def correlated_variables(values: Array, options: CorrelationOptions) -> Pairs:
    """`values` has observations by variables, with NaN for a gap."""
    scaled = values / np.fmax.reduce(np.abs(values), axis=0, initial=np.finfo(float).tiny)
    # Sums of squares lose their digits far from zero.
    scaled -= _means(scaled, 0)
    return _discoveries(scaled, None, options)


def correlated_voters(votes: Array, options: CorrelationOptions) -> Pairs:
    """`votes` has items by voters, with NaN for an absence."""
    centred = votes - _means(votes, 1)
    # The mean of equal votes can be off by a rounding, which would then correlate.
    centred[np.abs(centred) < FLAT * np.abs(votes)] = 0
    return _discoveries(centred, _shuffled_moments(centred), options)


def _means(values: Array, axis: int) -> Array:
    count = np.isfinite(values).sum(axis, keepdims=True)
    return np.asarray(np.nansum(values, axis, keepdims=True) / np.maximum(count, 1))


def _shuffled_moments(centred: Array) -> Array:
    """Per item: its variance, and three cumulants of the product of two votes drawn from it."""
    voters = np.maximum(np.isfinite(centred).sum(1), 2)
    square = centred * centred
    s2, s3, s4 = (np.nansum(p, 1) for p in (square, square * centred, square * square))
    s6 = np.nansum(square * square * square, 1)
    m1, m2, m3 = np.array([-s2, s2 * s2 - s4, s3 * s3 - s6]) / (voters * (voters - 1.0))
    return np.array([s2 / voters, m1, m2 - m1**2, m3 - 3 * m1 * m2 + 2 * m1**3])


def _discoveries(values: Array, moments: Array | None, options: CorrelationOptions) -> Pairs:
    """Benjamini and Hochberg's procedure, holding only the pairs whose p-value could pass."""
    none = np.empty(0, np.int32)
    found, tested = [(none, none, np.empty(0), np.empty(0))], 0
    for left, right in _blocks(values.shape[1]):
        sums = _shared_sums(values[:, left], values[:, right], moments)
        r = _pearson(*sums[:6])
        testable = np.isfinite(r) & (sums[0] >= options.min_shared)
        i, j = np.nonzero(np.triu(testable, 1) if left == right else testable)
        r, shared = r[i, j], sums[0][i, j]
        p = 2 * stats.beta.sf(np.abs(r), shared / 2 - 1, shared / 2 - 1, loc=-1, scale=2)
        if moments is not None:
            at = np.flatnonzero(p <= options.fdr)
            p[at] = np.maximum(p[at], _against_shuffles(r[at], *sums[6:, i[at], j[at]]))
        tested += len(p)
        keep = (p <= options.fdr) & (r != 0)
        ends = (i[keep] + left.start).astype(np.int32), (j[keep] + right.start).astype(np.int32)
        found.append((*ends, r[keep], p[keep]))
    src, dst, weight, p = map(np.concatenate, zip(*found, strict=True))
    found.clear()
    # Scaled, the smallest p-values are judged as if the others were still there.
    adjusted = stats.false_discovery_control(np.minimum(p * tested / len(p), 1)) if len(p) else p
    kept = np.flatnonzero(adjusted <= options.fdr)
    kept = kept[np.argsort(src[kept], kind="stable")]
    return Pairs(src[kept], dst[kept], weight[kept], tested)


def _blocks(columns: int) -> Iterator[tuple[slice, slice]]:
    spans = [slice(at, at + BLOCK_COLUMNS) for at in range(0, columns, BLOCK_COLUMNS)]
    for at, left in enumerate(spans):
        report_progress("correlating", 1 - (1 - at / len(spans)) ** 2)
        yield from ((left, right) for right in spans[at:])


def _shared_sums(left: Array, right: Array, moments: Array | None) -> Array:
    """For each pair, over the rows that it shares: 1, x, y, xx, yy, xy, and then each moment."""
    moments = np.empty((0, len(left))) if moments is None else moments
    sums = np.zeros((6 + len(moments), left.shape[1], right.shape[1]))
    for at in range(0, len(left), BLOCK_ROWS):
        rows = slice(at, at + BLOCK_ROWS)
        x, y = np.nan_to_num(left[rows]), np.nan_to_num(right[rows])
        has_x, has_y = np.isfinite(left[rows]) * 1.0, np.isfinite(right[rows]) * 1.0
        factors = [(has_x, has_y), (x, has_y), (has_x, y), (x * x, has_y), (has_x, y * y), (x, y)]
        factors += [(has_x * moment[rows, None], has_y) for moment in moments]
        for total, (a, b) in zip(sums, factors, strict=True):
            total += a.T @ b
    return sums


def _pearson(n: Array, x: Array, y: Array, xx: Array, yy: Array, xy: Array) -> Array:
    """NaN where either column is constant on the shared rows."""
    with np.errstate(divide="ignore", invalid="ignore"):
        spread_x, spread_y = xx - x * x / n, yy - y * y / n
        r = (xy - x * y / n) / np.sqrt(spread_x * spread_y)
    return np.where((spread_x > FLAT * xx) & (spread_y > FLAT * yy), r.clip(-1, 1), np.nan)


def _against_shuffles(r: Array, scale: Array, mean: Array, variance: Array, third: Array) -> Array:
    """The p-value of r under shuffling, from a curve with the same first three moments."""
    deviation = np.sqrt(np.maximum(variance, FLAT * scale**2))
    excess = np.sign(r) * (r * scale - mean) / deviation
    # The curve's short tail ends abruptly, so there the normal curve is the safer one.
    skew = np.maximum(np.sign(r) * third / deviation**3, 0)
    return np.asarray(np.minimum(2 * stats.pearson3.sf(excess, skew), 1))
