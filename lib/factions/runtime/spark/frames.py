"""DataFrames: a look at the user's, and result tables that executors write and read lazily."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema, to_arrow_type

from factions.graph.signed import SignedGraph
from factions.io.edges.parquet import footer
from factions.io.storage.paths import StoragePath
from factions.runtime.protocol import Dataset
from factions.runtime.spark import messages, tasks
from factions.runtime.spark.codec import decode, encode
from factions.runtime.spark.dataset import SparkDataset
from factions.runtime.spark.workspace import Workspace, committed_files

_PLAIN = T.NumericType, T.StringType, T.BooleanType, T.CharType, T.VarcharType


def by_position(frame: DataFrame) -> DataFrame:
    """To Spark, a dot or a backquote in a name is syntax, even inside mapInArrow."""
    return frame.toDF(*(f"c{at}" for at in range(len(frame.columns))))


def plain_head(frame: DataFrame, rows: int) -> pa.Table:
    """Numbers and text; other columns are null. Python cannot hold every time that Spark can."""
    fields = by_position(frame).schema.fields
    kept = (f.name if isinstance(f.dataType, _PLAIN) else f"NULL AS {f.name}" for f in fields)
    plain = by_position(frame).selectExpr(*kept)
    found = plain.limit(rows).collect()
    kinds = (to_arrow_type(field.dataType) for field in plain.schema.fields)
    columns = [pa.array([row[at] for row in found], kind) for at, kind in enumerate(kinds)]
    return pa.table(columns, frame.columns)


def to_arrow(frame: DataFrame) -> pa.Table:
    """Return all rows and columns, as `DataFrame.toArrow` does from Spark 4.0 on."""

    def task(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        return (pa.record_batch([[encode(batch)]], ["rows"]) for batch in batches)

    fields = by_position(frame).schema.fields
    kept = (f.name if _fits_arrow(f.dataType) else f"string({f.name}) AS {f.name}" for f in fields)
    plain = by_position(frame).selectExpr(*kept)
    schema = to_arrow_schema(plain.schema)
    rows = tasks.map_partitions(plain, task, "rows binary").collect()
    tables = [pa.Table.from_batches([decode(row[0])]).cast(schema) for row in rows]
    return pa.concat_tables(tables or [schema.empty_table()]).rename_columns(frame.columns)


def _fits_arrow(kind: T.DataType) -> bool:
    try:
        to_arrow_type(kind)
    except TypeError:
        return False
    return True


def write_parts(batches: Dataset, parts: int, schema: pa.Schema, table: StoragePath) -> list[str]:
    """Write a file for each key, and return their names, which sort as the keys do."""
    assert isinstance(batches, SparkDataset)

    def task(found: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        return (message[-1] for message in messages.from_batches(found))

    grouped = tasks.partition_by_key(batches.rows, range(parts), parts)
    frame = tasks.map_partitions(grouped, task, from_arrow_schema(schema))
    workspace = batches.workspace
    written = workspace.write(frame, table, {})
    files = committed_files(table, workspace.read(table, frame.schema))
    workspace.check_rows(sum(footer(file).num_rows for file in files), written)
    return [file.base for file in files]


def read_parts(workspace: Workspace, table: StoragePath, files: list[str]) -> DataFrame:
    stored = footer(table / files[0]).schema.to_arrow_schema()
    frame = workspace.read(table, from_arrow_schema(stored, prefer_timestamp_ntz=True))
    if len(files) == 1 or "period" in frame.columns:
        return frame
    # Spark reads the largest file first, and the best gangs belong on top.
    within = [F.col("side"), F.desc("weight")] if "side" in frame.columns else []
    return frame.orderBy("group", *within)


def edge_frame(graph: SignedGraph) -> DataFrame:
    """src, dst and weight. Spark joins the names on, so no one machine needs them all."""
    split = graph.shards
    arcs, bounds = graph.view == "arcs", split.bounds

    def table(flow: Dataset, rows: Callable[[int, Any], list[Any]], schema: pa.Schema) -> DataFrame:
        def task(found: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for _, key, _, value in messages.from_batches(found):
                yield pa.record_batch(rows(key, value), schema=schema)

        assert isinstance(flow, SparkDataset)
        return tasks.map_partitions(flow.rows, task, from_arrow_schema(schema))

    def numbered(key: int, names: pa.Array) -> list[Any]:
        return [np.arange(*bounds[key : key + 2], dtype=np.int32), names]

    kinds = pa.schema({"src": pa.int32(), "dst": pa.int32(), "weight": pa.float64()})
    frame = table(split.blocks, lambda _, block: list(block.entries(arcs)), kinds)
    for end in ("src", "dst"):
        names = table(split.names, numbered, pa.schema({end: pa.int32(), "name": split.id_type}))
        frame = frame.join(names, end).drop(end).withColumnRenamed("name", end)
    return frame.select("src", "dst", "weight")
