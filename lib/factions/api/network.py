"""Load a network once, and ask it many things."""

import html
import weakref
from contextlib import ExitStack
from functools import cached_property
from typing import Generic, TypeAlias

import pandas as pd

from factions.api.running import engines
from factions.api.running.inputs import ARCS_IF_DIRECTED, EDGES_ALWAYS, Input, Loaded, counted
from factions.api.running.options import RunOptions
from factions.core.native import thread_limit
from factions.core.types import (
    Columns,
    EngineName,
    Giving,
    Graph,
    Matrix,
    Merge,
    Scale,
    Signs,
    Table,
)
from factions.io.storage.paths import Location, resolving_uris
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES


class Network(Loaded, Generic[Table]):
    """What `load` gives. Every function takes it in place of an input.

    On Spark it keeps work files until it is closed or collected, or Python ends.
    """

    def __init__(self, source: Input, resources: ExitStack) -> None:
        self._input, self._release = source, weakref.finalize(self, resources.close)
        self._graph = source.graph(source.view(EDGES_ALWAYS))
        self._described = source.described(self._graph)

    @property
    def counts(self) -> dict[str, int]:
        """Vertices, edges by sign, and the rows that were read, dropped and merged."""
        return dict(self._graph.counts)

    @property
    def notes(self) -> list[str]:
        """Warnings about how it was read. Every result repeats them."""
        return list(self._graph.memo["notes"])

    @property
    def directed(self) -> bool:
        return bool(self._described["directed"])

    @cached_property
    def edges(self) -> Table:
        """`src, dst, weight` after merging: each edge once, or each arc of a directed network."""
        source = self._open
        with resolving_uris(source.engine.resolver):
            edges: Table = source.engine.edge_table(source.graph(source.view(ARCS_IF_DIRECTED)))
        return edges

    def close(self) -> None:
        self._input = None
        self._release()

    def __enter__(self) -> "Network[Table]":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Network: {counted(self.counts, 'edges')}>"

    def _repr_html_(self) -> str:
        kind = "directed" if self.directed else "undirected"
        origin = "Read from {source} as {read_as}".format_map(self._described)
        lines = counted(self.counts, "edges"), f"{origin}; {kind}.", *self.notes
        text = "".join(f"<p>{html.escape(line)}</p>" for line in lines)
        return f'<div class="tex2jax_ignore mathjax_ignore">{text}</div>'


Data: TypeAlias = Location | Matrix | Graph | pd.DataFrame | Giving[Table] | Network[Table]


def load(
    data: Location | Matrix | Graph | Table,
    *,
    engine: EngineName | None = None,
    work_dir: Location | None = None,
    threads: int | None = None,
    directed: bool | None = None,
    format: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    skip_lines: int | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
    signs: Signs | None = None,
    merge: Merge = ReadOptions.merge,
    weights: Scale = ReadOptions.weights,
) -> Network[Table]:
    """Read a network once, so that each question to it costs only its search.

    `data` is a path or URI, a pandas or Spark DataFrame, a scipy matrix or a networkx graph. On
    Spark it may also be `table:NAME` or a Delta folder, and a cluster needs `work_dir`. How a file
    is written is worked out from its content: the keywords from `directed` on override each guess.

    >>> network = load("sample:wordnet")
    >>> network.counts["vertices"], list(network.edges)
    (19439, ['src', 'dst', 'weight'])
    """
    run = RunOptions(engine=engine, work_dir=work_dir, threads=threads)
    reading = ReadOptions(
        directed=directed,
        format=format,
        delimiter=delimiter,
        encoding=encoding,
        header=header,
        columns=columns,
        decimal=decimal,
        comments=comments,
        skip_lines=skip_lines,
        sheet=sheet,
        skip_bad_rows=skip_bad_rows,
        signs=signs,
        merge=merge,
        weights=weights,
    )
    with ExitStack() as resources, thread_limit(threads):
        runner = resources.enter_context(
            engines.opened(run, [data], graphframes=True, lasting=True)
        )
        with resolving_uris(runner.resolver):
            given = runner.recognise(data, reading, EDGES)
            resources.enter_context(runner.working(run, None))
            source = Input(runner, given, reading, run, lasting=True)
            source.graph(source.view(EDGES_ALWAYS))
        return Network(source, resources.pop_all())
