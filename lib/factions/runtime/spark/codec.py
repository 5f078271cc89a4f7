"""Values as bytes, in a form that holds data alone: reading it never calls what the bytes name.

A JSON header describes the value. The raw bytes of its NumPy arrays, and IPC streams of its Arrow
data, follow in the header's order. The only classes that it can name are factions' own named tuples
and dataclasses, whose fields are set without running their code.
"""

import dataclasses
import json
import math
import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import scipy.sparse as sp
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from factions.core import packing
from factions.core.errors import InputError
from factions.core.native import Array

_MAGIC, _LENGTH_BYTES = b"FCT1", 4
# A shorter array would save fewer bytes than it takes time to narrow.
FEWEST_NARROWED = 1_000
_SCALARS = type(None), bool, int, float, str


def _from_signs(bits: Array, shape: tuple[int, ...]) -> Array:
    negative = np.unpackbits(bits, count=math.prod(shape)).reshape(shape)
    return (1 - 2 * negative.view(np.int8)).astype(np.float64)


def _from_three_bytes(low: Array, high: Array) -> Array:
    values = high.astype(np.int32)
    values <<= 16
    values |= low
    return values


def _pairs(items: tuple[Any, ...]) -> dict[Any, Any]:
    return dict(zip(items[::2], items[1::2], strict=True))


# How each kind of value is made from the parts that `_split` gives.
_BUILDERS: dict[str, Callable[..., Any]] = {
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    "dict": lambda *items: _pairs(items),
    "counter": lambda *items: Counter(_pairs(items)),
    "slice": slice,
    "bytes": lambda array: array.tobytes(),
    "scalar": lambda array: array[()],
    "transposed": lambda array: array.T,
    "signs": _from_signs,
    "small floats": lambda array: array.astype(np.float64),
    "three bytes": _from_three_bytes,
    "csr": lambda shape, *arrays: sp.csr_array(arrays, shape),
    "table": lambda stream: pa.ipc.open_stream(pa.py_buffer(stream)).read_all(),
    "batch": lambda stream: pa.ipc.open_stream(pa.py_buffer(stream)).read_next_batch(),
    "array": lambda batch: batch[0],
    "chunked": lambda table: table[0],
    "schema": lambda table: table.schema,
    "type": lambda schema: schema.types[0],
    "record": lambda name, *values: _record(name, values),
}


def _split(value: Any) -> tuple[Any, ...] | None:
    """Return the value's kind and its parts, or None for an array that is stored as it is."""
    kind: Any = type(value)
    if kind is np.ndarray and not value.dtype.hasobject:
        return _split_array(value)
    if kind in (list, tuple):
        return kind.__name__, *value
    if kind in (dict, Counter):
        return kind.__name__.lower(), *(part for pair in value.items() for part in pair)
    if fields := _fields(kind):
        return "record", _name(kind), *(getattr(value, f) for f in fields)
    match value:
        case np.generic():
            return "scalar", np.asarray(value)
        case slice():
            return "slice", value.start, value.stop, value.step
        case bytes():
            return "bytes", np.frombuffer(value, np.uint8)
        case sp.csr_array():
            return "csr", value.shape, value.data, value.indices, value.indptr
        case pa.Table():
            return "table", _ipc_stream(value)
        case pa.RecordBatch():
            return "batch", _ipc_stream(value)
        case pa.Array():
            return "array", pa.record_batch([value], [""])
        case pa.ChunkedArray():
            return "chunked", pa.table([value], [""])
        case pa.Schema():
            return "schema", value.empty_table()
        case pa.DataType():
            return "type", pa.schema({"": value})
    raise TypeError(
        f"A task cannot send {value!r:.60}, a {kind.__name__}. Send numbers, text, arrays or Arrow "
        "data, in lists, tuples, dicts, or factions' named tuples and dataclasses."
    )


def _split_array(values: Array) -> tuple[Any, ...] | None:
    """Bytes cost more to move than to drop. Most weights are signs, and most vertices are low."""
    if values.flags.f_contiguous and not values.flags.c_contiguous:
        return "transposed", values.T
    if values.size <= FEWEST_NARROWED:
        return None
    if values.dtype == np.int32 and values.view(np.uint32).max() < 1 << 24:
        return "three bytes", values.astype(np.uint16), (values >> 16).astype(np.uint8)
    if values.dtype == np.float64:
        with np.errstate(invalid="ignore"):
            narrow = values.astype(np.int8)
        if np.array_equal(narrow, values):
            if (np.abs(narrow) == 1).all():
                return "signs", np.packbits(narrow < 0), narrow.shape
            return "small floats", narrow
    return None


