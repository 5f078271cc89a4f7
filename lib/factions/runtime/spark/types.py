"""Arrow's types, as Spark can read them from Parquet and save them in any catalog."""

import pyarrow as pa

# What Spark makes of the types that it lacks.
WIDER = {
    pa.uint8(): pa.int16(),
    pa.uint16(): pa.int32(),
    pa.uint32(): pa.int64(),
    pa.uint64(): pa.decimal128(20),
    pa.large_string(): pa.string(),
    pa.large_binary(): pa.binary(),
}
# It cannot read these as they are stored.
_RECAST = {pa.float16(): pa.float32(), pa.date64(): pa.date32(), pa.null(): pa.string()}
_SHARED = {pa.bool_(), pa.float32(), pa.float64(), pa.date32(), pa.string(), pa.binary()}


def with_spark_types(table: pa.Table) -> pa.Table:
    """Cast each column to its nearest type in Spark, or to text if there is none."""
    return pa.table([_converted(column) for column in table.columns], table.column_names)


def _converted(column: pa.ChunkedArray) -> pa.ChunkedArray | pa.Array:
    if (kind := _nearest(column.type)) is not None:
        return column.cast(kind, safe=False)  # Spark's timestamps end at microseconds
    values = column.to_pandas().astype(object)
    return pa.array(values.map(str, na_action="ignore"), pa.string(), from_pandas=True)


def _nearest(kind: pa.DataType) -> pa.DataType | None:
    if isinstance(kind, pa.BaseExtensionType):
        return None
    if pa.types.is_dictionary(kind):
        return _nearest(kind.value_type)
    if pa.types.is_timestamp(kind):
        return pa.timestamp("us", kind.tz)
    if pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind):
        return None if (item := _nearest(kind.value_type)) is None else pa.list_(item)
    if pa.types.is_struct(kind):
        fields = {field.name: _nearest(field.type) for field in kind}
        return pa.struct(fields) if fields and None not in fields.values() else None
    if kind in _SHARED or pa.types.is_signed_integer(kind) or pa.types.is_decimal128(kind):
        return kind
    return (WIDER | _RECAST).get(kind)
