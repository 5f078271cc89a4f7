"""The objects of other libraries give what a pandas DataFrame gives."""

from collections import namedtuple

import duckdb
import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import factions
from networks import assert_same_result, random_edges, refused, war

EDGES = pd.concat([war("abc", "def"), war("pq", "rs")], ignore_index=True)
TRUTH = {vertex: at for at, side in enumerate(["abc", "def", "pq", "rs"]) for vertex in side}
TABLES = {
    "polars": pl.from_pandas,
    "duckdb": lambda table: duckdb.from_arrow(pa.Table.from_pandas(table)),
    "pyarrow": pa.Table.from_pandas,
    "one pass": lambda table: pa.Table.from_pandas(table).to_reader(),
}
Edge = namedtuple("Edge", "weight target source")
NETWORKS = TABLES | {
    "tuples": lambda table: list(table.itertuples(index=False, name=None)),
    "with a header": lambda table: [list(table), *table.to_numpy().tolist()],
    "indexed": lambda table: pa.Table.from_pandas(table.set_index(["src", "dst"])),
    "named tuples": lambda table: [Edge(w, b, a) for a, b, w in table.to_numpy()],
    "view": lambda table: nx.from_pandas_edgelist(table, "src", "dst", True).edges(data=True),
    "igraph": lambda table: igraph.Graph.DataFrame(table, directed=False, use_vids=False),
}


@pytest.mark.parametrize("kind", NETWORKS)
def test_a_network(kind):
    assert_same_result(factions.find_gangs(NETWORKS[kind](EDGES)), factions.find_gangs(EDGES))


@pytest.mark.parametrize("kind", TABLES)
def test_every_other_table(kind):
    convert, edges = TABLES[kind], random_edges(0)
    people = pd.DataFrame({"id": list(TRUTH), "side of town": list(TRUTH.values())})
    tables = {"truth": people.set_axis(["vertex", "label"], axis=1), "attributes": people}
    found = factions.find_clusters(EDGES, **{name: convert(t) for name, t in tables.items()})
    assert_same_result(found, factions.find_clusters(EDGES, **tables))
    assert len(factions.predict_signs(edges, convert(edges[:7]))) == 7
    votes = factions.generate("votes", vertices=12, years=1, items=40).edges
    assert factions.build_votes(convert(votes)).equals(factions.build_votes(votes))


def test_an_igraph_brings_its_direction_and_attributes_and_may_have_no_names():
    graph = igraph.Graph(3, [(0, 1), (1, 0)], True, {}, {"town": [*"xyz"]}, {"sign": [-1, -1]})
    found = factions.find_clusters(graph)
    assert found.run["input"]["directed"]
    assert found.members[["vertex", "town"]].to_numpy().tolist() == [[0, "x"], [1, "y"], [2, "z"]]


@pytest.mark.parametrize(
    "labels", [TRUTH, pd.Series(TRUTH), [set(side) for side in ("abc", "def", "pq", "rs")]]
)
def test_labels(labels):
    assert factions.find_clusters(EDGES, truth=labels).run["metrics"]["ari"] == 1
    assert factions.evaluate(EDGES, labels)["frustration"] == 0


def test_what_is_ambiguous_or_no_table_is_refused_by_name():
    with refused("may be edges or a matrix"):
        factions.load([[0, 1, -1], [1, 0, 1], [-1, 1, 0]])
    with refused("a polars LazyFrame"):
        factions.load(pl.from_pandas(EDGES).lazy())
    with refused("a set of vertices for each group"):
        factions.evaluate(EDGES, [0, 0, 1])
