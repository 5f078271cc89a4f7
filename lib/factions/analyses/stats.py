"""Describe a network."""

from typing import Any

from factions.core.progress import stage
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.metrics import structure
from factions.pipeline.job import start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions


def describe(
    data: Data[Table],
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
) -> dict[str, Any]:
    """Describe a network, and say how it was read.

    Run this first on a new file, since it counts the rows that were dropped or merged.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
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
    dict
        How the input was read (`read_as`, `directed`), counts of vertices, edges and rows, degrees,
        components, `triangles` with the share of them that is `balanced`, and warnings in `notes`.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("aab"), "dst": list("bcc"), "sign": list("+--")})
    >>> found = describe(edges)
    >>> found["negative"], found["balanced"]
    (2, 1.0)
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
    with start(data, run, reading, listing=True) as job:
        found = job.input
        with stage("describe"):
            found |= structure.describe(job.graph.shards)
    pairs, both_ways = found.pop("listed_pairs"), found.pop("listed_both_ways")
    del found["digest"]
    arcs = pairs + both_ways
    return found | {
        "positive_share": found["positive"] / found["edges"] if found["edges"] else None,
        "cancelled_pairs": pairs - found["edges"],
        "notes": job.notes,
        "reciprocity": 2 * both_ways / arcs if arcs else None,
    }
