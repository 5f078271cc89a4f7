"""Score all pairs of columns in blocks, and keep the significant ones.

The false-discovery rate is controlled by the procedure of Benjamini and Hochberg (1995).
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from factions.builders.options import PairTestOptions
from factions.core.native import Array
from factions.core.progress import report_progress

# A block of this many columns and rows takes 16 MiB.
BLOCK_COLUMNS, BLOCK_ROWS = 512, 4_096
# A variance that is this small beside its sum of squares is rounding error.
FLAT = 1e-10


class SignificantPairs(NamedTuple):
    """The pairs kept, in order, with src < dst. `tested` counts all that were tested."""

    src: Array
    dst: Array
    weight: Array
    tested: int


class BlockScores(NamedTuple):
    """For each pair of two blocks: its weight, or NaN, and the number of rows that it shares.

    `p_values(i, j)` gives those of a test of the measure's own, for the pairs at these indices.
    """

    weight: Array
    shared: Array | int
    p_values: Callable[[Array, Array], Array] | None = None


def significant_pairs(
    columns: int,
    score: Callable[[slice, slice], BlockScores],
    options: PairTestOptions,
    t_test: bool = True,
) -> SignificantPairs:
    """Return the pairs that pass the measure's own test and, with `t_test`, that of a correlation.

    Only the pairs that would pass as a single test are held in memory.
    """
    none = np.empty(0, np.int32)
    found: list[tuple[Array, ...]] = [(none, none, np.empty(0), none, np.empty(0))]
    tested = 0
    # Student's quantile is never below the normal one, so this misses no pair.
    quantile = -special.ndtri(options.fdr / 2) if t_test else 0.0
    for left, right in _blocks(columns):
        weight, shared, p_values = score(left, right)
        testable = np.isfinite(weight) & (shared >= options.min_shared)
        testable = np.triu(testable, 1) if left == right else testable
        tested += int(np.count_nonzero(testable))
        least = _correlation_at(quantile, np.maximum(shared, 3))
        at = np.flatnonzero(testable & (np.abs(weight) >= np.maximum(least, 1e-12)))
        i, j = np.divmod(at.astype(np.int32), weight.shape[1])
        p = np.zeros(len(at)) if p_values is None else p_values(i, j)
        counts = np.full(len(at), shared, np.int32) if isinstance(shared, int) else shared[i, j]
        block = i + left.start, j + right.start, weight[i, j], counts.astype(np.int32), p
        found.append(block if p_values is None else tuple(a[p <= options.fdr] for a in block))
    src, dst, weight, shared, p = map(np.concatenate, zip(*found, strict=True))
    found.clear()
    kept = np.flatnonzero(
        _benjamini_hochberg(np.abs(weight), shared, p, tested, options.fdr, t_test)
    )
    kept = kept[np.argsort(src[kept], kind="stable")]
    return SignificantPairs(src[kept], dst[kept], weight[kept].clip(-1, 1), tested)


def _benjamini_hochberg(
    size: Array, shared: Array, p: Array, tested: int, fdr: float, t_test: bool
) -> Array:
    """Return which pairs pass at the highest level that is at most `fdr` times their share.

    The level is lowered until it holds. Comparing each correlation with the critical value for
    that level gives what sorting the p-values would, without computing one for each pair.
    """
    counts = np.flatnonzero(np.bincount(shared))
    critical, level, before = np.zeros(int(shared.max(initial=0)) + 1), fdr, tested
    while True:
        if t_test:
            critical[counts] = _correlation_at(-special.stdtrit(counts - 2, level / 2), counts)
        least = critical[counts[0]] if len(counts) == 1 else critical[shared]
        passing = (size >= least) & (p <= level)
        if (count := int(np.count_nonzero(passing))) in (0, before):
            return np.asarray(passing)
        level, before = fdr * count / tested, count


def _correlation_at(t: Array | float, shared: Array) -> Array:
    """Return the correlation on so many rows that has the statistic `t`."""
    with np.errstate(divide="ignore"):
        return np.asarray(1 / np.sqrt(1 + (shared - 2) / np.square(t)))


def _blocks(columns: int) -> Iterator[tuple[slice, slice]]:
    spans = [slice(at, at + BLOCK_COLUMNS) for at in range(0, columns, BLOCK_COLUMNS)]
    for at, left in enumerate(spans):
        report_progress("correlating", 1 - (1 - at / len(spans)) ** 2)
        yield from ((left, right) for right in spans[at:])


def shared_sums(left: Array, right: Array, row_terms: Array | None = None) -> Array:
    """Return sums over the rows that each pair shares: of 1, x, y, xx, yy, xy and each row term."""
    terms = np.empty((0, len(left))) if row_terms is None else row_terms
    sums = np.zeros((6 + len(terms), left.shape[1], right.shape[1]))
    for at in range(0, len(left), BLOCK_ROWS):
        rows = slice(at, at + BLOCK_ROWS)
        x, y = np.nan_to_num(left[rows]), np.nan_to_num(right[rows])
        has_x, has_y = np.isfinite(left[rows]) * 1.0, np.isfinite(right[rows]) * 1.0
        factors = [(has_x, has_y), (x, has_y), (has_x, y), (x * x, has_y), (has_x, y * y), (x, y)]
        factors += [(has_x * term[rows, None], has_y) for term in terms]
        for total, (a, b) in zip(sums, factors, strict=True):
            total += a.T @ b
    return sums


def pearson(n: Array, x: Array, y: Array, xx: Array, yy: Array, xy: Array) -> Array:
    """Return the correlation from these sums, or NaN where either column is constant."""
    with np.errstate(divide="ignore", invalid="ignore"):
        spread_x, spread_y = xx - x * x / n, yy - y * y / n
        r = (xy - x * y / n) / np.sqrt(spread_x * spread_y)
    return np.where((spread_x > FLAT * xx) & (spread_y > FLAT * yy), r, np.nan)


def known_means(values: Array, axis: int) -> Array:
    """Return the means without the gaps, and 0 where all are gaps, keeping the axis."""
    count = np.isfinite(values).sum(axis, keepdims=True)
    return np.asarray(np.nansum(values, axis, keepdims=True) / np.maximum(count, 1))


def centred(values: Array) -> Array:
    """Return columns scaled to at most 1 and centred: sums of squares lose digits far from 0."""
    scaled = values / np.fmax.reduce(np.abs(values), axis=0, initial=np.finfo(float).tiny)
    return np.asarray(scaled - known_means(scaled, 0))
