import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from factions import find_gangs, find_timeline
from networks import war

EDGES = war("a", "b")
NOON = dt.datetime(2026, 3, 4, 12)


def test_a_spark_dataframe_of_attributes_keeps_every_column(spark):
    people = spark.createDataFrame([("a",), ("b",)], "id string").selectExpr(
        "id",
        "DATE '1990-05-17' AS `born.on`",
        "TIMESTAMP_NTZ '2026-03-04 12:00:00' AS seen",
        "TIMESTAMP '9999-12-31 23:59:59Z' AS until",
        "array('x', id) AS tags",
        "named_struct('floor', 3) AS office",
        "IF(id = 'a', 9007199254740993, NULL) AS badge",
        "INTERVAL '1-2' YEAR TO MONTH AS tenure",
    )
    members = find_gangs(EDGES, engine="spark", attributes=people).members.set_index("vertex")
    found = members.loc["a"]
    assert (found["born.on"], found.seen) == (dt.date(1990, 5, 17), NOON)
    assert found.until == dt.datetime(9999, 12, 31, 23, 59, 59, tzinfo=dt.UTC)
    assert (list(found.tags), found.office, found.badge) == (["x", "a"], {"floor": 3}, 2**53 + 1)
    assert "1-2" in found.tenure


# Each attribute in pandas, and what Spark should make of it.
TYPES = {
    "seen": (pd.Timestamp(NOON) + pd.Timedelta(1, "ns"), NOON),
    "age": (np.uint8(200), 200),
    "hash": (np.uint64(2**64 - 1), Decimal(2**64 - 1)),
    "share": (np.float16(0.5), 0.5),
    "born": (dt.date(1990, 5, 17), dt.date(1990, 5, 17)),
    "wakes": (dt.time(6, 30), "06:30:00"),
    "waited": (pd.Timedelta(hours=1), "0 days 01:00:00"),
    "joined": (pd.Period("2026-03"), "2026-03"),
    "scores": (np.array([1, 200], np.uint8), [1, 200]),
    "none": ([], []),
}


@pytest.mark.parametrize("job", ["gangs", "timeline"])
def test_attributes_of_types_that_spark_lacks_come_back_in_a_dataframe(job, spark):
    people = pd.DataFrame({"id": ["a"]} | {name: [given] for name, (given, _) in TYPES.items()})
    edges = spark.createDataFrame(EDGES.assign(year=2026))
    if job == "gangs":
        result = find_gangs(edges, attributes=people)
    else:
        result = find_timeline(edges, time="year", attributes=people)
    known, unknown = result.members.orderBy("vertex").select(*TYPES).collect()
    assert known.asDict() == {name: expected for name, (_, expected) in TYPES.items()}
    assert set(unknown) == {None}
