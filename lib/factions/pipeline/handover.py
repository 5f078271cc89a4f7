"""From a job's tables to its result folder, and to what the caller gets back."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from factions.core.matrix import Entries
from factions.core.progress import is_preview
from factions.graph.signed import SignedGraph
from factions.io.results import folder
from factions.io.results.reading import read_files
from factions.io.storage.paths import StoragePath
from factions.result import Result
from factions.runtime.protocol import Dataset


class PartitionedTable(NamedTuple):
    """A table that lies with the executors: record batches, under the keys of its parts."""

    batches: Dataset
    parts: int
    schema: pa.Schema

    @staticmethod
    def pieces(table: pa.Table) -> Iterator[pa.RecordBatch]:
        """Return a part as the batches to send. Each becomes one file."""
        return iter(table.combine_chunks().to_batches() if len(table) else [])


class TableStream(NamedTuple):
    """Tables whose parts come one after another. The record of the run is whole once they have."""

    parts: Iterator[Mapping[str, pa.Table]]

    def write(self, home: StoragePath) -> folder.Files:
        """Write each part. An empty one may lack its types, so it is kept only if all are empty."""
        empty, written = {}, defaultdict[str, list[str]](list)
        for part in self.parts:
            for name, table in part.items():
                empty[name] = table
                if len(table):
                    written[name].append(folder.write_table(table, home / name, len(written[name])))
        for name in empty.keys() - written.keys():
            written[name].append(folder.write_table(empty[name], home / name))
        return dict(written)

    def joined(self) -> dict[str, pa.Table]:
        """Return each table whole."""
        found = defaultdict(list)
        for part in self.parts:
            for name, table in part.items():
                found[name].append(table)
        return {n: pa.concat_tables([t for t in ts if len(t)] or ts[:1]) for n, ts in found.items()}


Tables = Mapping[str, pa.Table | PartitionedTable]


def collect_table(table: pa.Table | PartitionedTable) -> pa.Table:
    """Return a table in the driver's memory."""
    if isinstance(table, PartitionedTable):
        return pa.Table.from_batches(table.batches.collect(), table.schema)
    return table


def as_pandas(table: pa.Table) -> pd.DataFrame:
    """Return a table as a DataFrame in which integer columns with nulls stay integers."""
    frame = table.to_pandas()
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_integer(column.type) and (column.null_count or name == "other_track"):
            frame[name] = column.to_pandas(types_mapper={column.type: pd.Int64Dtype()}.get)
    return frame


def write_tables(tables: Mapping[str, pa.Table] | TableStream, home: StoragePath) -> folder.Files:
    """Write tables from the driver, and return the names of their files."""
    return (tables if isinstance(tables, TableStream) else TableStream(iter([tables]))).write(home)


def from_memory(
    tables: Tables | TableStream, record: dict[str, Any], claim: folder.Claim | None
) -> Result[Any]:
    """Write the driver's tables to the claimed folder, if there is one, and return them."""
    if claim is not None:
        files = claim.commit(partial(write_tables, tables), record)
        if isinstance(tables, TableStream):
            return from_files(claim.folder, files, record)
    whole = tables.joined() if isinstance(tables, TableStream) else tables
    return Result(**{name: as_pandas(table) for name, table in whole.items()}, run=record)


def from_files(home: StoragePath, files: folder.Files, record: dict[str, Any]) -> Result[Any]:
    """Read a result back from its files. A command that only previews it needs the first."""
    most = 1 if is_preview() else None
    tables = {
        name: read_files([home / name / part for part in parts[:most]])
        for name, parts in files.items()
    }
    return from_memory(tables, record, None)


def edge_table(graph: SignedGraph) -> pa.Table:
    """Return src, dst and weight of all edges, under the users' ids, in the driver."""
    arcs = graph.view == "arcs"
    src, dst, weight = Entries.concat(graph.shards.scan(lambda block: block.entries(arcs)))
    return pa.table({"src": graph.names.take(src), "dst": graph.names.take(dst), "weight": weight})
