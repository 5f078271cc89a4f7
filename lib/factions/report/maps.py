"""The map of a result: its vertices, or for a large one its groups, each of which opens."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from factions.core.columns import PARTITION_JOBS, group_column
from factions.core.defaults import MAPPED_GROUPS, MAPPED_VERTICES
from factions.core.errors import InputError
from factions.core.native import Array
from factions.core.words import pluralize
from factions.report import layout
from factions.report.people import as_text, check_colour, most_common, named
from factions.report.summary import NOUNS
from factions.report.views import Findings

# Okabe and Ito's colours. Shapes tell the kinds apart too.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
OTHER, SHAPES = "#b0b5bb", "osD^"
LONGEST_LABEL, LINES_PER_DOT = 22, 4


class Picture(NamedTuple):
    """`dots` has x, y, radius, text, kind, label_x and label_y, and `lines` joins its rows.

    Kind i has legend[i]; -1 is any other.
    """

    title: str
    dots: pd.DataFrame
    lines: pd.DataFrame
    legend: list[str]
    left_out: str


def _short(texts: "pd.Series[str]") -> list[str]:
    """A name of the form FAMILY, Given is known by its first part, if no other has that."""
    first = texts.map(lambda text: text.partition(", ")[0] or text)
    return [
        text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "\u2026"
        for text in first.where(~first.duplicated(keep=False), texts)
    ]


def _strongest(lines: pd.DataFrame, most: int) -> pd.DataFrame:
    """Each dot's strongest lines, and a fair share of each sign. Among equals, chance picks."""
    lines = lines.sample(frac=1, random_state=0)
    lines = lines.sort_values("weight", key=lambda weight: -weight.abs(), kind="stable")
    ends = pd.DataFrame({"dot": lines[["src", "dst"]].to_numpy().ravel()})
    place = ends.groupby(["dot", (lines.weight > 0).to_numpy().repeat(2)]).cumcount().to_numpy()
    lines = lines.iloc[np.argsort(place.reshape(-1, 2).min(axis=1), kind="stable")]
    signs = lines.groupby(lines.weight > 0).weight
    return lines[signs.cumcount() * len(lines) < most * signs.transform("size")][::-1]


def _kinds(values: "pd.Series[Any]") -> "pd.Series[Any]":
    """Numbers of many values fall into quarters."""
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > 12:
        return (
            pd.qcut(values.astype(float), 4, duplicates="drop", precision=2)
            .astype(object)
            .map(str, na_action="ignore")
        )
    return as_text(values)


def _drawn(
    dots: pd.DataFrame, weights: Array, points: Array, order: Array
) -> tuple[pd.DataFrame, pd.DataFrame, int]:
    """Dots with their places, the strongest lines, and the number of all lines."""
    texts, radius = _short(dots.text), dots.radius.to_numpy()
    side = 20 + np.median([layout.text_width(text) for text in texts] or [0])
    points = layout.fitted(points, radius, side)
    labels = layout.label_places(points, radius, texts, order)
    dots = dots.assign(
        x=points[:, 0], y=points[:, 1], label=texts, label_x=labels[:, 0], label_y=labels[:, 1]
    )
    src, dst = np.nonzero(np.triu(weights))
    lines = pd.DataFrame({"src": src, "dst": dst, "weight": weights[src, dst]})
    return dots, _strongest(lines, max(300, LINES_PER_DOT * len(dots))), len(lines)


