import json
import sys

import pandas as pd

from deployment import Process, submit
from factions import find_gangs, read_result
from networks import camps, frame, sets, war
from servers import conf, delta_settings

SESSION = """
import json, sys
import pandas as pd
from pyspark.sql import SparkSession
from factions import InputError, find_gangs

spark = SparkSession.builder.master("local[2]").config(map=json.loads(sys.argv[1]))
spark = spark.enableHiveSupport().getOrCreate()
"""
MAKE = """
edges = spark.createDataFrame(pd.read_csv("edges.csv"))
edges.write.format("delta").partitionBy("weight").saveAsTable("quarrels")
spark.sql("DELETE FROM quarrels WHERE src IN ('p', 'q') OR dst IN ('p', 'q')")
find_gangs("spark-warehouse/quarrels", engine="spark", out="by-path")
try:
    find_gangs("spark-warehouse/quarrels/weight=-1.0", engine="spark")
except InputError as error:
    print("REFUSED", error)
"""
QUERY = """
spark.sql("SELECT * FROM found_members").toPandas().to_parquet("queried.parquet")
"""
# As on Databricks, a new table is Delta. The second run replaces tables that lack the features.
SAVE = """
spark.conf.set("spark.sql.sources.default", "delta")
people = pd.DataFrame({"id": ["a"], "Full name": "Ann", "Seen (first, local)": pd.Timestamp(0)})
for attributes in (None, people):
    find_gangs("edges.csv", engine="spark", tables="t", overwrite=True, attributes=attributes)
spark.table("t_members").where("vertex = 'a'").toPandas().to_parquet("saved.parquet")
print("FORMAT", spark.sql("DESCRIBE DETAIL t_members").first().format)
"""


def test_only_live_rows_are_read_by_path_and_by_name_and_tables_outlast_the_job(tmp_path):
    live = war("ab", "cd")
    rows = [*live.itertuples(index=False), *war("pq", "rs").query("weight < 0").itertuples(False)]
    frame(rows).to_csv(tmp_path / "edges.csv", index=False)
    settings = delta_settings() | {"spark.ui.enabled": "false", "spark.sql.shuffle.partitions": 2}

    def run(script):
        command = sys.executable, "-c", SESSION + script, json.dumps(settings)
        return Process(*command, cwd=tmp_path, PYSPARK_PYTHON=sys.executable).finish()

    assert "has files of a Delta table" in run(MAKE).partition("REFUSED")[2]
    command = "gangs", "table:quarrels", "--out", "by-name", "--tables", "found"
    submit(*command, *conf(settings), cwd=tmp_path).finish()
    assert "FORMAT delta" in run(QUERY + SAVE)
    for name in ("by-path", "by-name"):
        result = read_result(tmp_path / name)
        assert result.run["input"]["rows"] == len(live)
        assert result.members.equals(find_gangs(live).members)
    assert camps(pd.read_parquet(tmp_path / "queried.parquet")) == [sets("ab", "cd")]
    (saved,) = pd.read_parquet(tmp_path / "saved.parquet").to_dict("records")
    assert (saved["Full name"], saved["Seen (first, local)"]) == ("Ann", pd.Timestamp(0))
