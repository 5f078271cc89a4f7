from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from factions.builders import ratings as recipe
from factions.graph import chunks, numbering
from networks import random_edges


@pytest.fixture
def tables(tmp_path):
    rng = np.random.default_rng(0)
    popularity = np.r_[0.9, 0.9, np.full(18, 0.25)]
    user, item = np.nonzero(rng.random((60, 20)) < popularity)
    ratings = pd.DataFrame({"user": user, "item": item, "rating": rng.integers(0, 6, len(user))})
    ratings = pd.concat([ratings, ratings[:30].assign(rating=2)])
    friends = pd.DataFrame(rng.integers(0, 65, (300, 2)), columns=["src", "dst"])
    ratings.to_csv(tmp_path / "ratings.csv", index=False)
    friends.to_csv(tmp_path / "friends.txt", index=False, header=False, sep=" ")
    return friends, ratings


def by_all_pairs(friends, ratings, min_shared, max_raters):
    table = ratings.pivot_table("rating", "user", "item")
    ordinary = ratings.item.value_counts() <= max_raters
    edges = {(min(a, b), max(a, b)): 1 for a, b in friends.to_numpy() if a != b}
    for a, b in combinations(table.index, 2):
        apart = (table.loc[a] - table.loc[b]).abs().dropna()
        if len(apart) >= min_shared and ordinary[apart.index].any() and apart.mean() > 1:
            edges[a, b] = -1
    return edges


def build(cli, folder, out, *options):
    done = cli(
        "build", "ratings", folder / "friends.txt", folder / "ratings.csv", "--out", out, *options
    )
    assert done.returncode == 0, done.stderr
    edges = pd.read_parquet(out)
    assert not edges.duplicated(["src", "dst"]).any()
    return edges.set_index(["src", "dst"]).weight.to_dict()


@pytest.mark.parametrize(("min_shared", "max_raters"), [(1, 1000), (3, 1000), (2, 40)])
@pytest.mark.parametrize("group", [50, 10_000])
def test_the_recipe_equals_a_comparison_of_all_pairs(
    cli, tmp_path, tables, monkeypatch, min_shared, max_raters, group
):
    monkeypatch.setattr(recipe, "FEWEST_RATINGS", group)
    built = build(
        cli,
        tmp_path,
        tmp_path / "n.parquet",
        "--min-shared",
        min_shared,
        "--max-raters",
        max_raters,
    )
    assert built == by_all_pairs(*tables, min_shared, max_raters)


def test_spark_builds_the_same_network(spark, cli, tmp_path, tables, monkeypatch):
    monkeypatch.setattr(recipe, "FEWEST_RATINGS", 200)
    options = "--min-shared", 2, "--max-raters", 40, "--engine", "spark"
    assert build(cli, tmp_path, tmp_path / "n.parquet", *options) == by_all_pairs(*tables, 2, 40)
    assert {path.name for path in tmp_path.iterdir()} == {"friends.txt", "ratings.csv", "n.parquet"}


def test_the_recipe_is_the_same_when_ids_are_numbered_in_many_parts(
    cli, tmp_path, tables, monkeypatch
):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 64)
    monkeypatch.setattr(numbering, "IDS_PER_RANGE", 40)
    monkeypatch.setattr(recipe, "MOST_USERS", 15)
    options = "--min-shared", 2, "--max-raters", 40
    assert build(cli, tmp_path, tmp_path / "n.parquet", *options) == by_all_pairs(*tables, 2, 40)


def test_a_blockbuster_starts_no_comparisons(cli, tmp_path):
    users = np.arange(300_000)  # all pairs would be 45 billion
    ratings = pd.DataFrame({"user": [*users, 0, 1], "item": [0] * len(users) + [1, 1]})
    ratings.assign(rating=1 + 4 * (ratings.user % 2)).to_csv(tmp_path / "ratings.csv", index=False)
    (tmp_path / "friends.txt").write_text("0 1\n2 3\n")
    assert build(cli, tmp_path, tmp_path / "n.parquet", "--min-shared", 2) == {
        (0, 1): -1,
        (2, 3): 1,
    }


@pytest.mark.parametrize(
    ("friends", "ratings", "message"),
    [("1 2 -1\n", "1 1 5\n", "negative weight"), ("1 2\n", "1 1\n2 1\n", "found no ratings")],
)
def test_files_of_another_kind_are_refused(cli, tmp_path, friends, ratings, message):
    (tmp_path / "f").write_text(friends)
    (tmp_path / "r").write_text(ratings)
    done = cli("build", "ratings", tmp_path / "f", tmp_path / "r", "--out", tmp_path / "n.csv")
    assert done.returncode == 2 and message in done.stderr


def test_a_sample_is_a_ball_of_friends_with_all_edges_among_them(cli, tmp_path):
    edges = random_edges(0, vertices=200, density=0.06, weighted=False)
    edges.to_csv(tmp_path / "all.csv", index=False)
    cli("build", "sample", tmp_path / "all.csv", "--vertices", 50, "--out", tmp_path / "part.csv")
    part = pd.read_csv(tmp_path / "part.csv")
    chosen = {*part.src, *part.dst}
    assert len(chosen) == 50
    assert len(part) == (edges.src.isin(chosen) & edges.dst.isin(chosen)).sum()
    friends = nx.from_pandas_edgelist(edges[edges.weight > 0], "src", "dst")

    def is_centre(vertex):
        distance = pd.Series(nx.shortest_path_length(friends, vertex))
        return distance[list(chosen)].max() <= distance.drop(list(chosen)).min()

    assert any(map(is_centre, chosen))
