"""Describe a network."""

from typing import Any

from factions.api.network import Data
from factions.api.running.job import start
from factions.api.running.options import RunOptions
from factions.core.progress import stage
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.metrics import structure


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
    """How a network was read, its counts, degrees and components, and its balanced triangles.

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
