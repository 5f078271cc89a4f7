"""Make a signed network from other data, by the gangs paper's recipes."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Unpack

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.core.arrow import from_frame
from factions.core.errors import InputError
from factions.core.matrix import Block
from factions.core.progress import is_preview
from factions.core.types import Table
from factions.datasets.options import SampleOptions
from factions.datasets.sampling import breadth_first
from factions.datasets.synthetic import generator
from factions.datasets.wordnet import adjective_network
from factions.graph.shards import edges_within
from factions.io.results.writing import OutFile, check_target
from factions.io.storage.paths import Location, StoragePath
from factions.io.tables import decoding
from factions.io.tables.options import ReadOptions
from factions.pipeline.job import start
from factions.pipeline.keywords import (
    ReadKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import FileOptions
from factions.pipeline.signatures import takes


def collect_edges(
    file: OutFile | None, schema: pa.Schema, parts: Iterable[pa.Table]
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
        file.write_tables(schema, counted())
    edges = pa.concat_tables(kept).to_pandas()
    edges.attrs.update(counts)
    return edges


@takes(SampleOptions, FileOptions, ReadOptions)
def build_sample(
    data: Data[Table],
    *,
    vertices: int,
    seed: int = SampleOptions.seed,
    out: Location | None = None,
    overwrite: bool = False,
    **shared: Unpack[ReadKeywords],
) -> pd.DataFrame:
    """Take a sub-network by a breadth-first search along the positive edges.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or graph
        The signed network: a `Network`, or anything that `load` takes.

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
    rng = generator(SampleOptions(vertices, seed=seed).seed)
    with start(data, shared) as job:
        file = None if out is None else check_target(out, overwrite, job.source.given.paths)
        graph = job.graph
        if vertices > (present := graph.counts["vertices"]):
            label = job.source.given.label
            raise InputError(f"`--vertices` is {vertices:,}, but {label} has only {present:,}.")
        chosen = np.full(len(graph.names), -1, np.int32)
        chosen[breadth_first(matrix := graph.whole_matrix(), vertices, rng)] = 0
        edges = job.edge_table(edges_within(Block.of(matrix), chosen))
        edges = job.with_ids({"edges": edges}, graph.tally)["edges"]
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
