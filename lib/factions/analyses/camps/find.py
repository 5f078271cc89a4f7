"""Find the large camps that polarise a network."""

from dataclasses import replace
from typing import Any

import numpy as np

from factions.algorithms.camps import search
from factions.algorithms.camps.options import CampOptions
from factions.algorithms.camps.scores import CampSums
from factions.analyses.camps.copies import camp_p_value, camp_stability
from factions.analyses.camps.notes import camp_notes
from factions.analyses.linked_graph import LinkedGraph
from factions.core.progress import log, stage
from factions.core.search_options import CopyOptions, NullName
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.pipeline.chance import Repeats, shuffle_warnings
from factions.pipeline.job import start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions, VertexTables
from factions.result import Result


def find_camps(
    data: Data[Table],
    *,
    k: int = CampOptions.k,
    min_share: float | None = None,
    min_enmity: float = CampOptions.min_enmity,
    effort: float = CampOptions.effort,
    region_edges: int = CampOptions.region_edges,
    seed: int = CampOptions.seed,
    shuffles: int = CopyOptions.shuffles,
    null: NullName = CopyOptions.null,
    resamples: int = CopyOptions.resamples,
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
    """Find the large camps that polarise a network, and leave the neutral vertices out.

    The search maximises polarity: the weight of the edges that agree with the camps, less that of
    those that disagree, per member. It is a heuristic. The camps must be at war, and no two are
    friends on balance. If no such camps are found, the result is empty and a note says so.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    k : int
        The number of camps, from 2 to 50.
    min_share : float, optional
        The smallest share of all members that a camp may have. The default is 0.6 / k. With 0, a
        camp may be a few vertices.
    min_enmity : float
        The smallest share of the net agreement (the weight that agrees with the camps, less that
        which disagrees) that must come from enmity between camps. Each camp's own net friendship
        must give 0.4 / k times that share, which is a fifth for two camps. 0 lifts both rules.
    effort : float
        How many annealing runs to make. 0 is quickest, and more than 1 tries harder.
    region_edges : int
        The largest number of edges that one task searches. A larger graph is pruned to this size.
    seed : int
        The random seed. The same edges, options and seed give the same result.
    shuffles : int
        The number of copies with shuffled signs to search, which adds a `p_value` of the polarity
        to the metrics. 19 copies can reach 0.05.
    null : {"signs", "degrees"}
        How `shuffles` draws the signs: dealt at random, or so that each vertex keeps its expected
        number of negative edges. Every edge keeps its strength.
    resamples : int
        The number of copies without a tenth of the edges to search, each with another seed. A
        group's `stability` is the share of them in which it has a match.
    attributes : path or DataFrame, optional
        A table about the vertices, whose columns are joined to `members`.
    name : str, optional
        The column of `attributes` to show in place of ids. By default it is the one called "name".
    since : Result or path, optional
        An earlier result of this job. Groups keep its track numbers, and `changes` lists what
        changed.
    out : path or URI, optional
        A folder to write the result to.
    overwrite : bool
        Whether to replace what an earlier run wrote to `out`.
    tables : str, optional
        On Spark, a prefix under which to save the result's tables in the catalog.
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
    Result
        `members` has `vertex, camp, support`, `groups` has a row for each camp, largest first, and
        `edges` has the total weights within and between camps.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Bonchi et al. (2019). Discovering polarized communities in signed networks. CIKM.

    Tzeng, Ordozgoiti and Gionis (2020). Discovering conflicting groups in signed networks. NeurIPS.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = ["ab+", "cd+", "ac-", "ad-", "bc-", "bd-", "de+"]
    >>> edges = pd.DataFrame(map(list, rows), columns=["src", "dst", "sign"])
    >>> find_camps(edges).members.groupby("camp").vertex.agg(list).tolist()
    [['a', 'b'], ['c', 'd']]
    """
    options = CampOptions(
        k=k,
        min_share=min_share,
        min_enmity=min_enmity,
        effort=effort,
        region_edges=region_edges,
        seed=seed,
        shuffles=shuffles,
        null=null,
        resamples=resamples,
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
        earlier, linked = job.earlier(since, "camps"), LinkedGraph(job.graph)
        job.attributes  # noqa: B018, to refuse a bad table before the search
        before = None if earlier is None else linked.earlier_groups(earlier, "camp")
        if earlier is not None and before is not None and earlier.is_unchanged(job.graph, options):
            label = before
        elif not len(linked.vertex):
            label = np.empty(0, np.int32)
        else:
            before = None if before is None else np.where(before < k, before, -1)
            label = search.search_camps(linked.shards, job.graph.counts["edges"], options, before)
        member = np.flatnonzero(label >= 0)
        with stage("score"):
            sums = CampSums.of(linked.shards, label, k) if len(member) else CampSums.empty()
        order = np.lexsort((-sums.support, label[member]))
        members = job.named(
            vertex=linked.vertex[member[order]],
            camp=label[member[order]].astype(np.int64),
            support=sums.support[order],
        )
        (camps, pairs), metrics, repeats = sums.tables(), sums.metrics(), Repeats(job, options)
        metrics |= camp_p_value(repeats, metrics["polarity"], earlier is not None)
        if resamples:
            camps["stability"] = camp_stability(repeats, linked, label)
        found_tables = {"members": members, "groups": camps, "edges": pairs}
        notes = camp_notes(sums, options, job.graph.counts)
        for warning in (note for note in notes if note.startswith("Warning")):
            log.warning("%s", warning)
        notes += shuffle_warnings(job.graph, shuffles)
        return job.finish("camps", options, found_tables, metrics, notes, earlier)
