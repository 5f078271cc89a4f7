"""Draw the pictures of concepts.md from the jobs' own results: python docs/pictures/draw.py."""

from collections.abc import Mapping
from itertools import combinations, product
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import factions

POSITIVE, NEGATIVE = "#0072b2", "#d55e00"
COLOURS = ["#009e73", "#cc79a7", "#f0e442", "#56b4e9", "#555555"]
MARKERS = "osD^v"
POSITIONS = {
    **{"a": (2.0, 3.0), "b": (2.3, 1.5), "c": (2.0, 0.0), "d": (0.9, 2.3), "e": (0.9, 0.7)},
    **{"f": (4.6, 3.0), "g": (4.3, 1.5), "h": (4.6, 0.0), "i": (5.7, 2.3), "j": (5.7, 0.7)},
    **{"k": (-0.2, 1.5), "l": (6.8, 1.5)},
    **{"p": (8.2, 2.4), "q": (8.2, 0.6), "r": (9.8, 2.4), "s": (9.8, 0.6)},
}


def network(cliques: list[str], wars: list[tuple[str, str]]) -> pd.DataFrame:
    """Return edges that are positive within each clique, and negative across each war."""
    rows = [(u, v, 1) for clique in cliques for u, v in combinations(clique, 2)]
    rows += [(u, v, -1) for war in wars for u, v in product(*war)]
    return pd.DataFrame(rows, columns=["src", "dst", "weight"])


def draw(ax: Axes, edges: pd.DataFrame, groups: Mapping[str, list[str]], styles: list[int]) -> None:
    """Draw the network, with a colour and a shape for each of the named groups."""
    placed = {vertex for members in groups.values() for vertex in members}
    for u, v, weight in edges.itertuples(index=False):
        ax.plot(
            *zip(POSITIONS[u], POSITIONS[v], strict=True),
            color=POSITIVE if weight > 0 else NEGATIVE,
            linestyle="-" if weight > 0 else "--",
            alpha=0.9 if {u, v} <= placed else 0.3,
            zorder=1,
        )

    def dots(vertices: list[str], colour: str, marker: str, label: str) -> None:
        x, y = zip(*(POSITIONS[vertex] for vertex in vertices), strict=True)
        ax.scatter(x, y, 170, colour, marker=marker, edgecolors="black", label=label, zorder=2)

    for (label, members), style in zip(groups.items(), styles, strict=True):
        dots(members, COLOURS[style], MARKERS[style], label)
    if others := sorted({*edges.src, *edges.dst} - placed):
        dots(others, "white", "o", "in no group")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.03), ncols=5, frameon=False)
    ax.margins(0.05, 0.1)
    ax.axis("off")


def grouped(members: pd.DataFrame, label: str) -> dict[str, list[str]]:
    """Return the vertices under each label, which is a format of the members' columns."""
    labels = [label.format(**row) for row in members.to_dict("records")]
    return members.groupby(labels).vertex.agg(list).to_dict()


def save(figure: Figure, name: str) -> None:
    figure.savefig(Path(__file__).with_name(f"{name}.png"), dpi=110, bbox_inches="tight")


def draw_jobs() -> None:
    edges = network(
        ["abcde", "fghij", "dk", "jl", "lq", "pq", "rs"],
        [("abc", "fgh"), ("p", "rs"), ("q", "s"), ("i", "p")],
    )
    found = {
        "gangs": (factions.find_gangs(edges, min_size=2), "gang {group}, side {side}"),
        "dac": (factions.find_dacs(edges, undirected=True), "DAC {group}, side {side}"),
        "camps": (factions.find_camps(edges), "camp {camp}"),
        "cluster": (factions.find_clusters(edges), "cluster {cluster}"),
    }
    for name, (result, label) in found.items():
        figure, ax = plt.subplots(figsize=(9, 2.8))
        groups = grouped(result.members, label)
        draw(ax, edges, groups, list(range(len(groups))))
        save(figure, name)


def draw_timeline() -> None:
    years = {
        2020: network(["abcde", "fghij"], [("abc", "fgh")]),
        2021: network(["abcde", "fgh", "ij"], [("abc", "fgh"), ("fgh", "ij")]),
    }
    dated = pd.concat(edges.assign(year=year) for year, edges in years.items())
    timeline = factions.find_timeline(dated, time="year", job="cluster")
    members = timeline.members.merge(timeline.groups[["period", "cluster", "track"]])
    figure, axes = plt.subplots(1, 2, figsize=(9, 2.8))
    for ax, (year, edges) in zip(axes, years.items(), strict=True):
        now = members[members.period == str(year)]
        draw(ax, edges, grouped(now, "track {track}"), sorted(set(now.track)))
        ax.set_title(str(year))
    save(figure, "timeline")


if __name__ == "__main__":
    draw_jobs()
    draw_timeline()
