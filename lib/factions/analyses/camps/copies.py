"""--shuffles and --resamples for `camps`."""

import numpy as np

from factions.algorithms.camps.options import CampOptions
from factions.algorithms.camps.scores import CampSums
from factions.algorithms.camps.search import search_camps
from factions.analyses.linked_graph import LinkedGraph
from factions.core.native import Array
from factions.graph.signed import SignedGraph
from factions.pipeline.chance import Repeats


def camp_p_value(
    repeats: Repeats[CampOptions], polarity: float, head_start: bool
) -> dict[str, float]:
    """Return the metric `p_value` of camps with this polarity, if the options ask for it."""
    if not repeats.options.shuffles:
        return {}
    # Without camps the polarity is 0, which every copy reaches.
    return {"p_value": repeats.p_value(polarity, _best_polarity, head_start) if polarity else 1.0}


def camp_stability(repeats: Repeats[CampOptions], linked: LinkedGraph, label: Array) -> Array:
    """Return the stability of each of the camps in `label`."""
    camps = int(label.max(initial=-1)) + 1
    return repeats.stability(linked.for_all_vertices(label), camps, _labels)


def _search(linked: LinkedGraph, options: CampOptions) -> Array:
    if not len(linked.vertex):
        return np.empty(0, np.int32)
    return search_camps(linked.shards, linked.graph.counts["edges"], options)


def _best_polarity(graph: SignedGraph, options: CampOptions) -> float:
    """Return the polarity of the camps that the search finds, or 0 if it finds none."""
    label = _search(linked := LinkedGraph(graph), options)
    if (label < 0).all():
        return 0.0
    return float(CampSums.of(linked.shards, label, options.k).metrics()["polarity"])


def _labels(graph: SignedGraph, options: CampOptions) -> Array:
    linked = LinkedGraph(graph)
    return linked.for_all_vertices(_search(linked, options))