def _ipc_stream(data: pa.Table | pa.RecordBatch) -> Array:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, data.schema) as writer:
        writer.write(data)
    return np.frombuffer(sink.getvalue(), np.uint8)


@cache
def _fields(kind: type) -> tuple[str, ...]:
    """Return the fields of a named tuple or dataclass of factions, and none of any other class."""
    if not kind.__module__.startswith("factions."):
        return ()
    if dataclasses.is_dataclass(kind):
        return tuple(field.name for field in dataclasses.fields(kind))
    return getattr(kind, "_fields", ()) if issubclass(kind, tuple) else ()


@cache
def _record_class(name: str) -> Any:
    # This leaves out factions.__main__, the one module that does something when it is imported.
    if named := re.fullmatch(r"(factions(?:\.[a-z]\w*)+)\.(\w+)", name):
        kind = getattr(import_module(named[1]), named[2])
        if isinstance(kind, type) and _fields(kind):
            return kind
    raise ValueError(f"{name} is no record of factions")


def _record(name: str, values: tuple[Any, ...]) -> Any:
    kind = _record_class(name)
    if issubclass(kind, tuple):
        return kind._make(values)
    record = object.__new__(kind)
    for field, value in zip(_fields(kind), values, strict=True):
        object.__setattr__(record, field, value)
    return record


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"


def _is_columns(value: Any) -> bool:
    """Return whether a value is a ragged table of plain numbers.

    A shuffle sends one from every partition to every other, so they have a quicker form.
    """
    kind: Any = type(value)
    return "lengths" in _fields(kind) and all(
        type(column) is np.ndarray and column.ndim == 1 and column.dtype.kind in "biuf"
        for column in value
    )


def _write_columns(columns: Any, arrays: list[Any]) -> list[Any]:
    """Add the columns' bytes to `arrays`, and return a description of each."""
    described = []
    for column in columns:
        described.append([column.dtype.str, len(column)])
        if len(column) > FEWEST_NARROWED and column.dtype in packing.KINDS:
            column, *packed = packing.pack(column)
            described[-1] += packed
        arrays.append(np.ascontiguousarray(column))
    return described


def _read_column(stream: BinaryIO, kind: str, count: int, *packed: int) -> Array:
    if not packed:
        return _read_bytes(stream, count * np.dtype(kind).itemsize).view(kind)
    least, width = packed
    words = _read_bytes(stream, 4 * packing.words_for(count, width)).view(np.uint32)
    return packing.unpack(words, least, width, count, np.dtype(kind))


def _read_bytes(stream: BinaryIO, count: int) -> Array:
    raw = np.empty(count, np.uint8)
    if count and stream.readinto(raw.data) != count:  # type: ignore[attr-defined]
        raise ValueError("it ends too soon")
    return raw


def encode(value: Any) -> bytes:
    arrays: list[Any] = []

    def describe(value: Any) -> Any:
        if type(value) in _SCALARS:
            return value
        if _is_columns(value):
            return ["columns", _name(type(value)), *_write_columns(value, arrays)]
        if (parts := _split(value)) is not None:
            return [parts[0], *map(describe, parts[1:])]
        arrays.append(value.ravel().view(np.uint8).data)
        return ["raw", describe(dtype_to_descr(value.dtype)), value.shape]

    header = json.dumps(describe(value), separators=(",", ":")).encode()
    return b"".join([_MAGIC, len(header).to_bytes(_LENGTH_BYTES, "little"), header, *arrays])


def decode(encoded: bytes | pa.Buffer) -> Any:
    return read(pa.BufferReader(encoded))


def read(stream: BinaryIO) -> Any:
    """Decode the next value of a stream. Each array is writable, and has memory of its own."""

    def build(described: Any) -> Any:
        if type(described) is not list:
            return described
        kind, *parts = described
        if kind == "columns":
            return _record(parts[0], tuple(_read_column(stream, *each) for each in parts[1:]))
        if kind != "raw":
            return _BUILDERS[kind](*map(build, parts))
        dtype, shape = descr_to_dtype(build(parts[0])), parts[1]
        raw = _read_bytes(stream, math.prod(shape) * dtype.itemsize)
        return raw.view(dtype).reshape(shape)  # NumPy refuses to view bytes as objects

    try:
        if stream.read(len(_MAGIC)) != _MAGIC:
            raise ValueError("it has another format")
        length = int.from_bytes(stream.read(_LENGTH_BYTES), "little")
        return build(json.loads(stream.read(length)))
    except (ValueError, TypeError, LookupError, AttributeError, ImportError) as error:
        raise InputError(
            f"A work file is damaged, or factions did not write it ({error!r}). Remove the work "
            "folder, which is _unfinished in `--out` unless `--work-dir` names one, and run again."
        ) from None
