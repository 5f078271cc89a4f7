"""One network, in the ordinary kinds of Parquet table. Each writer gives the options it needs."""

import datetime

import pandas as pd

from networks import war

EDGES = war(["a b", "c/d", "007"], ["é", "e=f"])
EDGES["weight"] = EDGES.weight.astype(int)


def partitioned(*by, **names):
    return lambda path: EDGES.rename(columns=names).to_parquet(path, partition_cols=list(by))


def with_columns(by=None, **columns):
    return lambda path: EDGES.assign(**columns).to_parquet(path, partition_cols=by)


def by_sign_beside_a_strength(path):
    mood = EDGES.weight.map({1: "friend", -1: "foe"})
    EDGES.assign(weight=1, mood=mood).to_parquet(path, partition_cols=["mood"])


def named(*names):
    def write(path):
        EDGES.set_axis(names, axis=1).to_parquet(path)
        return {"columns": names}

    return write


TABLES = {
    "by a sign": partitioned("valence", weight="valence"),
    "by a weight of an unusual name": partitioned("amount", weight="amount"),
    "by a sign beside a strength": by_sign_beside_a_strength,
    "by the source": partitioned("src"),
    "by an end of an unusual name, and the weight": partitioned(
        "who", "weight", src="who", dst="b"
    ),
    "by a day": with_columns(["day"], day=range(len(EDGES))),
    "by a source that is no end": with_columns(["source"], source="twitter"),
    "nanoseconds": with_columns(seen=pd.Timestamp("2026-01-01 00:00:00.000000001")),
    "the end of time": with_columns(
        until=datetime.date(9999, 12, 31),
        expires=pd.Series([datetime.datetime(9999, 12, 31)] * len(EDGES), dtype="datetime64[us]"),
    ),
    "categories": with_columns(src=EDGES.src.astype("category")),
    "dots, spaces and backquotes": named("edge.from", "to `whom`", "edge.weight"),
}
