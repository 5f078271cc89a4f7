"""Correlate each two variables over the rows that they share, and keep the significant pairs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from factions.builders.diagnostics import RARE, most_common
from factions.builders.options import CorrelationOptions
from factions.builders.significance import (
    BlockScores,
    SignificantPairs,
    centred,
    known_means,
    pearson,
    shared_sums,
    significant_pairs,
)
from factions.builders.transforms import log_counts, transformed
from factions.core.native import Array

# Gives the correlations of two blocks of columns, and the numbers of rows that their pairs share.
Correlator = Callable[[slice, slice], tuple[Array, Array | int]]
# A sum of squares about the mean has lost six digits if it is this share of that about zero.
LOST = 1e-6


class PairBatch(NamedTuple):
    """Pairs of columns from two blocks, with their correlations and numbers of shared rows."""

    i: Array
    j: Array
    r: Array
    shared: Array
    left: slice
    right: slice


# Gives the p-value of each pair.
PairTest = Callable[[PairBatch], Array]


def correlated_variables(raw: Array, options: CorrelationOptions) -> SignificantPairs:
    """Return the significant pairs among observations by variables, with NaN for a gap.

    Beside the t-test, a pair must pass any test that its kind of data calls for.
    """
    values = transformed(raw, options.transform)
    correlate = _correlator(values, options.method)
    tests = list(filter(None, [_rare_event_test(values)]))
    if options.transform == "clr":
        tests.append(_closure_test(values))
        tests += [_depth_test(raw, values, options.method)] if (raw == 0).any() else []

    def score(left: slice, right: slice) -> BlockScores:
        r, shared = correlate(left, right)

        def p_values(i: Array, j: Array) -> Array:
            counts = np.broadcast_to(shared, r.shape)[i, j]
            pairs = PairBatch(i + left.start, j + right.start, r[i, j], counts, left, right)
            return np.asarray(np.max([test(pairs) for test in tests], 0))

        return BlockScores(r, shared, p_values if tests else None)

    return significant_pairs(values.shape[1], score, options)


def _correlator(values: Array, method: str) -> Correlator:
    known = np.isfinite(values)
    values, known = values[known.any(1)], known[known.any(1)]
    if not len(values) or not known.all():
        return _ranks_with_gaps(values) if method == "spearman" else _pearson_with_gaps(values)
    deviations = centred(stats.rankdata(values, axis=0) if method == "spearman" else values)
    length = np.linalg.norm(deviations, axis=0)
    # A constant column is left with rounding errors at most.
    unit = deviations / np.where(length > 1e-14 * np.sqrt(len(values)), length, np.nan)
    return lambda left, right: (unit[:, left].T @ unit[:, right], len(values))


def _pearson_with_gaps(values: Array) -> Correlator:
    deviations = centred(values)
    varies = np.fmin.reduce(values, 0, initial=np.inf) < np.fmax.reduce(values, 0, initial=-np.inf)

    def correlate(left: slice, right: slice) -> tuple[Array, Array]:
        sums = shared_sums(deviations[:, left], deviations[:, right])
        r, (n, x, y, xx, yy, _) = pearson(*sums), sums
        # The sums lose their digits if the shared rows lie far from a column's mean.
        far = (x * x > (1 - LOST) * n * xx) | (y * y > (1 - LOST) * n * yy)
        i, j = np.nonzero(far & (n > 2) & varies[left, None] & varies[right])
        for at in np.array_split(np.arange(len(i)), 1 + len(i) * len(values) // 2**22):
            r[i[at], j[at]] = _pearson_of_pairs(
                values[:, left][:, i[at]], values[:, right][:, j[at]]
            )
        return r, n

    return correlate


def _pearson_of_pairs(left: Array, right: Array) -> Array:
    """Correlate each column with its counterpart, centred on just the rows that they share."""
    gap = np.isnan(left) | np.isnan(right)
    x, y = (np.nan_to_num(centred(np.where(gap, np.nan, side))) for side in (left, right))
    xx, yy, floor = (x * x).sum(0), (y * y).sum(0), 1e-28 * len(x)
    return np.asarray(
        (x * y).sum(0) / np.sqrt(np.where((xx > floor) & (yy > floor), xx * yy, np.nan))
    )


def _ranks_with_gaps(values: Array) -> Correlator:
    """Return Spearman's correlator, which ranks each pair anew on the rows that it shares."""
    known = np.isfinite(values).T
    filled = np.where(known, values.T, np.inf)
    order = np.argsort(filled, axis=1)
    below = stats.rankdata(filled, "min", axis=1).astype(np.intp) - 1
    up_to = stats.rankdata(filled, "max", axis=1).astype(np.intp)

    def ranks(columns: slice, shared: Array) -> Array:
        """Rank each column, or one column, among the rows that each row of `shared` marks."""
        counts = np.zeros((len(shared), shared.shape[1] + 1))
        np.cumsum(np.take_along_axis(shared, order[columns], 1), 1, out=counts[:, 1:])
        ends = (np.take_along_axis(counts, end[columns], 1) for end in (below, up_to))
        return np.asarray((sum(ends) - counts[:, -1:]) * shared)  # twice the distance from the mean

    def correlate(left: slice, right: slice) -> tuple[Array, Array]:
        rows = []
        for column in range(*left.indices(len(known))):
            shared = known[column] & known[right]
            x, y = ranks(slice(column, column + 1), shared), ranks(right, shared)
            xy, xx, yy = (np.einsum("ij,ij->i", a, b) for a, b in ((x, y), (x, x), (y, y)))
            rows.append((xy / np.sqrt(np.where(xx * yy > 0, xx * yy, np.nan)), shared.sum(1)))
        return np.array([row[0] for row in rows]), np.array([row[1] for row in rows])

    return correlate


