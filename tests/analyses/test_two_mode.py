"""With --two-mode, a result is that of the same network with distinct ids, under the given ones."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp

import factions
from networks import assert_same_result, refused

RNG = np.random.default_rng(0)
# Even users like even films and dislike odd ones, and odd users the reverse.
LIKES = pd.DataFrame(
    [(u, f, (-1) ** (u + f)) for u in range(10) for f in range(20) if RNG.random() < 0.6],
    columns=["user", "film", "like"],
)
JOBS = [factions.find_gangs, factions.find_camps, factions.find_clusters]


def test_the_header_or_the_numbering_gives_a_warning_and_the_flag_keeps_the_modes_apart():
    for table, sign in [
        (LIKES, "different kinds of thing, but"),
        (LIKES.set_axis(range(3), axis=1), "up to 9"),
    ]:
        assert sign in " ".join(factions.describe(table)["notes"])
        found = factions.describe(table, two_mode=True)
        assert (found["vertices"], found["edges"], found["triangles"]) == (30, len(LIKES), 0)
        assert found["notes"] == []


@pytest.mark.parametrize("kind", [int, str])
def test_the_edges_come_back_as_they_came(kind):
    table = LIKES.astype({"user": kind, "film": kind})
    edges = factions.load(table, two_mode=True).edges
    assert sorted(edges.to_numpy().tolist()) == sorted(table.to_numpy().tolist())


def test_a_matrix_of_users_by_films_need_not_be_square(tmp_path):
    matrix = sp.coo_array((LIKES.like, (LIKES.user, LIKES.film)))
    scipy.io.mmwrite(tmp_path / "likes.mtx", matrix)
    pivot = LIKES.pivot(index="user", columns="film", values="like")
    expected = factions.find_gangs(LIKES, two_mode=True)
    for data in (matrix, matrix.toarray(), pivot):
        assert_same_result(factions.find_gangs(data, two_mode=True, missing="NA"), expected)
    counts = factions.describe(tmp_path / "likes.mtx", two_mode=True, missing=-1)
    assert counts["edges"] == counts["positive"] == (LIKES.like > 0).sum()
    with refused("is not a finite number.*--missing NA"):
        factions.load(pivot, two_mode=True)
    with refused("may be a list of edges or a matrix"):
        factions.load(LIKES.to_numpy(), two_mode=True)


def test_the_diagonal_of_a_matrix_has_edges(tmp_path):
    pd.DataFrame(np.eye(4) - np.eye(4, k=1), [*"abcd"], [*"abcd"]).to_csv(tmp_path / "grid.csv")
    assert factions.describe(tmp_path / "grid.csv", two_mode=True)["edges"] == 7


def test_an_undirected_graph_has_no_sources_but_a_table_that_is_called_undirected_has():
    with refused("have no direction"):
        factions.load(nx.path_graph(3), two_mode=True)
    assert factions.load(LIKES.assign(Type="Undirected"), two_mode=True).counts["vertices"] == 30


@pytest.mark.parametrize("find", JOBS)
def test_a_result_has_ids_and_modes_and_serves_every_later_step(find, tmp_path):
    result = find(LIKES, two_mode=True, out=tmp_path)
    members = result.members
    assert members.vertex.dtype == np.int64 and not members.duplicated(["vertex", "mode"]).any()
    assert members.vertex[members["mode"] == "source"].max() <= 9 < members.vertex.max()
    assert (
        len(result.links.merge(LIKES.set_axis(["src", "dst", "weight"], axis=1)))
        == len(result.links)
        > 0
    )
    for earlier in (result, tmp_path):
        assert set(find(LIKES, two_mode=True, since=earlier).changes.change) == {"same"}
    assert factions.evaluate(LIKES, tmp_path, two_mode=True)["notes"] == []
    assert "target:" in result.to_html() and len(result.to_networkx(vertices=True)) == len(members)


def test_a_timeline_says_the_mode_of_who_left():
    dated = pd.concat([LIKES.assign(year=2020), LIKES[LIKES.film != 3].assign(year=2021)])
    timeline = factions.find_timeline(dated, time="year", job="cluster", two_mode=True)
    (changed,) = timeline.changes[timeline.changes.change == "changed"].itertuples()
    assert (list(changed.left), list(changed.left_mode)) == ([3], ["target"])
    assert "target:3" in timeline.to_html() and timeline.period(2021).members.vertex.max() == 19


def test_an_id_that_both_modes_have_must_say_its_mode():
    with refused('"3" is both a source and a target. Write "source:3"'):
        factions.find_gangs(LIKES, two_mode=True, around=3)
    for around, vertex in [("target:3", 3), (15, 15)]:
        members = factions.find_gangs(LIKES, two_mode=True, around=around).members
        assert [vertex, "target"] in members[["vertex", "mode"]].to_numpy().tolist()
    films = pd.DataFrame(
        {"film": range(20), "name": [f"Film {at}" for at in range(20)], "joined": "May"}
    )
    for table in (
        films,
        films.assign(film="target:" + films.film.astype(str)).rename(columns={"film": "id"}),
    ):
        ranks = factions.rank_vertices(LIKES, two_mode=True, attributes=table).dropna()
        assert set(ranks["mode"]) == {"target"} and ranks["name"].equals(
            "Film " + ranks.vertex.astype(str)
        )
    with refused("is both a source and a target"):
        factions.rank_vertices(
            LIKES, two_mode=True, attributes=films.rename(columns={"film": "id"})
        )


def test_pairs_to_predict_are_a_source_and_a_target():
    found = factions.predict_signs(LIKES, [(3, 3), (9, 19)], two_mode=True)
    assert found[["src", "dst"]].to_numpy().tolist() == [[3, 3], [9, 19]]
    assert not any("itself" in note or "unknown" in note for note in found.attrs["notes"])


def test_spark_gives_the_same_and_splits_tables_where_they_lie(spark):
    data = spark.createDataFrame(LIKES)
    found = factions.find_gangs(data, two_mode=True, region_edges=20, top=1)
    assert found.members.columns[2:4] == ["vertex", "mode"] and found.members.count() >= 2
    edges = found.edges.toPandas().drop(columns="group")
    assert len(edges.merge(LIKES.set_axis(list(edges), axis=1))) == len(edges) > 0
    local = factions.find_gangs(LIKES, two_mode=True)
    assert_same_result(factions.find_gangs(LIKES, two_mode=True, engine="spark"), local)


def test_attributes_take_their_mode_only_from_their_key_or_a_column_of_modes():
    films = pd.DataFrame({"vertex": range(20), "title": [*"abcdefghijklmnopqrst"], "user": "imdb"})
    with refused("is both a source and a target"):
        factions.rank_vertices(LIKES, two_mode=True, attributes=films)
    ranks = factions.rank_vertices(LIKES, two_mode=True, attributes=films.assign(mode="target"))
    assert ranks.title.notna().equals(ranks["mode"] == "target")
