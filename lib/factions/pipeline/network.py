"""Load a network once, and ask it many things."""

import html
import weakref
from contextlib import ExitStack
from functools import cached_property
from typing import Generic, TypeAlias, Unpack

import pandas as pd

from factions.core.native import thread_limit
from factions.core.notes import add_notes, gathering_notes
from factions.core.types import (
    ArrowTable,
    EdgeList,
    Graph,
    Matrix,
    SparkInput,
    Table,
)
from factions.io.storage.paths import Location, resolving_uris
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES
from factions.pipeline.inputs import (
    ARCS_IF_DIRECTED,
    EDGES_ALWAYS,
    Input,
    Loaded,
    describe_counts,
    open_engine,
)
from factions.pipeline.keywords import (
    NetworkKeywords,
)
from factions.pipeline.options import NETWORK, RunOptions
from factions.pipeline.signatures import takes


class Network(Loaded, Generic[Table]):
    """A network that has been read. `load` returns one, and the jobs take it as their input.

    On Spark it keeps work files until it is closed or garbage-collected, or Python ends.

    Examples
    --------
    >>> import pandas as pd, factions
    >>> edges = pd.DataFrame({"src": list("aab"), "dst": list("bcc"), "sign": list("+--")})
    >>> with factions.load(edges) as network:
    ...     network.counts["negative"], network.directed
    (2, False)
    """

    def __init__(self, source: Input, resources: ExitStack) -> None:
        self._input, self._release = source, weakref.finalize(self, resources.close)
        self._notes = source.notes
        self._graph = source.graph(source.view(EDGES_ALWAYS))
        self._described = source.described(self._graph)

    @property
    def counts(self) -> dict[str, int]:
        """The numbers of vertices, of edges by sign, and of rows read, dropped and merged."""
        return dict(self._graph.counts)

    @property
    def notes(self) -> list[str]:
        """Warnings about how the input was read. Every result repeats them."""
        return [*self._notes, *self._graph.memo["notes"]]

    @property
    def directed(self) -> bool:
        """Whether the rows were read as arcs."""
        return bool(self._described["directed"])

    @cached_property
    def edges(self) -> Table:
        """The table `src, dst, weight` after merging, with each edge or arc once."""
        source = self._open
        with resolving_uris(source.engine.resolver):
            graph = source.graph(source.view(ARCS_IF_DIRECTED))
            edges: Table = source.engine.edge_table(source.with_ids(graph))
        return edges

    def close(self) -> None:
        """Release the network and remove its work files. No job can use it afterwards.

        Examples
        --------
        >>> import pandas as pd, factions
        >>> edges = pd.DataFrame({"src": list("aab"), "dst": list("bcc"), "sign": list("+--")})
        >>> network = factions.load(edges)
        >>> network.close()
        """
        self._input = None
        self._release()

    def __enter__(self) -> "Network[Table]":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Network: {describe_counts(self.counts, 'edges')}>"

    def _repr_html_(self) -> str:
        kind = "directed" if self.directed else "undirected"
        origin = "Read from {source} as {read_as}".format_map(self._described)
        lines = describe_counts(self.counts, "edges"), f"{origin}; {kind}.", *self.notes
        text = "".join(f"<p>{html.escape(line)}</p>" for line in lines)
        return f'<div class="tex2jax_ignore mathjax_ignore">{text}</div>'


Data: TypeAlias = (
    Location
    | Matrix
    | Graph
    | ArrowTable
    | EdgeList
    | pd.DataFrame
    | SparkInput[Table]
    | Network[Table]
)


@takes(*NETWORK)
def load(
    data: Location | Matrix | Graph | ArrowTable | EdgeList | pd.DataFrame | SparkInput[Table],
    **shared: Unpack[NetworkKeywords],
) -> Network[Table]:
    """Read a network once, so that later calls on it cost only their search.

    A network is rows of `source, target, weight`, with positive weights for friends and negative
    ones for foes. How a file is written is detected from its content, and the keywords from
    `directed` on override each guess.

    Parameters
    ----------
    data : path, DataFrame, matrix or graph
        A path or URI, "sample:wordnet", a table of pandas, Spark, polars, DuckDB or pyarrow, a list
        of tuples, a scipy or numpy matrix, or a graph of networkx or igraph. On Spark it may also
        be "table:NAME" or a Delta folder.

    Returns
    -------
    Network
        The network, which the other functions take in place of an input.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    Examples
    --------
    >>> network = load("sample:wordnet")
    >>> network.counts["vertices"], list(network.edges)
    (19439, ['src', 'dst', 'weight'])
    """
    run, reading = RunOptions.of(shared), ReadOptions.of(shared)
    with ExitStack() as resources, thread_limit(run.threads), gathering_notes() as notes:
        runner = resources.enter_context(open_engine(run, [data], graphframes=True, lasting=True))
        with resolving_uris(runner.resolver):
            given = runner.recognise(data, reading, EDGES)
            resources.enter_context(runner.working(run, None))
            source = Input(runner, given, reading, run, lasting=True)
            source.notes += notes
            add_notes(*source.graph(source.view(EDGES_ALWAYS)).memo["notes"])
        return Network(source, resources.pop_all())
