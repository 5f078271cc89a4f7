"""Load a network once, and ask it many things."""

import html
import weakref
from contextlib import ExitStack
from functools import cached_property
from typing import Generic, TypeAlias

import pandas as pd

from factions.core.native import thread_limit
from factions.core.types import (
    Columns,
    EngineName,
    Graph,
    Matrix,
    Merge,
    Scale,
    Signs,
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
from factions.pipeline.options import RunOptions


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
        self._graph = source.graph(source.view(EDGES_ALWAYS))
        self._described = source.described(self._graph)

    @property
    def counts(self) -> dict[str, int]:
        """The numbers of vertices, of edges by sign, and of rows read, dropped and merged."""
        return dict(self._graph.counts)

    @property
    def notes(self) -> list[str]:
        """Warnings about how the input was read. Every result repeats them."""
        return list(self._graph.memo["notes"])

    @property
    def directed(self) -> bool:
        """Whether the rows were read as arcs."""
        return bool(self._described["directed"])

    @cached_property
    def edges(self) -> Table:
        """The table `src, dst, weight` after merging, with each edge or arc once."""
        source = self._open
        with resolving_uris(source.engine.resolver):
            edges: Table = source.engine.edge_table(source.graph(source.view(ARCS_IF_DIRECTED)))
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


Data: TypeAlias = Location | Matrix | Graph | pd.DataFrame | SparkInput[Table] | Network[Table]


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
    """Read a network once, so that later calls on it cost only their search.

    A network is rows of `source, target, weight`, with positive weights for friends and negative
    ones for foes. How a file is written is detected from its content, and the keywords from
    `directed` on override each guess.

    Parameters
    ----------
    data : path, DataFrame, matrix or networkx graph
        A path or URI, "sample:wordnet", a pandas or Spark DataFrame, a scipy or numpy matrix, or a
        networkx graph. On Spark it may also be "table:NAME" or a Delta folder.
    engine : {"local", "spark"}, optional
        Where to run. The default is Spark for a Spark DataFrame, and otherwise local.
    work_dir : path or URI, optional
        A folder for Spark's work files, which the whole cluster must be able to reach.
    threads : int, optional
        The number of cores to use on this machine. The default is all of them.
    directed : bool, optional
        Whether a row is an arc or an undirected edge. The default is what the input states.
    format : str, optional
        The file format, such as "edges", "matrix" or "graphml". It is detected by default.
    delimiter : str, optional
        One character, or "tab", "comma", "semicolon", "pipe" or "space". It is detected by default.
    encoding : str, optional
        The text encoding, such as "utf-8" or "cp1251". It is detected by default.
    header : bool, optional
        Whether the first row names the columns. It is detected by default.
    columns : str or sequence, optional
        The columns SOURCE,TARGET[,WEIGHT[,SIGN]], by name or by position from 1.
    decimal : {".", ","}, optional
        The decimal mark. It is detected by default.
    comments : str, optional
        The characters that start a comment line, or "none". The default is "#%".
    skip_lines : int, optional
        The number of lines above the table. It is detected by default.
    sheet : str, optional
        The sheet, variable or archive member to read, in a file that has several.
    skip_bad_rows : bool
        Whether to count and skip unreadable rows instead of raising an error.
    signs : str or mapping, optional
        What words or codes in the sign column mean, such as "activates=+,2=-,*=drop".
    merge : {"mean", "sum", "last"}
        How several rows for one pair of vertices become one weight.
    weights : {"raw", "sign", "log"}
        Whether merged weights are kept, reduced to their signs, or scaled to log(1 + size).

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
        runner = resources.enter_context(open_engine(run, [data], graphframes=True, lasting=True))
        with resolving_uris(runner.resolver):
            given = runner.recognise(data, reading, EDGES)
            resources.enter_context(runner.working(run, None))
            source = Input(runner, given, reading, run, lasting=True)
            source.graph(source.view(EDGES_ALWAYS))
        return Network(source, resources.pop_all())
