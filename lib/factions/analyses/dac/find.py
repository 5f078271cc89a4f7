"""Find direct antagonistic communities."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from factions.algorithms.dac.options import DacOptions
from factions.algorithms.dac.search import edges_within_dacs, search
from factions.analyses.dac.components import choose_components
from factions.core.errors import InputError
from factions.core.progress import stage
from factions.core.types import Table
from factions.pipeline.inputs import ARCS_UNLESS_UNDIRECTED
from factions.pipeline.job import Job, start
from factions.pipeline.keywords import (
    AnalysisKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import ANALYSIS
from factions.pipeline.signatures import takes
from factions.result import Result


@takes(DacOptions, *ANALYSIS)
def find_dacs(
    data: Data[Table],
    *,
    min_size: int = DacOptions.min_size,
    undirected: bool = False,
    scc: str = DacOptions.scc,
    max_results: int = DacOptions.max_results,
    **shared: Unpack[AnalysisKeywords],
) -> Result[Table]:
    """List every direct antagonistic community (DAC) that does not lie within another.

    A DAC has two sides. Each side is strongly connected by trust, and every member of one
    distrusts, and is distrusted by, every member of the other. The search is exact, and DACs may
    overlap. Rows are read as arcs unless the format or `undirected` says otherwise.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    undirected : bool
        Whether each row stands for both directions. True is the same as `directed=False`.

    Returns
    -------
    Result
        `members` has `group, side, vertex`, `groups` has the sizes of each DAC, and `edges` has the
        edges within DACs.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Lo, Surian, Zhang and Lim (2011). Mining direct antagonistic communities in explicit trust
    networks. CIKM.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("acaabb"), "dst": list("bdcdcd"), "sign": list("++----")})
    >>> find_dacs(edges, undirected=True).members.groupby("side").vertex.agg(list).tolist()
    [['a', 'b'], ['c', 'd']]
    """
    options = DacOptions(min_size=min_size, max_results=max_results, scc=scc)
    if undirected:
        if shared.get("directed"):
            raise InputError("directed and undirected contradict each other.")
        shared["directed"] = False
    with start(data, shared, (), ARCS_UNLESS_UNDIRECTED, graphframes=scc != "scipy") as job:
        (method, components), symmetric = choose_components(job.engine, scc), job.view != "arcs"
        earlier = job.earlier(shared.get("since"), "dac")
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
