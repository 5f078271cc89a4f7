"""Find the large camps that polarise a network."""

from dataclasses import replace
from typing import Any

import numpy as np

from factions.algorithms.camps import search
from factions.algorithms.camps.options import CampOptions
from factions.algorithms.camps.remarks import remarks
from factions.algorithms.camps.scores import Tally
from factions.api.cluster import Subject
from factions.api.network import Data
from factions.api.running.job import start
from factions.api.running.options import RunOptions, VertexTables
from factions.core.progress import stage
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.result import Result


def find_camps(
    data: Data[Table],
    *,
    k: int = CampOptions.k,
    min_share: float | None = None,
    effort: float = CampOptions.effort,
    region_edges: int = CampOptions.region_edges,
    seed: int = CampOptions.seed,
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
    """Find k camps of the highest polarity, and leave the neutral vertices out.

    The smallest camp has at least `min_share` of all members, 0.6 / k unless given, and no two
    camps are friends on balance. `data` is a Network, or what `load` takes.

    >>> import pandas as pd
    >>> rows = ["ab+", "cd+", "ac-", "ad-", "bc-", "bd-", "de+"]
    >>> edges = pd.DataFrame(map(list, rows), columns=["src", "dst", "sign"])
    >>> find_camps(edges).members.groupby("camp").vertex.agg(list).tolist()
    [['a', 'b'], ['c', 'd']]
    """
    options = CampOptions(
        k=k, min_share=min_share, effort=effort, region_edges=region_edges, seed=seed
    )
    options = replace(options, min_share=options.share)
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
    with start(data, run, reading, vertex_tables) as job:
        earlier, subject = job.earlier(since, "camps"), Subject(job)
        job.attributes  # noqa: B018, to refuse a bad table before the search
        before = None if earlier is None else subject.places_in(earlier, "camp")
        if earlier is not None and before is not None and earlier.is_unchanged(job.graph, options):
            label = before
        elif not len(subject.vertex):
            label = np.empty(0, np.int32)
        else:
            before = None if before is None else np.where(before < k, before, -1)
            label = search.find(subject.shards, job.graph.counts["edges"], options, before)
        member = np.flatnonzero(label >= 0)
        with stage("score"):
            tally = Tally.of(subject.shards, label, k) if len(member) else Tally.empty()
        order = np.lexsort((-tally.support, label[member]))
        members = job.named(
            vertex=subject.vertex[member[order]],
            camp=label[member[order]].astype(np.int64),
            support=tally.support[order],
        )
        camps, pairs = tally.tables()
        made = {"members": members, "groups": camps, "edges": pairs}
        return job.finish("camps", options, made, tally.metrics(), remarks(tally, options), earlier)
