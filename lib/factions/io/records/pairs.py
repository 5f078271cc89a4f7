"""Read the pairs of vertices whose signs are to be predicted, in their order."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.core.arrow import is_missing
from factions.core.errors import InputError, quoted
from factions.core.ids import indices_of, to_common_type
from factions.core.native import Array
from factions.io.edges.sources import open_source
from factions.io.tables.files import is_location
from factions.io.tables.objects import from_arrow_stream
from factions.io.tables.options import Columns, ReadOptions
from factions.io.tables.roles import NO_WEIGHTS, PAIRS
from factions.io.tables.spellings import normalize_whole_numbers, plain_name

# The readers' own advice names options, which describe the network and not the pairs.
ADVICE = "Each row needs two vertices, in the columns src and dst or those of `--pair-columns`."


class Pairs(NamedTuple):
    """The two ids of each pair, both as integers or both as text, and how they were read."""

    src: pa.Array
    dst: pa.Array
    read_as: str

    def vertices(self, names: pa.Array) -> Array:
        """Return the indices among `names` of all sources and of all targets, or -1 if absent.

        An id that is not there as it is written may match in its plain form, as 7.0 does 7.
        """
        ids = pa.concat_arrays([self.src, self.dst])
        found = indices_of(names, ids).copy()
        if (absent := found < 0).any() and pa.string() in (names.type, ids.type):
            written = ids.filter(absent).cast(pa.string()).dictionary_encode()
            plain = pa.array(map(plain_name, written.dictionary.to_pylist()), pa.string())
            known = normalize_whole_numbers(names.cast(pa.string()))
            found[absent] = indices_of(known, plain)[written.indices.to_numpy()]
        return found.reshape(2, -1)


class PairTable(NamedTuple):
    """The pairs, and the same table with its header taken for a pair, if it can be read so."""

    pairs: Pairs
    headless: Pairs | None

    @classmethod
    def read(
        cls,
        data: Any,
        network: ReadOptions,
        end_names: Sequence[str] = (),
        columns: Columns | None = None,
    ) -> "PairTable":
        """Read a path, a DataFrame or an iterable of pairs.

        `network` has the edges' options, and `end_names` the names of their two columns of ids.
        `columns` names those of the pairs.
        """
        data = from_arrow_stream(data)
        if not (is_location(data) or isinstance(data, pd.DataFrame)):
            data, network, end_names = _as_frame(data), ReadOptions(two_mode=network.two_mode), ()
        cause = ""
        for options in _ways_to_read(network, end_names, columns):
            try:
                pairs = _read(data, options)
            except InputError as error:
                cause = (
                    error.args[0].replace("`--columns`", "`--pair-columns`")
                    if options.columns in (None, columns)
                    else cause
                )
                continue
            headless = None
            if is_location(data):
                with suppress(InputError):
                    headless = _read(data, replace(options, header=False))
            return cls(pairs, headless)
        raise InputError(f"In the pairs, {cause}", ADVICE)

    def for_network(self, names: pa.Array) -> tuple[Pairs, list[str]]:
        """Return the pairs and any warning, once the vertices have shown what the first row is.

        A first row such as `user1,user2` looks like a header, but is a pair if both are vertices.
        """
        if (other := self.headless) is None or not len(other.src):
            return self.pairs, []
        known = Pairs(other.src[:2], other.dst[:2], "").vertices(names) >= 0
        if len(other.src) > len(self.pairs.src):
            return other if known[:, 0].all() else self.pairs, []
        if known[:, 0].any() or not known.any():
            return self.pairs, []
        return self.pairs, [
            f"Warning: the first row of the pairs, {quoted(other.src[0])} and "
            f"{quoted(other.dst[0])}, names no vertex, and may be a header. If so, make it src,dst."
        ]


def _as_frame(pairs: Any) -> pd.DataFrame:
    if not isinstance(pairs, Iterable):
        raise InputError(
            f"Cannot read pairs from a {type(pairs).__name__}. Pass a path, a DataFrame or a list."
        )
    rows = list(pairs)
    if not all(isinstance(row, tuple | list | np.ndarray) and len(row) == 2 for row in rows):
        raise InputError("pairs must hold two vertices each, as in [('ann', 'bob')].")
    return pd.DataFrame([list(map(_as_id, row)) for row in rows], columns=["src", "dst"])


def _as_id(vertex: Any) -> Any:
    """Name a tuple, a date or a fraction by its text, as the reader of networkx graphs does."""
    if is_missing(vertex):
        return None
    whole = isinstance(vertex, Real) and float(vertex).is_integer()
    return int(vertex) if whole else str(vertex)


def _ways_to_read(
    network: ReadOptions, end_names: Sequence[str], own: Columns | None
) -> list[ReadOptions]:
    """Return options to try in turn: its `own` columns, or the network's and then none.

    The network's encoding, delimiter and comments apply only if the table is unreadable without.
    """
    stated = network.column_list or []
    by_name = list(end_names or stated[:2])
    if len(by_name) < 2 or not all(name and not name.isdigit() for name in by_name):
        by_name = []
    # Positions describe the network's table, so the names src and dst come before them.
    choices = [by_name, ["src", "dst"], stated] if stated else [by_name]
    written = ReadOptions(
        encoding=network.encoding, delimiter=network.delimiter, comments=network.comments
    )
    return [
        replace(options, columns=columns, two_mode=network.two_mode)
        for columns in ([own] if own else [*filter(None, choices), None])
        for options in dict.fromkeys((ReadOptions(), written))
    ]


def _read(data: Any, options: ReadOptions) -> Pairs:
    source = open_source(data, replace(options, directed=True), PAIRS)
    ends = [end for rows in source.batches() for end in rows[:2] if len(end)]
    ends = to_common_type(ends or [pa.array([], pa.int64())] * 2)
    read_as = source.read_as.removesuffix(f", {NO_WEIGHTS}")
    return Pairs(pa.concat_arrays(ends[::2]), pa.concat_arrays(ends[1::2]), read_as)
