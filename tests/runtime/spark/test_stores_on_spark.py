"""A store that only Hadoop knows, and the session's own catalog."""

import uuid

import pandas as pd
import pytest

from factions import InputError, build_ratings, find_gangs, read_result
from forms import write
from networks import assert_same_result, war

EDGES = war("ab", "cd")


@pytest.fixture
def store(spark, tmp_path):
    name = f"m{uuid.uuid4().hex}"
    spark.conf.set(f"fs.viewfs.mounttable.{name}.link./data", tmp_path.as_uri())
    return f"viewfs://{name}/data"


def test_input_work_and_result_need_only_the_sessions_settings(store, tmp_path):
    write(
        tmp_path / "a%20b [1]/weight=-1/part.parquet",
        EDGES.query("weight < 0").iloc[:, :2].to_parquet(),
    )
    write(
        tmp_path / "a%20b [1]/weight=1/part.parquet",
        EDGES.query("weight > 0").iloc[:, :2].to_parquet(),
    )
    write(tmp_path / "truth.csv", "vertex,label\na,x\nb,x\nc,y\nd,y\n")
    find_gangs(war("p", "q"), out=tmp_path / "o%20")
    given = {"out": f"{store}/o%20", "truth": f"{store}/truth.csv", "engine": "spark"}
    found = find_gangs(f"{store}/a%20b [1]", overwrite=True, **given)
    assert found.members.equals(find_gangs(EDGES).members) and found.run["metrics"]["map"] == 1
    assert_same_result(read_result(f"{store}/o%20"), found)
    assert_same_result(read_result(tmp_path / "o%20"), found)


def test_a_file_is_replaced_on_such_a_store(store, tmp_path):
    write(tmp_path / "net.csv", "old")
    friends = pd.DataFrame({"src": ["a"], "dst": ["b"]})
    ratings = pd.DataFrame({"user": ["a", "c"], "item": "x", "rating": [1, 5]})
    build_ratings(
        friends, ratings, min_shared=1, engine="spark", out=f"{store}/net.csv", overwrite=True
    )
    assert sorted(pd.read_csv(tmp_path / "net.csv").weight) == [-1, 1]


@pytest.mark.parametrize(
    ("uri", "cause"), [("nowhere://x/edges", "No FileSystem"), ("{}/none", "no such file")]
)
def test_a_uri_that_cannot_be_opened_is_refused_by_cause(uri, cause, store):
    with pytest.raises(InputError, match=cause):
        find_gangs(uri.format(store), engine="spark")


def test_a_delta_folder_without_delta_gets_the_remedy(spark, tmp_path):
    write(tmp_path / "lake/_delta_log/0.json", "{}")
    with pytest.raises(InputError, match="delta-spark"):
        find_gangs(tmp_path / "lake", engine="spark")


def test_tables_are_replaced_only_when_asked_and_never_the_input(spark):
    spark.createDataFrame(EDGES).write.saveAsTable("war_edges")
    found = find_gangs("table:default.war_edges", engine="spark", tables="saved")
    assert spark.table("saved_members").toPandas().equals(found.members)
    with pytest.raises(InputError, match="saved_members exists"):
        find_gangs(war("p", "q"), engine="spark", tables="saved")
    find_gangs(war("p", "q"), engine="spark", tables="default.`saved`", overwrite=True)
    assert {row.vertex for row in spark.table("saved_members").collect()} == {"p", "q"}
    for source in ("table:WAR_edges", spark.table("war_edges").where("weight != 0")):
        with pytest.raises(InputError, match="war_edges is the input"):
            find_gangs(source, engine="spark", tables="war", overwrite=True)


@pytest.mark.parametrize("name", ["kept; DROP TABLE kept", "kept` WHERE `1", "(SELECT 1)", "a..b"])
def test_a_name_is_never_run(name, spark):
    spark.createDataFrame(EDGES).createOrReplaceTempView("kept")
    with pytest.raises(InputError, match=r"cannot be read|no name of a table"):
        find_gangs(f"table:{name}", engine="spark")
    with pytest.raises(InputError):
        find_gangs("table:kept", engine="spark", tables=name)
    assert spark.table("kept").count() == len(EDGES)


@pytest.mark.parametrize("asked", [{"data": "table:edges"}, {"data": EDGES, "tables": "saved"}])
def test_the_local_engine_points_to_spark(asked):
    with pytest.raises(InputError, match=r"Add .*engine.*spark"):
        find_gangs(**asked)
