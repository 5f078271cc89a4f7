"""Between the ids of a two-mode network and its vertices' names. See `io/edges/modes.py`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.errors import InputError, quoted
from factions.core.ids import indices_of
from factions.graph.signed import SignedGraph
from factions.io.edges.modes import MODES, plain_ids, split_modes, with_mode
from factions.pipeline.handover import PartitionedTable, Tables, TableStream
from factions.runtime.protocol import Message


def names_of(ids: pa.Array, names: pa.Array, where: str) -> pa.Array:
    """Return the names that a user's ids stand for. One that both modes have must say its mode."""
    found = ids.cast(pa.string())
    forms = [with_mode(mode, ids) for mode in MODES]
    is_named, *is_known = (indices_of(names, form) >= 0 for form in (found, *forms))
    if len(both := np.flatnonzero(is_known[0] & is_known[1] & ~is_named)):
        id, source, target = (quoted(form[both[0]]) for form in (found, *forms))
        raise InputError(
            f"{where}: {id} is both a source and a target. Write {source} or {target}."
        )
    for form, known in zip(forms, is_known, strict=True):
        found = pc.if_else(known & ~is_named, form, found)
    return found


def with_plain_ids(tables: Tables | TableStream, as_text: bool) -> Tables | TableStream:
    """Return a result's tables as the user gets them."""

    def split_part(name: str, key: int, batch: pa.RecordBatch) -> Iterator[Message]:
        pieces = PartitionedTable.pieces(split_modes(pa.Table.from_batches([batch]), as_text))
        return ((name, key, piece) for piece in pieces)

    def split(name: str, table: Any) -> Any:
        if not isinstance(table, PartitionedTable):
            return split_modes(table, as_text)
        schema = split_modes(table.schema.empty_table(), as_text).schema
        return PartitionedTable(table.batches.map(partial(split_part, name)), table.parts, schema)

    def split_all(part: Tables) -> dict[str, Any]:
        return {name: split(name, table) for name, table in part.items()}

    return (
        TableStream(map(split_all, tables.parts))
        if isinstance(tables, TableStream)
        else split_all(tables)
    )


def with_plain_names(graph: SignedGraph) -> SignedGraph:
    """Return a graph whose vertices have their ids for names, which only a list of edges allows."""
    as_text, whole = bool(graph.tally["text_ids"]), graph.whole
    names = graph.shards.names.map(lambda key, own: [("names", key, plain_ids(own, as_text))])
    shards = replace(graph.shards, names=names, id_type=pa.string() if as_text else pa.int64())
    whole = whole and whole._replace(names=plain_ids(whole.names, as_text))
    return replace(graph, shards=shards, whole=whole)
