"""How a result of clusters is worded."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import pandas as pd

from factions.core.words import pluralize
from factions.report.listings import Summary, chance_lines, with_members
from factions.report.views import ResultTables
from factions.report.wording import Wording


class ClusterWording(Wording):
    noun = key = "cluster"
    title, has_sides, has_lone_vertices = "Clusters", False, True
    needs: ClassVar[Mapping[str, str]] = {
        "metrics": "clusters frustration error_rate pos_in neg_out modularity",
        "options": "k",
    }

    def summary(self, result: ResultTables, members: pd.DataFrame, best: pd.DataFrame) -> Summary:
        run = result.run
        metrics, rate = run["metrics"], run["metrics"]["error_rate"]
        share = "under 0.001%" if 0 < rate < 1e-5 else f"{rate:.3%}"
        lines = [
            f"{pluralize(metrics['clusters'], 'cluster')}. Frustration "
            f"{metrics['frustration']:,.8g}, which is {share} of all weight."
        ]
        if "lower_bound" in metrics:
            lines.append(
                _proof_line(metrics["frustration"], metrics["lower_bound"], run["options"]["k"])
            )
        scores = "pos_in {pos_in:.3f}, neg_out {neg_out:.3f}, modularity {modularity:.3f}"
        scores += ", ARI {ari:.3f}." if "ari" in metrics else "."
        return with_members([*lines, scores.format(**metrics), *chance_lines(run)], members, best)

    def timeline_lines(self, metrics: list[dict[str, Any]]) -> list[str]:
        if not (proofs := [own for own in metrics if "lower_bound" in own]):
            return []
        optimal = sum(own["lower_bound"] >= own["frustration"] for own in proofs)
        return [f"Proved optimal: {optimal:,} of {pluralize(len(proofs), 'period')}."]


def _proof_line(frustration: float, lower_bound: float, k: int | None) -> str:
    """Return the sentence that compares the frustration with its lower bound."""
    into = "" if k is None else f" into at most {pluralize(k, 'cluster')}"
    if lower_bound >= frustration:
        return f"This is optimal: no division{into} has less frustration."
    if not lower_bound:
        return "The time was too short to prove a bound above 0."
    gap = math.ceil(1e4 * (frustration / lower_bound - 1)) / 100
    return (
        f"This is at most {gap:,g}% above the best possible{into}: the bound is {lower_bound:,.8g}."
    )
