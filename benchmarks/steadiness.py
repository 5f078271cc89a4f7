"""How many of the best 100 gangs outlast a small change: steadiness.py DATA"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from factions import find_gangs
from factions.datasets import synthetic
from measure import edge_file, show

DRAWS, DROPPED, NEWCOMERS = 20, 0.001, 100


def persisting(earlier: pd.DataFrame, later: pd.DataFrame) -> float:
    """The share of the earlier best 100 that have a later gang with a Jaccard index of 0.5."""
    shared = earlier[earlier.group < 100].merge(later, on="vertex")
    pairs = shared.groupby(["group_x", "group_y"]).size().reset_index(name="both")
    old, new = earlier.group.value_counts(), later.group.value_counts()
    either = pairs.group_x.map(old) + pairs.group_y.map(new) - pairs.both
    return float(pairs.group_x[2 * pairs.both >= either].nunique() / 100)


def best(groups: pd.DataFrame) -> float:
    return float(groups.objective.nlargest(100).mean())


if __name__ == "__main__":
    for name in ("wikielect", "slashdot", "epinions"):
        edges = pd.read_csv(edge_file(Path(sys.argv[1]), name))
        whole = (first := find_gangs(edges)).members
        kept = (np.random.default_rng(draw).random(len(edges)) > DROPPED for draw in range(DRAWS))
        runs = [(find_gangs(edges[rows]), find_gangs(edges[rows], since=first)) for rows in kept]
        shares = [persisting(whole, fresh.members) for fresh, _ in runs]
        others = synthetic.planted_gangs(NEWCOMERS, 600, 3, [2], 6, 0.9, 0.3, seed=0).edges
        others[["src", "dst"]] -= NEWCOMERS  # they sort first, and so shift every number
        grown = persisting(whole, find_gangs(pd.concat([edges, others])).members)
        show(name, fewer_edges=np.mean(shares), worst_draw=min(shares), more_vertices=grown)
        show(
            "  with --since, at worst",
            tracks=min(int((later.groups.track < 100).sum()) for _, later in runs),
            of_fresh=min(best(later.groups) / best(fresh.groups) for fresh, later in runs),
            kkt_gap=max(later.groups.kkt_gap.max() for _, later in runs),
        )
