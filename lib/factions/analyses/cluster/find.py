"""Divide the whole network."""

from typing import Unpack

import numpy as np

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import number_by_size
from factions.analyses.cluster.copies import check_shuffles, cluster_p_value, cluster_stability
from factions.analyses.cluster.options import ClusterTables
from factions.analyses.cluster.searches import check_provable, cluster_vertices, prove_bound
from factions.analyses.linked_graph import LinkedGraph
from factions.core.errors import InputError
from factions.core.progress import stage
from factions.core.search_options import NullName
from factions.core.types import Table, TableLike
from factions.core.words import pluralize
from factions.metrics.margins import support_and_margin
from factions.metrics.partition import adjusted_rand, score_partition
from factions.pipeline.chance import Repeats, shuffle_warnings
from factions.pipeline.inputs import ARCS_IF_DIRECTED, EDGES_ALWAYS
from factions.pipeline.job import start
from factions.pipeline.keywords import AnalysisKeywords
from factions.pipeline.network import Data
from factions.pipeline.options import ANALYSIS
from factions.pipeline.signatures import takes
from factions.result import Result


@takes(ClusterOptions, ClusterTables, *ANALYSIS)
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
    shuffles: int = ClusterOptions.shuffles,
    null: NullName = ClusterOptions.null,
    resamples: int = ClusterOptions.resamples,
    labels: TableLike | None = None,
    truth: TableLike | None = None,
    **shared: Unpack[AnalysisKeywords],
) -> Result[Table]:
    """Put every vertex in one cluster, with friends together and foes apart.

    The default method needs no `k`. It is a heuristic that minimises frustration: the weight of the
    negative edges inside clusters and of the positive edges between them.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.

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
    with start(data, shared, [truth, labels], views) as job:
        known, true = job.labels(labels), job.labels(truth)
        earlier = job.earlier(shared.get("since"), "cluster")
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
