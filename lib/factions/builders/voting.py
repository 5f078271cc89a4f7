"""Weigh each pair of voters, and test it against shuffling each item's votes among its voters.

That shuffle keeps how lopsided each item was, so unanimous items make no friends.
"""

import numpy as np
from scipy import stats

from factions.builders.options import PairTestOptions
from factions.builders.significance import (
    FLAT,
    BlockScores,
    SignificantPairs,
    known_means,
    pearson,
    shared_sums,
    significant_pairs,
)
from factions.core.native import Array


def correlated_voters(votes: Array, options: PairTestOptions) -> SignificantPairs:
    """Return the pairs whose votes correlate, once each item's mean is taken from them.

    `votes` has items by voters, with NaN for an absence. Centring on m voters makes strangers
    correlate at -1 / (m - 1), which Pearson's test does not know, so a pair must pass both tests.
    """
    centred = votes - known_means(votes, 1)
    # The mean of equal votes can be off by a rounding error, which would then correlate.
    centred[np.abs(centred) < FLAT * np.abs(votes)] = 0
    moments = _shuffled_moments(centred)

    def score(left: slice, right: slice) -> BlockScores:
        sums = shared_sums(centred[:, left], centred[:, right], moments)
        r = pearson(*sums[:6])

        def p_values(i: Array, j: Array) -> Array:
            scale, mean, variance, third = sums[6:, i, j]
            excess, variance = r[i, j] * scale - mean, np.maximum(variance, FLAT * scale**2)
            return _tail(np.sign(r[i, j]) * excess, variance, np.sign(r[i, j]) * third)

        return BlockScores(r, sums[0], p_values)

    return significant_pairs(votes.shape[1], score, options)


def agreeing_voters(votes: Array, options: PairTestOptions) -> SignificantPairs:
    """Return the pairs who cast the same vote more often, or less often, than chance would.

    The weight is the share of like votes, scaled so that never is -1, chance 0 and always 1.
    """
    kinds = [votes == kind for kind in np.unique(votes[np.isfinite(votes)])]
    voters = np.maximum(np.isfinite(votes).sum(1), 2)
    pairs_alike = sum((kind.sum(1) * (kind.sum(1) - 1.0) for kind in kinds), np.zeros(len(votes)))
    chance = pairs_alike / (voters * (voters - 1.0))
    # The cumulants of a sum of independent trials are the sums of theirs.
    cumulants = np.array([chance, chance * (1 - chance), chance * (1 - chance) * (1 - 2 * chance)])

    def score(left: slice, right: slice) -> BlockScores:
        sums = shared_sums(votes[:, left], votes[:, right], cumulants)
        shared, (mean, variance, third) = sums[0], sums[6:]
        excess = sum((1.0 * kind[:, left].T @ kind[:, right] for kind in kinds), -mean)
        with np.errstate(divide="ignore", invalid="ignore"):
            weight = excess / np.where(excess > 0, shared - mean, mean)

        def p_values(i: Array, j: Array) -> Array:
            # Half a vote is the usual correction for continuity.
            beyond, side = np.abs(excess[i, j]) - 0.5, np.sign(excess[i, j])
            return _tail(beyond, variance[i, j], side * third[i, j])

        return BlockScores(np.where(variance > FLAT, weight, np.nan), shared, p_values)

    return significant_pairs(votes.shape[1], score, options, t_test=False)


MEASURES = {"correlation": correlated_voters, "agreement": agreeing_voters}


def _shuffled_moments(centred: Array) -> Array:
    """Return each item's variance, and three cumulants of the product of two of its votes."""
    voters = np.maximum(np.isfinite(centred).sum(1), 2)
    square = centred * centred
    s2, s3, s4 = (np.nansum(p, 1) for p in (square, square * centred, square * square))
    s6 = np.nansum(square * square * square, 1)
    m1, m2, m3 = np.array([-s2, s2 * s2 - s4, s3 * s3 - s6]) / (voters * (voters - 1.0))
    return np.array([s2 / voters, m1, m2 - m1**2, m3 - 3 * m1 * m2 + 2 * m1**3])


def _tail(excess: Array, variance: Array, third: Array) -> Array:
    """Return twice the upper tail of the Pearson III curve with these central moments."""
    deviation = np.sqrt(variance)
    # The curve's short tail ends abruptly, so there the normal curve is the safer one.
    skew = np.maximum(third / deviation**3, 0)
    return np.asarray(np.minimum(2 * stats.pearson3.sf(excess / deviation, skew), 1))
