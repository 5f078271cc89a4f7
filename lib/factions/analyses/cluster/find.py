"""Divide the whole network."""

from typing import Any

import numpy as np

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import number_by_size
from factions.analyses.cluster.copies import check_shuffles, cluster_p_value, cluster_stability
from factions.analyses.cluster.searches import check_provable, cluster_vertices, prove_bound
from factions.analyses.linked_graph import LinkedGraph
from factions.core.errors import InputError
from factions.core.progress import stage
from factions.core.search_options import CopyOptions, NullName
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike
from factions.core.words import pluralize
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.metrics.margins import support_and_margin
from factions.metrics.partition import adjusted_rand, score_partition
from factions.pipeline.chance import Repeats, shuffle_warnings
from factions.pipeline.inputs import ARCS_IF_DIRECTED, EDGES_ALWAYS
from factions.pipeline.job import start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions, VertexTables
from factions.result import Result


def find_clusters(
    data: Data[Table],
    *,
    method: str = ClusterOptions.method,
    k: int | None = None,
    resolution: float | None = None,
    objective: str = ClusterOptions.objective,
    effort: float = ClusterOptions.effort,
    region_edges: int = ClusterOptions.region_edges,
    seed: int = ClusterOptions.seed,
    prove: float | None = None,
    shuffles: int = CopyOptions.shuffles,
    null: NullName = CopyOptions.null,
    resamples: int = CopyOptions.resamples,
    labels: TableLike | None = None,
    truth: TableLike | None = None,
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
    """Put every vertex in one cluster, with friends together and foes apart.

    The default method needs no `k`. It is a heuristic that minimises frustration: the weight of the
    negative edges inside clusters and of the positive edges between them.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    method : str
        "multilevel", or a published method such as "fec", "sponge-sym" or "graphb". `compare` runs
        them all.
    k : int, optional
        The number of clusters. Only "multilevel", "fec", "fec-approx", "fcsg" and "balance" can do
        without it.
    resolution : float, optional
        For "multilevel", the penalty on each pair of vertices in a cluster, so a higher one gives
        smaller clusters. By default it is chosen to give `k` clusters. Without `k` it is 0, or 1
        for modularity.
    objective : {"potts", "modularity"}
        What "multilevel" maximises. The constant Potts model at resolution 0 minimises frustration.
    effort : float
        How many runs to make and recombine. 0 is quickest, and more than 1 tries harder.
    region_edges : int
        On Spark, the largest number of edges that one task searches.
    seed : int
        The random seed. The same edges, options and seed give the same result.
    prove : float, optional
        Spend up to this many seconds on a lower bound on frustration, reported as `lower_bound`.
    shuffles : int
        The number of copies with shuffled signs to divide, which adds a `p_value` to the metrics.
        It compares frustration, or modularity if that is the `objective`. 19 copies can reach 0.05.
    null : {"signs", "degrees"}
        How `shuffles` draws the signs: dealt at random, or so that each vertex keeps its expected
        number of negative edges. Every edge keeps its strength.
    resamples : int
        The number of copies without a tenth of the edges to search, each with another seed. A
        group's `stability` is the share of them in which it has a match.
    labels : path or DataFrame, optional
        For "sssnet", a table `vertex, label` with the known clusters of some vertices.
    truth : path or DataFrame, optional
        A table `vertex, label` of known groups. It adds the adjusted Rand index to the metrics.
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
        `members` has `vertex, cluster, support, margin`, `groups` has a row for each cluster,
        largest first, and `edges` has the total weights within and between clusters. A vertex
        without an edge is in cluster -1.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Yang, Cheung and Liu (2007). Community mining from signed social networks. IEEE TKDE.

    Tomasso, Rusnak and Tešić (2022). Advances in scaling community discovery methods for signed
    graph networks. Journal of Complex Networks.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("aabd"), "dst": list("bcde"), "sign": list("++-+")})
    >>> find_clusters(edges).members.groupby("cluster").vertex.agg(list).tolist()
    [['a', 'b', 'c'], ['d', 'e']]
    """
    options = ClusterOptions(
        method=method,
        k=k,
        resolution=resolution,
        objective=objective,
        effort=effort,
        region_edges=region_edges,
        seed=seed,
        prove=prove,
        shuffles=shuffles,
        null=null,
        resamples=resamples,
    )
    if labels is not None and method != "sssnet":
        raise InputError(f"--labels is for sssnet, not {method}. To score a result, pass --truth.")
    views = ARCS_IF_DIRECTED if method.startswith("fec") else EDGES_ALWAYS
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
    vertex_tables = VertexTables(attributes=attributes, name=name, truth=truth, labels=labels)
    with start(data, run, reading, vertex_tables, views) as job:
        known, true = job.labels(labels), job.labels(truth)
        earlier = job.earlier(since, "cluster")
        check_shuffles(options, job.view)
        linked = LinkedGraph(job.graph, arcs=job.view == "arcs")
        job.attributes  # noqa: B018, to refuse a bad table before the search
        true_label = None if true is None else linked.labels(true)
        check_provable(linked, options)
        with stage("cluster"):
            found = cluster_vertices(linked, options, known, earlier)
        repeats = Repeats(job, options)
        # Before the proof, which may improve the division, and which no copy gets.
        tested = cluster_p_value(repeats, linked, found.label, known, earlier is not None)
        if (proof := prove_bound(linked, found.label, options)) is not None:
            found = found._replace(label=number_by_size(proof.label))
        with stage("score"):
            metrics, clusters, totals, warnings = score_partition(linked.shards, found.label)
            support, margin = support_and_margin(linked.shards, found.label, may_leave=k is None)
        if proof is not None:
            metrics["lower_bound"] = proof.rounded_bound(metrics["frustration"])
        if true_label is not None:
            metrics["ari"] = adjusted_rand(found.label, true_label)
        if resamples:
            clusters["stability"] = cluster_stability(repeats, linked, found.label, known)
        notes = [*found.notes, *warnings * (k != 1), *shuffle_warnings(job.graph, shuffles)]
        if not len(clusters):
            notes.append("The network has no edges, so it has no clusters.")
        elif k is not None and len(clusters) != k:
            reached = pluralize(len(clusters), "cluster")
            notes.append(f"{method} found {reached} here, not the {k:,} asked for.")
        members = linked.members(
            cluster=found.label.astype(np.int64), **found.columns, support=support, margin=margin
        )
        found_tables = {"members": members, "groups": clusters, "edges": totals}
        metrics |= dict(found.figures) | tested
        return job.finish("cluster", options, found_tables, metrics, notes, earlier)
