"""Rank the vertices by trust."""

import pandas as pd

from factions.algorithms.rank.scores import VertexScores, score_vertices
from factions.core.progress import stage
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.pipeline.inputs import ARCS_IF_DIRECTED
from factions.pipeline.job import start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions, VertexTables
from factions.pipeline.single_table import finish_table

# An attribute with one of these names is renamed.
COLUMNS = {"vertex", "name", *VertexScores._fields}


def rank_vertices(
    data: Data[Table],
    *,
    attributes: TableLike | None = None,
    name: str | None = None,
    out: Location | None = None,
    overwrite: bool = False,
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
) -> pd.DataFrame:
    """Say how far each vertex is trusted, and how far it divides opinion.

    An arc is its source's rating of its target, and an undirected edge is a rating in both
    directions. A rating counts by the standing of its giver, and at most as one observation.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    attributes : path or DataFrame, optional
        A table about the vertices, whose columns are joined to the ranking.
    name : str, optional
        The column of `attributes` to show in place of ids. By default it is the one called "name".
    out : path or URI, optional
        A file to write the table to. Its name ends in .csv, .csv.gz or .parquet.
    overwrite : bool
        Whether to replace what an earlier run wrote to `out`.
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
    pandas.DataFrame
        A row for each `vertex`, the most trusted first. `friends` and `foes` count the positive and
        the negative ratings that it received. `trust` runs from -1 to 1, and is near 0 where there
        is little evidence. `controversy` is the evidence of the weaker side. `attrs["notes"]` has
        the warnings.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Jøsang and Ismail (2002). The beta reputation system. Bled Electronic Commerce Conference.

    Kamvar, Schlosser and Garcia-Molina (2003). The EigenTrust algorithm for reputation management
    in P2P networks. WWW.

    Massa and Avesani (2005). Controversial users demand local trust metrics: an experimental study
    on Epinions.com community. AAAI.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("bcab"), "dst": list("aacc"), "sign": list("++--")})
    >>> rank_vertices(edges, directed=True).vertex.tolist()
    ['a', 'b', 'c']
    """
    run = RunOptions(
        out=out, overwrite=overwrite, engine=engine, work_dir=work_dir, threads=threads
    )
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
    vertex_tables = VertexTables(attributes=attributes, name=name)
    with start(data, run, reading, vertex_tables, ARCS_IF_DIRECTED, single_table=True) as job:
        graph = job.graph
        known = job.attribute_table.match_vertices(lambda: graph.names, job.source.given, COLUMNS)
        with stage("rank"):
            scores = score_vertices(graph.shards, job.view == "arcs")
        order = scores.order()
        table = job.named(vertex=order, **{n: c[order] for n, c in scores._asdict().items()})
        ranking = finish_table(job, table if known is None else known.joined(table), [])
    ranking.attrs["notes"] += [] if known is None else known.notes
    return ranking
