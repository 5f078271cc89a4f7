"""Tables whose rows lie with Spark's executors: write them as Parquet, or make a DataFrame."""

import uuid
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from factions.api.running.handover import PartitionedTable, Tables, TableStream
from factions.core.matrix import Block
from factions.core.native import thread_limit, thread_map
from factions.graph.signed import SignedGraph
from factions.io.results import folder
from factions.io.storage.paths import StoragePath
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
        return tables.write(home)

    def write_one(name: str) -> list[str]:
        if not isinstance(table := tables[name], PartitionedTable):
            return [folder.write_table(table, home / name)]
        if workspace.is_mounted(home):
            files = _write_directly(workspace, table, home / name)
            return files or [folder.write_table(table.schema.empty_table(), home / name)]
        frame = frames.to_frame(table.batches, table.schema, table.parts)
        return frames.write_parts(workspace, frame, home / name)

    with thread_limit(len(tables)):  # Spark plans one job while it runs another
        return dict(zip(tables, thread_map(write_one, tables), strict=True))


def _write_directly(workspace: Workspace, table: PartitionedTable, path: StoragePath) -> list[str]:
    """Let tasks write to a shared disk, without the shuffle that Spark's writer needs for order.

    Each attempt of a task writes other files, and only those that committed tasks name are kept.
    """

    def visit(key: int, batch: pa.RecordBatch) -> Iterator[Message]:
        path.make_folder()
        with (path / (name := f"part-{key:05}-{uuid.uuid4().hex}.parquet")).create() as file:
            pq.write_table(pa.Table.from_batches([batch]), file)
        yield TO_DRIVER, key, (name, len(batch))

    written = table.batches.map(visit).collect()
    arrived = sum(rows for name, rows in written if (path / name).exists())
    workspace.check_rows(arrived, sum(rows for _, rows in written))
    return [name for name, _ in written]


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
