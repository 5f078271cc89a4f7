import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest

from factions import find_camps, find_clusters, find_dacs, find_gangs
from factions.io.records.attributes import Attributes
from networks import refused, war

EDGES = war([11, 12, 13], [21, 22, 23])
PEOPLE = pd.DataFrame(
    {
        "seat": [1, 2, 3, 11, 5, 6, 7],
        "code": ["11.0", "12.0", "13.0", "21.0", "22.0", "23.0", "99.0"],
        "who": list("ABCXYZQ"),
        "zip": ["007"] * 7,
    }
)
NAMES = {11: "A", 12: "B", 13: "C", 21: "X", 22: "Y", 23: "Z"}


def names(result):
    return dict(zip(result.members.vertex, result.members.name, strict=True))


@pytest.mark.parametrize("job", [find_gangs, find_dacs, find_camps, find_clusters])
def test_the_key_is_found_by_its_values_however_they_are_spelt(job, tmp_path):
    PEOPLE.to_csv(file := tmp_path / "people.csv", index=False, sep=";")
    result = job(EDGES, directed=False, attributes=file, name="who")
    assert (
        names(result) == NAMES and len(result.members) == 6 and set(result.members.zip) == {"007"}
    )
    assert result.run["attributes"].items() >= {"key": "code", "matched": 6}.items()
    assert "X" in result._repr_html_()


def test_no_member_is_dropped_or_doubled():
    result = find_clusters(EDGES, attributes=PEOPLE.iloc[[0, 0, 1, 2]], name="who")
    assert result.members.vertex.tolist() == list(NAMES) and result.members.name.count() == 3
    assert "only 3 of the 6" in result.run["notes"][0]


def test_a_column_of_ours_is_not_replaced():
    result = find_clusters(EDGES, attributes=PEOPLE.assign(cluster="mine"))
    assert set(result.members.cluster) == {0, 1} and set(result.members.attribute_cluster) == {
        "mine"
    }
    assert "attribute_cluster" in result.run["notes"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"attributes": pd.concat([PEOPLE, PEOPLE[:1].assign(who="other")])}, "different rows"),
        ({"attributes": PEOPLE[["who", "zip"]]}, "no column holds"),
        ({"attributes": PEOPLE, "name": "nom"}, 'no column "nom"'),
        ({"name": "who"}, "--attributes"),
    ],
)
def test_what_cannot_be_joined_is_refused(options, message):
    with refused(message):
        find_clusters(EDGES, **options)


def test_around_takes_a_name():
    edges = pd.concat([EDGES, war([1, 2, 3, 4], [5, 6, 7, 8])])
    assert (
        names(find_gangs(edges, attributes=PEOPLE[["code", "who"]], name="who", around="Y"))
        == NAMES
    )


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "gml", None])
def test_a_graph_brings_its_own_attributes(suffix, tmp_path):
    data = nx.from_pandas_edgelist(war("abc", "xyz"), "src", "dst", "weight")
    nx.set_node_attributes(data, dict(zip("abcxyz", "LLLRRR", strict=True)), "party")
    if suffix:
        getattr(nx, f"write_{suffix}")(data, data := tmp_path / f"graph.{suffix}")
    assert "".join(find_clusters(data).members.party) == "LLLRRR"


@pytest.mark.parametrize("value", [{"a": 1}, [1, 2], b"\xff", float("nan"), pd.Timestamp(0), True])
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_column_of_any_kind_comes_along(value, tmp_path):
    PEOPLE.assign(odd=[value] * 7).to_parquet(file := tmp_path / "people.parquet")
    result = find_clusters(EDGES, attributes=file, out=tmp_path / "out")
    assert "odd" in result.members and "have" not in repr(result)
    assert "odd" in result.to_html(colour="odd") and result.plot(colour="odd")
    result.to_csv(tmp_path / "members.csv")
    result.to_graphml(tmp_path / "map.graphml", vertices=True)
    if isinstance(value, dict | list | bytes):
        with refused("not text"):
            find_clusters(EDGES, attributes=file, name="odd")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_table_takes_the_network_s_encoding_only_if_it_needs_one(encoding, tmp_path):
    EDGES.to_csv(edges := tmp_path / "edges.csv", index=False)
    PEOPLE.assign(name="Zoë").to_csv(
        file := tmp_path / "people.csv", index=False, encoding=encoding
    )
    assert set(find_clusters(edges, attributes=file, encoding="cp1252").members.name) == {"Zoë"}


@pytest.mark.parametrize("counter", ["1", "Unnamed: 0", "rank"])
def test_numbers_that_match_more_vertices_by_chance_do_not_displace_the_ids(counter):
    frame = pd.DataFrame({counter: [1, 2, 3, 4], "id": [4, 3, 2, 9], "name": [*"dcbi"]})
    found = Attributes.of("a.csv", frame, None, pa.array([1, 2, 3, 4]))
    assert (found.keys.to_pylist(), found.table["name"].to_pylist()) == ([2, 3, 4], [*"bcd"])


def test_a_row_that_misses_its_vertex_by_an_invisible_space_is_pointed_out():
    frame = pd.DataFrame({"id": ["Ann\xa0Lee", "Bob"], "age": [30, 40]})
    assert (
        "differ only in"
        in Attributes.of("a.csv", frame, None, pa.array(["Ann Lee", "Bob"])).notes[0]
    )
