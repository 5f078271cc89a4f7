"""Independent variables give no edge without a warning, and none after the remedy that it names."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from factions import InputError, build_correlation


def prices(noise, rng):
    return 100 * np.exp(0.02 * noise.cumsum(0))


def closed_counts(noise, rng, depth=10_000):
    abundance = np.exp(noise + rng.normal(size=noise.shape[1]))
    return rng.multinomial(depth, abundance / abundance.sum(1, keepdims=True))


def reads(noise, rng):
    return closed_counts(noise, rng, rng.integers(5_000, 50_000, len(noise)))


KINDS = {
    prices: {"transform": "log-diff"},
    lambda noise, rng: noise.cumsum(0): {"transform": "diff"},
    closed_counts: {"transform": "clr"},
    lambda noise, rng: closed_counts(noise, rng) / 100: {"transform": "clr"},
    reads: {"transform": "clr"},
    lambda noise, rng: np.exp(noise): {"method": "spearman"},
    lambda noise, rng: 1 * (noise > 1.8): {},
    lambda noise, rng: noise: {},
}


def table(kind, seed, planted=0.0, shape=(120, 30)):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=shape)
    noise[:, 1] = planted * noise[:, 0] + np.sqrt(1 - planted**2) * noise[:, 1]
    return pd.DataFrame(kind(noise, rng))


def remedy(edges):
    return dict(re.findall(r"--(\w+) ([\w-]+)", " ".join(edges.attrs["notes"][:1])))


@pytest.mark.parametrize(("kind", "advice"), KINDS.items())
def test_the_warning_names_a_remedy_that_removes_false_edges_and_keeps_a_true_one(kind, advice):
    with_edges = 0
    for seed in range(10):
        found = remedy(build_correlation(table(kind, seed)))
        assert {k: v for k, v in found.items() if k in ("method", "transform")} == advice
        with_edges += len(build_correlation(table(kind, seed), **advice)) > 0
    assert with_edges <= 2
    cured = build_correlation(table(kind, 0, 0.97, (300, 30)), **advice)
    assert cured.iloc[0, :2].tolist() == [0, 1] and cured.weight[0] > 0.5


def test_rare_events_are_kept_only_if_fishers_test_passes():
    for together in range(1, 6):
        a, b = np.zeros((2, 60))
        a[:5], b[5 - together : 10 - together] = 1, 1
        p = stats.fisher_exact(pd.crosstab(a, b), alternative="greater").pvalue
        assert len(build_correlation(pd.DataFrame({"a": a, "b": b}))) == (2 * p <= 0.05)


def test_parts_that_are_often_zero_are_not_taken_for_friends():
    def uneven(noise, rng):
        return closed_counts(noise + 2 * rng.normal(size=noise.shape[1]), rng, 2_000)

    tables = [table(uneven, seed, shape=(300, 40)) for seed in range(10)]
    assert sum(len(build_correlation(counts, transform="clr")) > 0 for counts in tables) <= 2


def test_log_ratios_of_few_parts_are_not_taken_for_foes():
    tables = [table(closed_counts, seed, shape=(400, 6)) for seed in range(10)]
    assert sum(len(build_correlation(counts, transform="clr")) for counts in tables) <= 1
    logs = np.log((counts := table(closed_counts, 0, 0.9)) + 0.5)
    expected = logs.sub(logs.mean(axis=1), axis=0).corr().iloc[0, 1]
    assert build_correlation(counts, transform="clr").weight[0] == pytest.approx(expected)


@pytest.mark.parametrize(("transform", "value"), [("log-diff", 0), ("clr", -2)])
def test_a_value_without_a_logarithm_is_refused(transform, value):
    frame = pd.DataFrame({"a": [1, 2, 4], "b": [3, value, 1], "c": [2, 2, 5]})
    with pytest.raises(InputError, match=f'row 2: "b" is {value}'):
        build_correlation(frame, transform=transform)


@pytest.mark.parametrize(("rows", "why"), [(5, "--min-shared"), (50, "stronger than chance")])
def test_an_empty_network_says_why(rows, why):
    frame = pd.DataFrame({"a": np.resize([1, 2, 2, 1], rows), "b": np.resize([1, 2], rows)})
    (note,) = build_correlation(frame).attrs["notes"]
    assert note.startswith("Warning: the network is empty") and why in note
