"""Detect the kinds of data on which the test of a correlation finds pairs that are not there."""

import numpy as np
from scipy import special

from factions.builders.options import CorrelationOptions
from factions.builders.significance import centred
from factions.builders.transforms import transformed
from factions.core.native import Array
from factions.core.words import pluralize

# A variable that has one value in this share of its rows records rare events.
RARE = 0.75
# Fewer rows say nothing of a distribution.
MIN_ROWS = 8
# A table needs this many variables before counts are taken for parts of a whole.
MIN_PARTS = 10
# Each variable is flagged with this probability over their number, and a warning needs two.
FALSE_ALARMS = 0.03


def most_common(values: Array) -> tuple[Array, Array]:
    """Return each column's most common value and its share, where that is at least a half."""
    count, ordered = np.isfinite(values).sum(0), np.sort(values, axis=0)
    if not len(values):
        return np.zeros(len(count)), np.zeros(len(count))
    median = ordered[np.maximum(count - 1, 0) // 2, np.arange(len(count))]
    return median, (values == median).sum(0) / np.maximum(count, 1)


def diagnose(raw: Array, options: CorrelationOptions) -> list[str]:
    """Return notes on a table, before and after its transform. A warning names its remedy.

    Only the first cause is warned of, since its remedy often cures the others.
    """
    values = transformed(raw, options.transform)
    share = most_common(values)[1]
    varying = (share < 1) & (np.isfinite(values).sum(0) >= MIN_ROWS)
    if varying.sum() < 2:
        return []
    rare, scores = share[varying] >= RARE, _standard_scores(values[:, varying])
    untouched = options.transform == "none"
    warning = (
        (untouched and _closed(raw))
        or _serial(scores[:, ~rare], raw, options.transform)
        or (untouched and not rare.all() and _uneven_depth(raw, scores))
        or (options.method == "pearson" and _skewed(scores, rare))
        or (options.transform == "clr" and _sparse(raw))
    )
    notes = [f"Warning: {warning}"] if warning else []
    if rare.any():
        notes.append(
            f"{pluralize(int(rare.sum()), 'variable records', 'variables record')} rare events, so "
            "a pair of such variables must pass Fisher's exact test too."
        )
    return notes


def _standard_scores(values: Array) -> Array:
    """Return columns with mean 0 and variance 1, in which a gap is NaN."""
    deviations = centred(values)
    return np.asarray(deviations / np.sqrt(np.maximum(np.nanmean(deviations**2, 0), 1e-300)))


def _totals(raw: Array) -> tuple[Array, float] | None:
    """Return the rows' totals, and their variance over what independent columns would give.

    None is for a table with a negative value, which holds no parts of a whole.
    """
    if raw.shape[1] < 3 or (raw < 0).any() or np.nanmax(raw) > 1e100:
        return None
    known = np.nan_to_num(raw)
    independent = known.var(0).sum()
    return (known.sum(1), known.sum(1).var() / independent) if independent else None


def _closed(raw: Array) -> str | None:
    if (found := _totals(raw)) is None:
        return None
    totals, ratio = found
    fixed = ratio < 0.02 and totals.std() < 0.02 * totals.mean()
    # Shares from which some small parts were left out.
    most = any(0.5 * whole < totals.mean() and totals.max() < 1.001 * whole for whole in (1, 100))
    if not (fixed or (most and ratio < 0.4 and raw.shape[1] >= MIN_PARTS)):
        return None
    return (
        f"every row adds up to about {totals.mean():.6g}, so the variables are parts of a whole, "
        "and correlate even if they are independent. Pass --transform clr"
    )


def _uneven_depth(raw: Array, scores: Array) -> str | None:
    """Detect counts whose totals vary with the effort of sampling, as sequencing reads do."""
    found = _totals(raw) if raw.shape[1] >= MIN_PARTS else None
    if found is None or ((known := np.nan_to_num(raw)) != np.round(known)).any():
        return None
    overdispersed = np.median(known.var(0) - 2 * known.mean(0)) > 0
    skewed = np.median(np.nanmean(scores * scores * scores, 0)) > 1
    together = found[1] > 2 and found[0].std() > 0.1 * found[0].mean() and known.max() > 20
    if not (together or (overdispersed and skewed)):
        return None
    return (
        "the values are counts whose totals differ from row to row. If a total depends on how much "
        "was sampled, as in sequencing, independent variables correlate. Pass --transform clr"
    )


def _serial(scores: Array, raw: Array, transform: str) -> str | None:
    """Detect variables whose value in a row follows from the row before."""
    if scores.shape[1] < 2:
        return None
    # Each column's known values are moved together, as a monthly series among daily ones needs.
    gaps = np.isnan(scores)
    packed = np.take_along_axis(scores, np.argsort(gaps, 0, "stable"), 0) if gaps.any() else scores
    rows = (~gaps).sum(0)
    lag_1 = np.nansum(packed[1:] * packed[:-1], 0) / rows
    chance = -special.ndtri(FALSE_ALARMS / len(rows)) / np.sqrt(rows)

    def count(lag_1: Array) -> int:
        flagged = int((lag_1 > np.maximum(0.4, chance)).sum())
        widely = lag_1.mean() > max(0.25, 3 / np.sqrt(rows.sum()))
        return max(flagged * (flagged > 1), widely * int((lag_1 > 0.25).sum()))

    if transform in ("diff", "log-diff") and (alternating := count(-lag_1)):
        return (
            f"the differences of {alternating:,} variables go up and down in turn, as those of a "
            "series without a trend do, so too many pairs pass. Pass --transform none"
        )
    if not (flagged := count(lag_1)):
        return None
    remedy = "Remove the trend or season that is left, or keep fewer rows, further apart."
    if transform == "none":
        remedy = "If the rows are in order of time, pass --transform "
        remedy += "log-diff" if np.nanmin(raw) > 0 else "diff"
    return (
        f"{flagged:,} variables follow a trend from row to row, as prices do, or the rows are "
        f"sorted by group. Series with a trend correlate even if they are independent. {remedy}"
    )


def _skewed(scores: Array, rare: Array) -> str | None:
    """Detect long tails, where one row with two large values makes a correlation.

    The error of the t-test's tail grows with the product of two skews over the root of the
    number of rows, and with that of two excess kurtoses over the number of rows.
    """
    rows, squares = np.isfinite(scores).sum(0), scores * scores
    skew, kurtosis = np.nanmean(squares * scores, 0), np.nanmean(squares * squares, 0) - 3
    # Ranks would not change a variable with two values, which this identity tells.
    rare = rare | np.isclose(kurtosis, skew * skew - 2)
    chance = -special.ndtri(FALSE_ALARMS / 2 / len(rows)) * np.sqrt(6 / rows)
    harmful = np.abs(skew) > np.sqrt(0.1 * np.sqrt(rows))
    heavy = (harmful & (np.abs(skew) > chance)) | (kurtosis > np.maximum(4, np.sqrt(0.1 * rows)))
    # In a short table no variable stands out alone, but many may lean the same way.
    if (~rare).any() and abs(skew[~rare].mean()) > max(0.5, 4 * np.sqrt(6 / rows[~rare].sum())):
        heavy |= harmful
    if not (heavy & ~rare).any() or heavy.sum() < 2 + len(rows) // 200:
        return None
    return (
        f"{heavy.sum():,} variables are heavily skewed or have outliers, so a single row can make "
        "a pair pass Pearson's test. Pass --method spearman"
    )


def _sparse(raw: Array) -> str | None:
    if (zeros := (raw == 0).mean()) < 0.5:
        return None
    return (
        f"{zeros:.0%} of the values are zero, and the log-ratios of zeros rise and fall together. "
        "Leave out the rarest variables, with --columns or --ignore."
    )
