"""Tables whose rows lie with Spark's executors: write them as Parquet, or make a DataFrame."""

import uuid
from collections.abc import Iterator
from functools import partial, reduce
from operator import add
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from factions.core.matrix import Block
from factions.core.native import thread_limit, thread_map
from factions.graph.signed import SignedGraph
from factions.io.results import folder
from factions.io.storage.paths import StoragePath
from factions.pipeline.handover import PartitionedTable, Tables, TableStream, write_tables
from factions.runtime.protocol import TO_DRIVER, Message
from factions.runtime.spark import frames
from factions.runtime.spark.types import with_spark_types
from factions.runtime.spark.workspace import Workspace


def readable_by_spark(tables: Tables | TableStream) -> Tables | TableStream:
    """Cast attributes, which may have any of Arrow's types. A partitioned table has none."""

    def cast(part: Tables) -> dict[str, Any]:
        return {
            n: t if isinstance(t, PartitionedTable) else with_spark_types(t)
            for n, t in part.items()
        }

    return TableStream(map(cast, tables.parts)) if isinstance(tables, TableStream) else cast(tables)


def write(workspace: Workspace, tables: Tables | TableStream, home: StoragePath) -> folder.Files:
    """Write each table into a folder of its name, and return the names of the files in order."""
    if isinstance(tables, TableStream):
        return write_tables(tables, home)
    parted = {name: table for name, table in tables.items() if isinstance(table, PartitionedTable)}
    if workspace.is_mounted(home) or not parted:
        files = _write_directly(workspace, parted, home)
    else:
        files = _write_as_frames(workspace, parted, home)
    rest = {
        n: parted[n].schema.empty_table() if n in parted else t
        for n, t in tables.items()
        if not files.get(n)
    }
    return files | write_tables(rest, home)


def _write_as_frames(
    workspace: Workspace, tables: dict[str, PartitionedTable], home: StoragePath
) -> folder.Files:
    def write_one(name: str) -> list[str]:
        batches, parts, schema = tables[name]
        return frames.write_parts(workspace, frames.to_frame(batches, schema, parts), home / name)

    with thread_limit(len(tables)):  # Spark plans one job while it runs another
        return dict(zip(tables, thread_map(write_one, tables), strict=True))


def _write_directly(
    workspace: Workspace, tables: dict[str, PartitionedTable], home: StoragePath
) -> folder.Files:
    """Let tasks write all tables to a shared disk in one stage, without a shuffle for order.

    Each attempt of a task writes other files, and only those that committed tasks name are kept.
    """

    def visit(table: str, key: int, batch: pa.RecordBatch) -> Iterator[Message]:
        (home / table).make_folder()
        name = f"part-{key:05}-{uuid.uuid4().hex}.parquet"
        with (home / table / name).create() as file:
            pq.write_table(pa.Table.from_batches([batch]), file)
        yield TO_DRIVER, key, (table, name, len(batch))

    for name in tables:
        workspace.make_folder(home / name)
    reports = [table.batches.map(partial(visit, name)) for name, table in tables.items()]
    written = reduce(add, reports).collect() if reports else []
    arrived = sum(rows for table, name, rows in written if (home / table / name).exists())
    workspace.check_rows(arrived, sum(rows for *_, rows in written))
    return {table: [name for owner, name, _ in written if owner == table] for table in tables}


def edge_frame(graph: SignedGraph) -> Any:
    """Return src, dst and weight. Spark joins the ids on, so no one machine needs them all."""
    shards, arcs, bounds = graph.shards, graph.view == "arcs", graph.shards.bounds
    edge_schema = pa.schema({"src": pa.int32(), "dst": pa.int32(), "weight": pa.float64()})
    name_schema = pa.schema({"vertex": pa.int32(), "name": shards.id_type})

    def edges(key: int, block: Block) -> Iterator[Message]:
        yield "edges", key, pa.record_batch(list(block.entries(arcs)), schema=edge_schema)

    def names(key: int, ids: pa.Array) -> Iterator[Message]:
        vertices = np.arange(*bounds[key : key + 2], dtype=np.int32)
        yield "names", key, pa.record_batch([vertices, ids], schema=name_schema)

    frame = frames.to_frame(shards.blocks.map(edges), edge_schema)
    for end in ("src", "dst"):
        named = frames.to_frame(shards.names.map(names), name_schema).toDF(end, "name")
        frame = frame.join(named, end).drop(end).withColumnRenamed("name", end)
    return frame.select("src", "dst", "weight")
