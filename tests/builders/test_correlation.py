from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from factions import InputError, build_correlation, build_votes
from factions.builders import correlation, significance, voting
from factions.builders.options import CorrelationOptions
from factions.io.tables import limits


def by_brute_force(table, fdr, test=stats.pearsonr):
    tests = {}
    for a, b in combinations(table, 2):
        shared = table[[a, b]].dropna()
        if len(shared) >= 10 and shared.nunique().min() > 1:
            tests[a, b] = test(shared[a], shared[b])
    adjusted = stats.false_discovery_control([test.pvalue for test in tests.values()])
    return {pair: tests[pair][0] for pair, p in zip(tests, adjusted, strict=True) if p <= fdr}


def weights(edges):
    return {(src, dst): weight for src, dst, weight in edges.itertuples(index=False)}


@pytest.mark.parametrize("fdr", [0.01, 0.05, 0.5, 1])
def test_blocks_keep_the_pairs_that_scipy_keeps(monkeypatch, fdr):
    monkeypatch.setattr(significance, "BLOCK_COLUMNS", 4)
    monkeypatch.setattr(significance, "BLOCK_ROWS", 16)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(50, 1)) * rng.normal(size=14) + rng.normal(size=(50, 14))
    values[:, 3] += 1e6
    values[:, 5] = 0.1
    values[8:, 7] = values[rng.random(values.shape) < 0.2] = np.nan
    table = pd.DataFrame(values)
    edges, expected = build_correlation(table, fdr=fdr), by_brute_force(table, fdr)
    assert list(weights(edges)) == list(expected) and weights(edges) == pytest.approx(expected)
    assert (edges.attrs["tested"], edges.attrs["untested"]) == (66, 25)


@pytest.mark.parametrize("gaps", [0, 0.2])
@pytest.mark.parametrize("method", ["pearson", "spearman"])
@pytest.mark.parametrize("transform", ["none", "diff", "log-diff"])
def test_each_method_and_transform_keeps_what_scipy_keeps(monkeypatch, gaps, method, transform):
    monkeypatch.setattr(significance, "BLOCK_COLUMNS", 4)
    rng = np.random.default_rng(1)
    values = (
        20 + rng.normal(size=(60, 1)) * np.arange(-3, 4) / 2 + rng.normal(size=(60, 7))
    ).round(1)
    values[rng.random(values.shape) < gaps] = np.nan
    table = pd.DataFrame(values).assign(flat=3.0).rename(columns=str)
    series = {"none": table, "diff": table.diff(), "log-diff": np.log(table).diff()}[transform]
    expected = by_brute_force(series, 0.05, getattr(stats, f"{method}r"))
    found = weights(build_correlation(table, method=method, transform=transform))
    assert expected and found == pytest.approx(expected)


def test_agreement_is_the_share_of_like_votes_beside_that_of_a_shuffle():
    rng = np.random.default_rng(0)
    votes = np.sign(
        rng.normal(size=(80, 1)) * np.repeat([2, -2], [5, 3]) + rng.normal(size=(80, 8))
    )
    votes[rng.random(votes.shape) < 0.1] = 0
    votes[rng.random(votes.shape) < 0.1] = np.nan
    cast = [item[np.isfinite(item)] for item in votes]
    chance = np.array([np.mean([a == b for a, b in permutations(item, 2)]) for item in cast])
    found = weights(build_votes(pd.DataFrame(votes.T), measure="agreement"))
    assert len(found) > 15
    for (a, b), weight in found.items():
        both = np.isfinite(votes[:, a] + votes[:, b])
        like, expected = (votes[both, a] == votes[both, b]).mean(), chance[both].mean()
        assert (like > expected) == ((a < 5) == (b < 5))
        assert weight == pytest.approx(
            (like - expected) / (1 - expected if weight > 0 else expected)
        )


def test_voters_are_weighed_by_pearson_on_centred_votes_and_pass_its_test():
    rng = np.random.default_rng(0)
    votes = np.sign(rng.normal(size=(80, 1)) * np.repeat([2, -2], 6) + rng.normal(size=(80, 12)))
    votes[rng.random(votes.shape) < 0.1] = 0
    votes[rng.random(votes.shape) < 0.2] = np.nan
    table = pd.DataFrame(votes)
    expected = by_brute_force(table.sub(table.mean(axis=1), axis=0), 0.05)
    found = weights(build_votes(table.T))
    assert found == pytest.approx({pair: expected[pair] for pair in found})
    assert len(found) > 0.9 * len(expected)
    assert all((weight > 0) == (a // 6 == b // 6) for (a, b), weight in found.items())


def test_the_moments_of_a_shuffle_are_those_of_every_draw():
    item = np.array([1, 1, 1, 0, -1]) - 0.4
    products = np.array([a * b for a, b in permutations(item, 2)])
    expected = [item.var(), products.mean(), products.var(), stats.moment(products, 3)]
    assert voting._shuffled_moments(item[None])[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize(("voters", "items"), [(2, 50), (3, 500), (8, 500), (40, 20), (60, 150)])
@pytest.mark.parametrize(
    "kind", ["even", "lopsided", "measured", "even agreement", "lopsided agreement"]
)
@pytest.mark.rates
def test_noise_seldom_gives_an_edge(kind, voters, items):
    with_edges = 0
    for rng in map(np.random.default_rng, range(100)):
        share = rng.beta(2, 0.5, (items, 1)) if "lopsided" in kind else 0.5
        values = np.where(rng.random((items, voters)) < share, 1.0, -1.0)
        build = voting.agreeing_voters if "agreement" in kind else voting.correlated_voters
        if kind == "measured":
            values, build = rng.normal(size=values.shape), correlation.correlated_variables
        values[rng.random(values.shape) < 0.1] = np.nan
        with_edges += len(build(values, CorrelationOptions()).src) > 0
    assert with_edges <= 10


def test_too_many_vertices_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "CORRELATED", 5)
    for build in (build_votes, build_correlation):
        with pytest.raises(InputError, match="over the limit of 5"):
            build(pd.DataFrame(np.eye(6)))


def test_the_command_says_what_it_kept(cli, tmp_path):
    rows = [f"{2000 + at},{at % 4},{-(at % 4)}" for at in range(12)]
    (tmp_path / "t.csv").write_text("\n".join(["year,a,b", *rows]))
    done = cli("build", "correlation", tmp_path / "t.csv", "--out", tmp_path / "n.csv")
    assert "0 positive and 1 negative" in done.stdout and 'labels: "year"' in done.stderr
    assert weights(pd.read_csv(tmp_path / "n.csv")) == {("a", "b"): -1}


@pytest.mark.parametrize(("huge", "rows"), [(1e8, 1), (1e15, 1), (-1e12, 45)])
def test_a_column_that_is_huge_where_its_partner_has_gaps_keeps_the_edge(huge, rows):
    a, noise, c = np.random.default_rng(0).normal(size=(3, 80))
    table = pd.DataFrame({"a": a, "b": a + noise, "c": c})
    table.loc[: rows - 1, ["a", "b"]] = np.nan, huge
    edges = build_correlation(table).set_index(["src", "dst"])
    assert edges.weight["a", "b"] == pytest.approx(table.a[rows:].corr(table.b[rows:]))


def test_tiny_values_are_not_taken_for_totals():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 6)) * 1e-9, columns=[*"abcdef"])
    assert "totals" not in " ".join(build_correlation(table).attrs["notes"])
