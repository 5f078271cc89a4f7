"""Whether the events of timelines have a cause in the edges: events.py DATA [PART...]

Each figure stands beside that of periods which are mined apart and only matched afterwards. The
parts are gangs, camps, cluster, drift and history.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import factions
from factions.analyses.timeline.periods import PeriodMiner
from measure import edge_file, show

GRAPHS, DRAWS, SHARE = ("bitcoin", "wordnet", "wikielect", "slashdot"), 3, 0.01
EVENTS = ["born", "merged", "split", "ended"]


def timeline(edges: Any, carried: bool, **options: Any) -> Any:
    if carried:
        return factions.find_timeline(edges, **options)
    with patch.object(PeriodMiner, "next_start", return_value=None):
        return factions.find_timeline(edges, **options)


def dropped(edges: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return edges[rng.random(len(edges)) > SHARE]


def added(edges: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Add edges whose ends and weights are drawn from those of the network."""
    new = pd.DataFrame({name: rng.choice(edges[name], int(SHARE * len(edges))) for name in edges})
    both = pd.concat([edges, new[new.src != new.dst]])
    return both[~pd.DataFrame(np.sort(both[["src", "dst"]], axis=1)).duplicated().to_numpy()]


def gangs_ended_intact(result: Any, changed: pd.DataFrame) -> float:
    """The share of the first period's gangs that are gone, though no edge of theirs changed."""
    first = result.period(1)
    track = first.members.merge(first.groups[["group", "track"]]).set_index("vertex").track
    src, dst = changed.src.map(track), changed.dst.map(track)
    gone = result.changes.track[result.changes.change.isin(["ended", "merged"])]
    return float((~gone.isin(src[src == dst])).sum() / len(first.groups))


def members_moved(result: Any, changed: pd.DataFrame) -> float:
    """The share of the members who join or leave a group, though no edge of theirs changed."""
    changes = result.period(2).changes
    moved = {vertex for listed in (*changes.joined, *changes.left) for vertex in listed}
    return len(moved - {*changed.src, *changed.dst}) / len(result.period(1).members)


def small_changes(data: Path, name: str, score: Callable[..., float], **options: Any) -> None:
    """Show the worst score of several timelines of a network and a slightly changed copy."""
    edges, figures = pd.read_csv(edge_file(data, name)), {}

    def scores(change: Callable[..., pd.DataFrame], carried: bool) -> Iterator[float]:
        for draw in range(DRAWS):
            later = change(edges, np.random.default_rng(draw))
            both = pd.concat([edges.assign(step=1), later.assign(step=2)])
            changed = pd.concat([edges, later]).drop_duplicates(keep=False)
            yield score(timeline(both, carried, time="step", **options), changed)

    for change in (dropped, added):
        figures[change.__name__] = max(scores(change, True))
        figures[f"{change.__name__}_apart"] = max(scores(change, False))
    show(" ".join([name, *(f"{key}={value}" for key, value in options.items())]), **figures)


def gangs(data: Path) -> None:
    for options in ({}, {"k": 3}, {"grow": 0.5}):
        for name in GRAPHS if "k" not in options else ("bitcoin", "wikielect", "slashdot"):
            small_changes(data, name, gangs_ended_intact, **options)


def camps(data: Path) -> None:
    for name in GRAPHS:
        small_changes(data, name, members_moved, job="camps")


def cluster(data: Path) -> None:
    for name in GRAPHS:
        small_changes(data, name, members_moved, job="cluster")


def drift(data: Path) -> None:
    """What carrying costs: the last of many periods, beside a fresh search of its edges."""
    path, columns = data / "directed/soc-sign-bitcoinotc.csv.gz", ["src", "dst", "weight"]
    ratings = pd.read_csv(path, names=[*columns, "time"])
    votes = pd.read_csv(edge_file(data, "wikielect"))
    votes["time"] = np.random.default_rng(0).integers(40, size=len(votes))
    for name, edges, every in (("bitcoin by month", ratings, "1m"), ("wikielect", votes, 1)):
        found = factions.find_timeline(edges, time="time", every=every, window="all")
        periods = found.run["metrics"]["periods"]
        last, fresh = found.period(periods[-1]["period"]), factions.find_gangs(edges[columns])
        ratio = last.groups.objective[:100].mean() / fresh.groups.objective[:100].mean()
        show(name, periods=len(periods), top_100_of_fresh=ratio)


def history(data: Path) -> None:
    years = factions.build_votes(data / "votes/un_votes.csv.gz", time="date", every="1y")
    wars = data / "timed/cow_windows.csv.gz"
    for carried in (True, False):
        label = "" if carried else ", apart"
        for name, edges, time in (("cow_windows", wars, "window"), ("UN", years, "period")):
            found = timeline(edges, carried, time=time, job="cluster")
            periods = [p for p in found.run["metrics"]["periods"] if "metrics" in p]
            counts = {kind: sum(p["changes"][kind] for p in periods[1:]) for kind in EVENTS}
            show(
                name + label,
                **counts,
                frustration=sum(p["metrics"]["frustration"] for p in periods),
            )
        own = found.members.query("vertex == 'United States' and '1982' <= period <= '2019'")
        tracks = own.merge(found.groups[["period", "cluster", "track"]]).track
        show("  United States, 1982 to 2019", years=len(tracks), tracks=tracks.nunique())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (gangs, camps, cluster, drift, history)}
    for part_name in sys.argv[2:] or parts:
        parts[part_name](Path(sys.argv[1]))
