"""Sample or collect a user's DataFrame, and make DataFrames of a result's tables."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql import types as T
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema, to_arrow_type

from factions.io.edges.parquet import footer
from factions.io.results.folder import Files
from factions.io.storage.paths import StoragePath
from factions.runtime.protocol import Dataset
from factions.runtime.spark import messages, tasks
from factions.runtime.spark.codec import decode, encode
from factions.runtime.spark.dataset import SparkDataset
from factions.runtime.spark.workspace import Workspace, committed_files, literal

_PLAIN = T.NumericType, T.StringType, T.BooleanType, T.CharType, T.VarcharType


def by_position(frame: DataFrame) -> DataFrame:
    """Name the columns c0, c1 and so on, since Spark takes a dot or a backquote for syntax."""
    return frame.toDF(*(f"c{at}" for at in range(len(frame.columns))))


def plain_head(frame: DataFrame, rows: int) -> pa.Table:
    """Return the first rows, with nulls for all but numbers and text: some times break Python."""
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


def to_frame(batches: Dataset, schema: pa.Schema, parts: int | None = None) -> DataFrame:
    """Return the rows of a dataset of record batches. With `parts`, key i is partition i."""
    assert isinstance(batches, SparkDataset)
    if parts is not None:
        rows = tasks.partition_by_key(batches.rows, range(parts), parts)
        batches = SparkDataset(batches.workspace, (rows,))
    return tasks.map_partitions(batches.rows, _values, from_arrow_schema(schema))


def _values(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    return (value for *_, value in messages.from_batches(batches))


def write_parts(workspace: Workspace, frame: DataFrame, table: StoragePath) -> list[str]:
    """Write a file for each partition, and return their names, which sort as the partitions do."""
    written = workspace.write(frame, table, {})
    files = committed_files(table, workspace.read(table, frame.schema))
    workspace.check_rows(sum(footer(file).num_rows for file in files), written)
    return [file.base for file in files]


def read_tables(spark: SparkSession, home: StoragePath, files: Files) -> dict[str, Any]:
    """Return the tables of a result as DataFrames."""
    return {name: _read_parts(spark, home / name, parts) for name, parts in files.items()}


def _read_parts(spark: SparkSession, table: StoragePath, files: list[str]) -> DataFrame:
    """Return the named files of a result's table as a DataFrame."""
    stored = footer(table / files[0]).schema.to_arrow_schema()
    reader = spark.read.schema(from_arrow_schema(stored, prefer_timestamp_ntz=True))
    frame = reader.parquet(*(literal((table / file).uri) for file in files))
    if len(files) == 1 or "period" in frame.columns:
        return frame
    # Spark reads the largest file first, and the best gangs belong on top.
    within = [F.col("side"), F.desc("weight")] if "side" in frame.columns else []
    return frame.orderBy("group", *within)
