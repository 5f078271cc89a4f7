"""Each type that pandas or Arrow has for text gives the same tables."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from factions import (
    build_correlation,
    build_votes,
    evaluate,
    find_clusters,
    find_gangs,
    find_timeline,
    generate,
    read_result,
)
from factions.core.ids import indices_of
from networks import assert_same_result, war

ARROW = [pa.string(), pa.large_string(), pa.string_view()]
PANDAS = [object, str, "string[python]", "string[pyarrow]", "category"]
every_type = pytest.mark.parametrize("kind", PANDAS + ARROW, ids=repr)

EDGES = war(["01", "001", "ann"], ["1", "Zoë"])
YEARS = pd.concat([EDGES.assign(year="2001"), EDGES.assign(year="2002")], ignore_index=True)


def typed(frame, kind):
    """Return the frame with its text in this type, and in two pieces, as after `pd.concat`."""

    def column(values):
        if isinstance(kind, pa.DataType):
            pieces = pa.chunked_array([list(values[:1]), list(values[1:])], kind)
            return pd.Series(pd.arrays.ArrowExtensionArray(pieces))
        if kind == "category":
            return values.astype(kind)
        return pd.concat([values[:1].astype(kind), values[1:].astype(kind)])

    return frame.assign(**{n: column(c) for n, c in frame.items() if isinstance(c[0], str)})


def stored_types(folder):
    fields = (field for file in folder.rglob("*.parquet") for field in pq.read_schema(file))
    return {str(field.type) for field in fields}


@pytest.mark.parametrize("kind", ARROW, ids=str)
@pytest.mark.parametrize("encoded", [False, True])
def test_text_ids_are_never_compared_as_numbers(kind, encoded):
    names = pa.array(["001", "01", "1"], kind)
    names = names.dictionary_encode() if encoded else names
    assert indices_of(names, names[1:]).tolist() == [1, 2]
    assert indices_of(names, pa.array([1])).tolist() == [2]


@every_type
def test_a_timeline_with_names_keeps_its_tracks(kind, tmp_path):
    result = find_timeline(typed(YEARS, kind), time="year", out=tmp_path)
    assert result.changes[["track", "change"]].to_numpy().tolist() == [[0, "born"], [0, "same"]]
    assert set(result.period(2002).members.vertex) == {"01", "001", "ann", "1", "Zoë"}
    assert stored_types(tmp_path) <= {"string", "int64", "double", "list<element: string>"}


@pytest.mark.parametrize("job", ["gangs", "dac", "camps", "cluster"])
def test_ids_that_differ_in_their_zeros_are_different_vertices_across_periods(job):
    before, after = war(["01", "02"], ["03", "04"]), war(["001", "002"], ["003", "004"])
    edges = pd.concat([before.assign(year=2001), after.assign(year=2002)])
    changes = find_timeline(edges, time="year", job=job, directed=False).changes
    assert set(changes.change[changes.period == "2002"]) == {"born", "ended"}


def test_a_timeline_without_groups_still_has_text_for_its_ids(tmp_path):
    assert find_timeline(war("ab").assign(year=2001), time="year", out=tmp_path).members.empty
    (file,) = (tmp_path / "members").glob("*.parquet")
    assert pq.read_schema(file).field("vertex").type == pa.string()


@pytest.mark.parametrize("job", [find_gangs, find_clusters])
def test_a_result_in_memory_is_followed_and_scored_by_its_names(job):
    earlier = job(war(["01", "02"], ["03", "04"]))
    later = job(padded := war(["001", "002"], ["003", "004"]), since=earlier)
    assert set(later.changes.change) == {"born", "ended"}
    score = "ham" if job is find_gangs else "frustration"
    assert evaluate(padded, later)[score] == later.run["metrics"][score]


@every_type
def test_attributes_and_labels_are_matched_and_typed_alike(kind, tmp_path):
    people = pd.DataFrame({"id": ["001", "01", "1", "Zoë", "ann"], "name": list("=bcde")})
    people["age"] = ["30", "41", "52", "63", "74"]
    truth = people[["id"]].assign(label=list("xxyyx"))
    given = {"attributes": typed(people, kind), "truth": typed(truth, kind)}
    result = find_clusters(typed(EDGES, kind), **given, out=tmp_path / "out")
    members = result.members.set_index("vertex")
    assert members.age.to_dict() == {"001": 30, "01": 41, "1": 52, "Zoë": 63, "ann": 74}
    assert result.run["metrics"]["ari"] == 1
    assert stored_types(tmp_path / "out") == {"string", "int64", "double"}
    result.to_csv(tmp_path / "members.csv")
    assert '"\'="' in (tmp_path / "members.csv").read_text("utf-8")


@pytest.mark.parametrize("kind", PANDAS, ids=repr)
def test_a_small_frame_with_named_rows_is_a_matrix(kind):
    weights = [[0, 1, -1], [1, 0, -1], [-1, -1, 0]]
    matrix = pd.DataFrame(weights, pd.Index(list("abc")).astype(kind))
    assert_same_result(find_gangs(matrix), find_gangs(war("ab", "c")))


@pytest.fixture(scope="module")
def assembly():
    votes = generate("votes", vertices=20, items=20)[0]
    return votes, build_votes(votes)


@every_type
def test_generated_votes_give_edges(kind, assembly):
    votes, edges = assembly
    assert (edges.weight > 0).any() and (edges.weight < 0).any()
    pd.testing.assert_frame_equal(build_votes(typed(votes, kind)), edges)


def test_the_default_assembly_gives_edges_of_both_signs():
    assert set(np.sign(build_votes(generate("votes")[0]).weight)) == {-1, 1}


@every_type
def test_measurements_may_be_text(kind):
    ordered = np.arange(30) ** 2
    numbers = pd.DataFrame({"a": ordered, "b": 3 * ordered + 1, "c": -ordered})
    edges = build_correlation(typed(numbers.astype(str), kind))
    assert edges.to_numpy().tolist() == [["a", "b", 1], ["a", "c", -1], ["b", "c", -1]]


def test_the_files_of_one_table_may_differ_in_their_type_of_text(assembly, tmp_path):
    votes, edges = assembly
    kinds = [pa.string(), pa.large_string(), pa.dictionary(pa.int32(), pa.string())]
    for part, kind in enumerate(kinds):
        rows = votes[part::3]
        said = pa.array(list(rows.vote), kind)
        table = pa.table({"voter": rows.voter, "item": rows["item"], "vote": said})
        pq.write_table(table, tmp_path / f"{part}.parquet")
    pd.testing.assert_frame_equal(build_votes(tmp_path), edges)


def test_generated_text_is_stored_as_string(tmp_path):
    generate("votes", vertices=20, items=20, out=tmp_path / "votes.parquet")
    assert stored_types(tmp_path) == {"string", "int64"}


def test_a_result_that_was_saved_with_large_strings_can_be_followed(tmp_path):
    earlier = find_gangs(EDGES, out=tmp_path)
    (file,) = (tmp_path / "members").glob("*.parquet")
    table = pq.read_table(file)
    at = table.column_names.index("vertex")
    pq.write_table(table.set_column(at, "vertex", table[at].cast(pa.large_string())), file)
    assert_same_result(read_result(tmp_path), earlier)
    assert list(find_gangs(EDGES, since=tmp_path).changes.change) == ["same"]