def _rare_event_test(values: Array) -> PairTest | None:
    """Return Fisher's exact test of whether two variables leave their usual values together.

    One shared event can give a correlation that the t-test takes for certain. The test applies
    where one variable is rare, and the other has its usual value in at least half of the rows.
    """
    usual, share = most_common(values)
    rare, discrete = (share >= RARE) & (share < 1), share >= 0.5
    if not rare.any():
        return None
    known = np.packbits(np.isfinite(values).T, axis=1)
    events = np.packbits((values != usual).T, axis=1) & known

    def p_values(pairs: PairBatch) -> Array:
        i, j, shared = pairs.i, pairs.j, pairs.shared
        p, at = np.zeros(len(i)), np.flatnonzero(discrete[i] & discrete[j] & (rare[i] | rare[j]))
        for part in np.array_split(at, 1 + len(at) * known.shape[1] // 2**24) if len(at) else ():
            a, b = i[part], j[part]
            cells = events[a] & events[b], events[a] & known[b], known[a] & events[b]
            both, one, other = (np.bitwise_count(bits).sum(1, np.int64) for bits in cells)
            tables, index = np.unique([both, shared[part], one, other], axis=1, return_inverse=True)
            both, *margins = tables
            tails = stats.hypergeom.sf(both - 1, *margins), stats.hypergeom.cdf(both, *margins)
            p[part] = np.minimum(2 * np.minimum(*tails), 1)[index.ravel()]
        return p

    return p_values


def _closure_test(log_ratios: Array) -> PairTest:
    """Return a test against the correlation that centred log-ratios give to independent parts.

    Centring on m parts with the variances v makes the covariance of two of them
    (mean(v) - v[i] - v[j]) / m. The test is Fisher's z, in the direction of the correlation.
    """
    parts = log_ratios.shape[1]
    variance = known_means((log_ratios - known_means(log_ratios, 0)) ** 2, 0)[0]
    mean = variance.sum() / (parts - 1)
    own = np.maximum(variance - mean / parts, 0) / (1 - 2 / parts)

    def p_values(pairs: PairBatch) -> Array:
        i, j, r, shared = pairs[:4]
        expected = (mean - own[i] - own[j]) / parts / np.sqrt(variance[i] * variance[j] + 1e-300)
        z_found, z_expected = (np.arctanh(x.clip(-1 + 1e-9, 1 - 1e-9)) for x in (r, expected))
        excess = np.sign(r) * (z_found - z_expected) * np.sqrt(shared - 3)
        return np.asarray(np.minimum(2 * special.ndtr(-excess), 1))

    return p_values


def _depth_test(raw: Array, log_ratios: Array, method: str) -> PairTest:
    """Return `_closure_test` for what is left once each row's mean logarithm is regressed out.

    The log-ratio of a zero depends on that mean alone, so parts that are often zero rise and fall
    together. The regression is quadratic, since a part leaves zero only as the mean rises.
    """
    depth, known = known_means(log_counts(raw), 1), np.isfinite(log_ratios)
    powers = np.vander(centred(depth)[:, 0], 3)
    filled = np.where(known, log_ratios, known_means(log_ratios, 0))
    residuals = np.where(known, filled - powers @ np.linalg.lstsq(powers, filled)[0], np.nan)
    correlate, test = _correlator(residuals, method), _closure_test(residuals)

    def p_values(pairs: PairBatch) -> Array:
        block = correlate(pairs.left, pairs.right)[0]
        r = np.nan_to_num(block[pairs.i - pairs.left.start, pairs.j - pairs.right.start])
        partial = pairs._replace(r=r, shared=np.maximum(pairs.shared - 2, 3))
        return np.where(r * pairs.r > 0, test(partial), 1)

    return p_values
