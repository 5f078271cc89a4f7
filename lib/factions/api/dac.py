"""Find direct antagonistic communities."""

from typing import Any

import numpy as np
import pandas as pd

from factions.algorithms.dac.options import DacOptions
from factions.algorithms.dac.search import edges_within_dacs, search
from factions.api.network import Data
from factions.api.running.inputs import ARCS_UNLESS_UNDIRECTED
from factions.api.running.job import Job, start
from factions.api.running.options import RunOptions, VertexTables
from factions.core.errors import InputError
from factions.core.progress import stage
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.result import Result


def find_dacs(
    data: Data[Table],
    *,
    min_size: int = DacOptions.min_size,
    undirected: bool = False,
    scc: str = DacOptions.scc,
    max_results: int = DacOptions.max_results,
    attributes: TableLike | None = None,
    name: str | None = None,
    since: Result[Any] | Location | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    tables: str | None = None,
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
) -> Result[Table]:
    """Find every non-redundant direct antagonistic community (Lo et al. 2011).

    A DAC has two sides of at least `min_size`. Each is strongly connected by trust, and every
    member of one distrusts, and is distrusted by, every member of the other. Rows are arcs, unless
    the format or `undirected` says otherwise. `data` is a Network, or what `load` takes.

    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("acaabb"), "dst": list("bdcdcd"), "sign": list("++----")})
    >>> find_dacs(edges, undirected=True).members.groupby("side").vertex.agg(list).tolist()
    [['a', 'b'], ['c', 'd']]
    """
    options = DacOptions(min_size=min_size, max_results=max_results, scc=scc)
    if undirected:
        if directed:
            raise InputError("directed and undirected contradict each other.")
        directed = False
    run = RunOptions(
        out=out,
        overwrite=overwrite,
        tables=tables,
        engine=engine,
        work_dir=work_dir,
        threads=threads,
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
    with start(
        data, run, reading, vertex_tables, ARCS_UNLESS_UNDIRECTED, graphframes=scc != "scipy"
    ) as job:
        (method, components), symmetric = job.engine.strong_components(scc), job.view != "arcs"
        earlier = job.earlier(since, "dac")
        job.attributes  # noqa: B018, to refuse a bad table before the search
        dacs, left = search(job.graph, options, symmetric, components)
        with stage("score"):
            edges = job.edge_table(edges_within_dacs(job.graph.shards, dacs, symmetric))
        sizes = dacs.sizes.astype(np.int64)
        groups = pd.DataFrame({"group": np.arange(len(sizes)), "size": sizes.sum(axis=1)})
        made = {
            "members": job.named(group=dacs.group, side=dacs.side, vertex=dacs.vertex),
            "groups": groups.assign(size_0=sizes[:, 0], size_1=sizes[:, 1]),
            "edges": edges,
        }
        metrics = {"dacs": len(sizes), "scc": method, **left}
        return job.finish("dac", options, made, metrics, _notes(job, metrics, min_size), earlier)


def _notes(job: Job, metrics: dict[str, Any], min_size: int) -> list[str]:
    if not job.graph.counts["negative"]:
        return ["The network has no distrust, so it has no DACs."]
    if not metrics["mutual_distrust"]:
        return ["No distrust is mutual. If each row stands for both directions, pass --undirected."]
    return [] if metrics["dacs"] else [f"No DAC has {min_size} or more on each side."]
