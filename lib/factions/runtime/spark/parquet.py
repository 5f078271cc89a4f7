"""Two ways for executors to read Parquet: by themselves, or through Spark's reader."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from factions.core.native import thread_map
from factions.io.edges.parquet import ParquetSource, Part, footer, rows_of
from factions.io.edges.rows import Rows
from factions.io.edges.typed import Selection
from factions.io.storage.stores import RemoteStore
from factions.io.tables.partitions import Partitions
from factions.runtime.spark.types import WIDER
from factions.runtime.spark.workspace import literal

# A task reads row groups of up to this many rows together.
ROWS_PER_TASK = 2_500_000
Share = list[tuple[Part, list[int]]]


def by_row_groups(
    spark: SparkSession, source: ParquetSource
) -> tuple[DataFrame, Callable[[pa.RecordBatch], Iterator[Rows]]]:
    """Return task numbers and their reader. Spark's would turn columns into rows and back."""
    shares: list[Share] = [[]]
    rows = 0
    for part, found in zip(source.parts, thread_map(footer, source.files), strict=True):
        for group in range(found.num_row_groups):
            if rows and rows + found.row_group(group).num_rows > ROWS_PER_TASK:
                shares.append([])
                rows = 0
            if not shares[-1] or shares[-1][-1][0] is not part:
                shares[-1].append((part, []))
            shares[-1][-1][1].append(group)
            rows += found.row_group(group).num_rows
    return spark.range(0, len(shares), 1, len(shares)), partial(_decode, source.selection, shares)


def _decode(selection: Selection, shares: list[Share], numbers: pa.RecordBatch) -> Iterator[Rows]:
    for number in numbers[0].to_pylist():
        for part, groups in shares[number]:
            yield from rows_of(part, selection, groups)


def as_frame(spark: SparkSession, source: ParquetSource) -> DataFrame | None:
    """Return only the selected columns, since Spark refuses some types even if nobody reads them.

    Return None if the files differ in those columns, or Spark would not read one as it was written.
    """
    constants = {name: value.type for name, value in source.parts[0].constants.items()}
    # pyarrow escapes each byte of a letter such as é, and Spark takes each for a letter.
    if constants and any(re.search("%[89A-Fa-f]", file.path) for file in source.files):
        return None
    stored = [name for name in source.selection.names if name not in constants]
    schemas = [source.schema]  # where each footer would cost a whole file, Spark checks the rest
    if not isinstance(source.base.store, RemoteStore):
        schemas = [found.schema.to_arrow_schema() for found in thread_map(footer, source.files)]
    folders = list(Partitions.of(source.base, source.files).columns) if constants else []
    if any(_is_ambiguous(source.selection, [*schema.names, *folders]) for schema in schemas):
        return None
    kinds = {tuple(_kind(schema, name) for name in stored) for schema in schemas}
    if len(kinds) > 1 or None in (kind := kinds.pop()):
        return None
    reader = spark.read.schema(
        from_arrow_schema(pa.schema(dict(zip(stored, kind, strict=True)) | constants))
    )
    if constants:
        reader = reader.option("basePath", source.base.uri)
    return reader.parquet(*(literal(file.uri) for file in source.files))


def _is_ambiguous(selection: Selection, names: list[str]) -> bool:
    """Spark ignores the case of a name. It refuses twin columns, and lets a folder hide one."""
    counts = Counter(name.lower() for name in names)
    return any(counts[name.lower()] > 1 for name in selection.names)


def _kind(schema: pa.Schema, name: str) -> pa.DataType | None:
    if name not in schema.names:
        return None
    kind = schema.field(name).type
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    kind = WIDER.get(kind, kind)
    plain = pa.types.is_integer(kind) or pa.types.is_decimal(kind)
    return kind if plain or kind in (pa.string(), pa.float32(), pa.float64(), pa.bool_()) else None
