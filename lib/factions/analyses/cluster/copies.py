"""--shuffles and --resamples for `cluster`."""

from dataclasses import replace
from functools import partial

from factions.algorithms.cluster.options import ClusterOptions
from factions.analyses.cluster.searches import cluster_vertices
from factions.analyses.linked_graph import LinkedGraph
from factions.core.errors import InputError
from factions.core.matrix import View
from factions.core.native import Array
from factions.graph.signed import SignedGraph
from factions.io.records.labels import Labels
from factions.metrics.partition import score_partition
from factions.pipeline.chance import Repeats


def check_shuffles(options: ClusterOptions, view: View) -> None:
    """Refuse to shuffle arcs. The two of a pair mostly agree, and neither null would keep that."""
    if options.shuffles and view == "arcs":
        raise InputError(
            f"--shuffles needs undirected edges, and --method {options.method} follows the "
            "direction of this network's arcs. Add --undirected."
        )


def cluster_p_value(
    repeats: Repeats[ClusterOptions],
    linked: LinkedGraph,
    label: Array,
    known: Labels | None,
    head_start: bool,
) -> dict[str, float]:
    """Return the metric `p_value` of the clusters in `label`, if the options ask for it."""
    if not repeats.options.shuffles:
        return {}
    found = _score(linked, label, repeats.options)
    return {"p_value": repeats.p_value(found, partial(_best_score, known), head_start)}


def cluster_stability(
    repeats: Repeats[ClusterOptions], linked: LinkedGraph, label: Array, known: Labels | None
) -> Array:
    """Return the stability of each of the clusters in `label`."""
    clusters = int(label.max(initial=-1)) + 1
    return repeats.stability(linked.for_all_vertices(label), clusters, partial(_labels, known))


def _score(linked: LinkedGraph, label: Array, options: ClusterOptions) -> float:
    """Return how good a division is. Higher is better."""
    metrics = score_partition(linked.shards, label).metrics
    by_modularity = options.objective == "modularity"
    return float(metrics["modularity"] if by_modularity else -metrics["frustration"])


def _best_score(known: Labels | None, graph: SignedGraph, options: ClusterOptions) -> float:
    linked = LinkedGraph(graph)
    return _score(linked, cluster_vertices(linked, options, known).label, options)


def _labels(known: Labels | None, graph: SignedGraph, options: ClusterOptions) -> Array:
    """Cluster a resampled copy, whose vertices may be fewer than k, or have no known label."""
    linked = LinkedGraph(graph, arcs=graph.view == "arcs")
    if options.k is not None:
        options = replace(options, k=min(options.k, max(len(linked.vertex), 1)))
    if known is not None and (known.known(graph.names.take(linked.vertex)) < 0).all():
        known = None
    return linked.for_all_vertices(cluster_vertices(linked, options, known).label)