@dataclass
class Atlas:
    found: Findings
    colour: str | None = None

    def __post_init__(self) -> None:
        found = self.found
        if not self.exists(found):
            raise InputError(
                "A timeline has a map for each period: see Result.period."
                if found.run["job"] == "timeline"
                else "This result is too old to hold a map. Run its job again."
                if len(found.groups)
                else "This result has no groups, and so no map."
            )
        check_colour(found.members, self.colour)
        self.key, self.noun = (
            group_column(found.members),
            NOUNS[found.run["job"]],
        )
        members = found.members[found.members[self.key] >= 0]
        self.whole = len(members) <= MAPPED_VERTICES
        members = members if self.whole else members[members[self.key] < MAPPED_GROUPS]
        self.links = found.edges if found.links is None else found.links
        if not self.whole:
            members = members[members.vertex.isin(pd.concat([self.links.src, self.links.dst]))]
        self.members = members.drop_duplicates("vertex")[:MAPPED_VERTICES].reset_index(drop=True)
        self.all_of = members
        by_group = self.noun + " " + self.members[self.key].astype(str)
        self.kinds = (
            by_group
            if self.colour is None
            else self.colour + " " + _kinds(self.members[self.colour])
        )

    @staticmethod
    def exists(found: Findings) -> bool:
        job = found.run["job"]
        return (
            job != "timeline"
            and len(found.groups) > 0
            and (found.links is not None or job not in PARTITION_JOBS)
        )

    def _weights(self, ids: "pd.Series[Any]") -> Array:
        src, dst = (pd.Index(ids).get_indexer(self.links[end]) for end in ("src", "dst"))
        weights, inside = np.zeros((len(ids), len(ids))), (src >= 0) & (dst >= 0)
        weights[src[inside], dst[inside]] = self.links.weight[inside]
        return np.where(weights * weights.T != 0, (weights + weights.T) / 2, weights + weights.T)

    def vertices(self, group: int | None = None) -> Picture:
        """All that are mapped, or the key members of one group."""
        shown, kinds, total = self.members, self.kinds, self.found.run["input"]["vertices"]
        if group is not None:
            shown = self.all_of[self.all_of[self.key] == group][:60].reset_index(drop=True)
            total = int(self.found.groups["size"].iloc[group])
            kinds = (
                "side " + shown.side.astype(str)
                if "side" in shown
                else pd.Series(f"{self.noun} {group}", shown.index)
            )
            if self.colour is not None:
                kinds = shown.vertex.map(self.kinds.set_axis(self.members.vertex))
        sizes = most_common(kinds if self.colour is None else self.kinds)
        legend = sorted(
            sizes.index[: len(COLOURS)][(sizes[: len(COLOURS)] > 1) | (len(sizes) <= len(COLOURS))],
            key=lambda kind: (len(kind), kind),
        )
        weights = self._weights(shown.vertex)
        strength = np.abs(weights).sum(axis=1)
        radius = np.clip(55 / np.sqrt(len(shown) + 20), 2.2, 8)
        dots = pd.DataFrame({"vertex": shown.vertex, "text": named(shown)})
        dots = dots.assign(
            group=shown[self.key], radius=radius, kind=pd.Index(legend).get_indexer(kinds)
        )
        # Those between the camps are the news, so they get their labels first.
        wavering = (
            shown.margin.rank(pct=True).fillna(1).to_numpy() < 0.1
            if "margin" in shown
            else 0 * strength
        )
        order = np.lexsort((-strength, 1 - wavering))
        dots, lines, edges = _drawn(dots, weights, layout.of_vertices(weights), order)
        gaps = [f"{total - len(dots):,} of the {total:,} vertices"] * (total > len(dots))
        gaps += [f"{edges - len(lines):,} of the {edges:,} edges, each vertex's weakest"] * (
            edges > len(lines)
        )
        gaps += [f"the edges between {self.noun}s"] * (self.found.links is None and group is None)
        hidden = int(dots.label_x.isna().sum())
        gaps += [f"{pluralize(hidden, 'label')} without room"] * bool(hidden)
        title = "The network" if group is None else f"Key members of {self.noun} {group}"
        return Picture(title, dots, lines, legend, _left_out(gaps))

    def groups(self) -> Picture:
        groups, size = self.found.groups[:MAPPED_GROUPS], min(len(self.found.groups), MAPPED_GROUPS)
        if self.key != "group":
            totals = self.found.edges
            src, dst, weight = totals.src, totals.dst, totals.positive - totals.negative
        else:
            home = self.members.set_index("vertex")[self.key]
            src, dst, weight = (
                *(self.links[end].map(home).fillna(size) for end in ("src", "dst")),
                self.links.weight,
            )
        weights, inside = np.zeros((size, size)), (src < size) & (dst < size) & (src != dst)
        np.add.at(weights, (src[inside].astype(int), dst[inside].astype(int)), weight[inside])
        weights, sizes = weights + weights.T, groups["size"].to_numpy()
        radius = 7 + (55 if self.key != "group" else 14) * np.sqrt(sizes / sizes.max())
        kinds = pd.Series(f"{self.noun}, by its number and size", range(size))
        if self.colour is not None:
            kinds = (
                self.kinds.groupby(self.members[self.key])
                .agg(lambda k: next(iter(k.mode()), None))
                .reindex(range(size))
            )
        legend = list(most_common(kinds).index[: len(COLOURS)])
        text = [
            f"{number} ({members:,})".replace(",", "\u202f") for number, members in enumerate(sizes)
        ]
        dots = pd.DataFrame({"group": range(size), "size": sizes, "text": text, "radius": radius})
        dots["kind"] = pd.Index(legend).get_indexer(kinds)
        dots, lines, edges = _drawn(
            dots, weights, layout.of_groups(weights, sizes), np.arange(size)
        )
        more = len(self.found.groups) - size
        gaps = [
            f"{pluralize(more, self.noun)} with "
            + pluralize(self.found.groups["size"][size:].sum(), "member")
        ] * bool(more)
        gaps += [f"{edges - len(lines):,} weaker ties"] * (edges > len(lines))
        gaps += [f"the edges between {self.noun}s"] * (self.found.links is None)
        title = f"The {size} {'largest' if self.key != 'group' else 'best'} {self.noun}s"
        return Picture(title, dots, lines, legend, _left_out(gaps))

    def front(self) -> Picture:
        return self.vertices() if self.whole else self.groups()


def _left_out(gaps: list[str]) -> str:
    return f"Left out: {'; '.join(gaps)}." if gaps else ""
