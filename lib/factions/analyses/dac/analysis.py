"""The analysis `dac`: how it searches, scores and fills its tables."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.algorithms.dac.options import DacOptions
from factions.algorithms.dac.pruning import Components, scipy_components
from factions.algorithms.dac.scores import score_dacs
from factions.algorithms.dac.search import Dacs, edges_within_dacs, search
from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.scores import mean_precision
from factions.analyses.dac.components import choose_components
from factions.analyses.dac.wording import DacWording
from factions.core.progress import stage
from factions.core.registry import register
from factions.graph.signed import SignedGraph
from factions.pipeline.analysis import Analysis, Findings
from factions.pipeline.chance import Shuffles
from factions.pipeline.earlier import EarlierResult
from factions.pipeline.inputs import ARCS_UNLESS_UNDIRECTED, Views
from factions.pipeline.job import Job
from factions.pipeline.names import vertices_of

# The DACs, and counts of what was left after each step of pruning.
Found = tuple[Dacs, dict[str, int]]


@register
@dataclass(frozen=True)
class DacAnalysis(Analysis[DacOptions, Found]):
    """Once it is prepared, `components` finds strong components by the `method` of that name."""

    name, options_class, wording = "dac", DacOptions, DacWording()

    method: str = "scipy"
    components: Components = scipy_components

    @property
    def views(self) -> Views:
        return ARCS_UNLESS_UNDIRECTED

    @property
    def carries(self) -> bool:
        """The search is exact."""
        return False

    @property
    def needs_graphframes(self) -> bool:
        return self.options.scc != "scipy"

    def prepare(self, job: Job) -> Self:
        method, components = choose_components(job.engine, self.options.scc)
        return replace(self, method=method, components=components)

    def search(self, graph: SignedGraph, earlier: EarlierResult | None) -> Found:
        return search(graph, self.options, graph.view != "arcs", self.components)

    def findings(self, job: Job, found: Found, shuffles: Shuffles) -> Findings:
        dacs, left = found
        with stage("score"):
            edges = job.edge_table(edges_within_dacs(job.graph.shards, dacs, job.view != "arcs"))
        sizes = dacs.sizes.astype(np.int64)
        groups = {"group": np.arange(len(sizes)), "size": sizes.sum(axis=1)}
        tables = {
            "members": job.named(group=dacs.group, side=dacs.side, vertex=dacs.vertex),
            "groups": pa.table(groups | {"size_0": sizes[:, 0], "size_1": sizes[:, 1]}),
            "edges": edges,
        }
        metrics = {"dacs": len(sizes), "scc": self.method, **left}
        return Findings(tables, metrics, self._notes(job.graph, metrics))

    def _notes(self, graph: SignedGraph, metrics: dict[str, Any]) -> list[str]:
        if not graph.counts["negative"]:
            return ["The network has no distrust, so it has no DACs."]
        if not metrics["mutual_distrust"]:
            return [
                "No distrust is mutual. If each row stands for both directions, pass --undirected."
            ]
        lacking = f"No DAC has {self.options.min_size} or more on each side."
        return [] if metrics["dacs"] else [lacking]

    @classmethod
    def evaluate(cls, job: Job, members: pd.DataFrame, run: dict[str, Any]) -> dict[str, Any]:
        vertex, sizes = vertices_of(job.graph, members), np.bincount(members.group)
        groups = Gangs.of(sizes, vertex, members.side, 0 * vertex, 0 * vertex, 0 * sizes)
        dacs = Dacs(np.bincount(2 * members.group + members.side).reshape(-1, 2), groups.vertex)
        shards = job.graph.shards
        metrics = score_dacs(dacs, edges_within_dacs(shards, dacs, False), shards.vertices)
        if (truth := job.labels("truth")) is not None:
            metrics["map"] = mean_precision(groups, truth.of(job.graph.names)[vertex])
        return metrics
