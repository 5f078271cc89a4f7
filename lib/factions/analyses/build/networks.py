"""Make a signed network from other data, by the gangs paper's recipes."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.core.arrow import from_frame
from factions.core.errors import InputError, check_whole
from factions.core.matrix import Block
from factions.core.progress import is_preview
from factions.core.types import Columns, Merge, Scale, Signs, Table
from factions.datasets.sampling import breadth_first
from factions.datasets.synthetic import generator
from factions.datasets.wordnet import adjective_network
from factions.graph.shards import edges_within
from factions.io.results.writing import check_target, write_tables
from factions.io.storage.paths import Location, StoragePath
from factions.io.tables import decoding
from factions.io.tables.options import ReadOptions
from factions.pipeline.job import start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions


def collect_edges(
    file: StoragePath | None, schema: pa.Schema, parts: Iterable[pa.Table]
) -> pd.DataFrame:
    """Write edges to `file` part by part, and return them with their counts in `attrs`."""
    kept, counts = [schema.empty_table()], Counter(positive=0, negative=0)

    def counted() -> Iterator[pa.Table]:
        for part in parts:
            negative = int((part["weight"].to_numpy() < 0).sum())
            counts.update(positive=len(part) - negative, negative=negative)
            kept.extend([part.cast(schema)] * (not is_preview()))
            yield part

    if file is None:
        sum(map(len, counted()))
    else:
        write_tables(file, schema, counted())
    edges = pa.concat_tables(kept).to_pandas()
    edges.attrs.update(counts)
    return edges


def build_sample(
    data: Data[Table],
    *,
    vertices: int,
    seed: int = 0,
    out: Location | None = None,
    overwrite: bool = False,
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
) -> pd.DataFrame:
    """Take a sub-network by a breadth-first search along the positive edges.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    vertices : int
        The number of vertices to visit.
    seed : int
        The random seed. The same edges, options and seed give the same result.
    out : path or URI, optional
        A file to write the edges to. Its name ends in .csv, .csv.gz or .parquet.
    overwrite : bool
        Whether to replace what an earlier run wrote to `out`.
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
    pandas.DataFrame
        The edges `src, dst, weight` of either sign among the visited vertices.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Chu, Wang, Pei, Wang, Zhao and Chen (2016). Finding gangs in war from signed networks. KDD.

    Examples
    --------
    >>> edges = build_sample("sample:wordnet", vertices=100)
    >>> len({*edges.src, *edges.dst}) <= 100
    True
    """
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
    check_whole("vertices", vertices, 2)
    rng = generator(seed)
    with start(data, RunOptions(), reading) as job:
        file = None if out is None else check_target(out, overwrite, job.source.given.paths)
        graph = job.graph
        if vertices > (present := graph.counts["vertices"]):
            label = job.source.given.label
            raise InputError(f"--vertices is {vertices:,}, but {label} has only {present:,}.")
        chosen = np.full(len(graph.names), -1, np.int32)
        chosen[breadth_first(matrix := graph.whole_matrix(), vertices, rng)] = 0
        edges = job.edge_table(edges_within(Block.of(matrix), chosen))
        return collect_edges(file, edges.schema, [edges])


def build_wordnet(
    dict_dir: Location, *, out: Location | None = None, overwrite: bool = False
) -> pd.DataFrame:
    """Build the network of WordNet's adjectives, with synonyms +1 and antonyms -1.

    The package ships the result as "sample:wordnet".

    Parameters
    ----------
    dict_dir : path or URI
        The folder of a WordNet database, which holds the file data.adj.
    out : path or URI, optional
        A file to write the edges to. Its name ends in .csv, .csv.gz or .parquet.
    overwrite : bool
        Whether to replace what an earlier run wrote to `out`.

    Returns
    -------
    pandas.DataFrame
        The edges `src, dst, weight`.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Chu, Wang, Pei, Wang, Zhao and Chen (2016). Finding gangs in war from signed networks. KDD.

    Examples
    --------
    >>> edges = build_wordnet("/usr/share/wordnet")  # doctest: +SKIP
    """
    data = StoragePath.of(dict_dir) / "data.adj"
    if not data.exists():
        raise InputError(f"{dict_dir} has no data.adj, so it is not a WordNet dict folder.")
    file = None if out is None else check_target(out, overwrite)
    text = decoding.decode(data.name, decoding.whole(data), None)
    edges = from_frame(adjective_network(data.name, text))
    return collect_edges(file, edges.schema, [edges])
