"""Lay out the flow chart of a timeline. The report and the plot both draw this layout."""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from factions.core.words import pluralize
from factions.report.flow_labels import key_entries, period_ticks, place_tags
from factions.report.flow_types import (
    GAP,
    LEFT,
    LINE,
    RIGHT,
    STACK,
    TOP,
    WIDTH,
    Band,
    FlowChart,
    Node,
    Text,
)
from factions.report.labels import group_names
from factions.report.maps import COLOURS, OTHER
from factions.report.people import most_predictive_column
from factions.report.views import ResultTables
from factions.report.wording import Wording, wording_of

FLOW_GROUPS, NAMED_TRACKS = 10, 60
# Okabe and Ito's colours but yellow and black, then four dark ones.
PALETTE = (*COLOURS[:6], "#882255", "#999933", "#332288", "#775533")


def flow_chart(result: ResultTables, colour: str | None = None) -> FlowChart:
    """Return the chart of a timeline. The attribute `colour` may name its tracks."""
    steps = result.run["metrics"]["periods"]
    pitch = (RIGHT - LEFT) / len(steps)
    middles = {row["period"]: LEFT + pitch * (at + 0.5) for at, row in enumerate(steps)}
    mined = [row["period"] for row in steps if "input" in row]
    members, drawn = _drawn_members(result, mined)
    moves = _moves(drawn)
    unit = STACK / max(Counter(drawn.period).values(), default=1)
    nodes = _stack(drawn, moves, [middles[name] for name in mined], unit)
    bottom = max(
        (node.y + node.height / 2 + max(node.height, LINE) / 2 for node in nodes), default=TOP
    )

    tracks: dict[int, list[Node]] = defaultdict(list)
    for node in nodes:
        tracks[node.track].append(node)
    ranked = sorted(tracks, key=lambda track: -sum(node.size for node in tracks[track]))
    named = {track: tracks[track] for track in ranked[:NAMED_TRACKS]}
    own = drawn.track.isin(named)
    members = members[own].assign(track=drawn.track[own])
    column = colour or most_predictive_column(members, result.run)
    names = group_names(members, "track", column) if named else {}
    tags = place_tags(named, names, pitch)
    bottom = max([bottom, *(tag.y + LINE / 2 for tag in tags)])

    numbered = sorted(tag.track for tag in tags if tag.text == str(tag.track))
    key = key_entries({track: f"{track}: {names[track]}" for track in numbered}, bottom + 42)
    last = max([bottom + 22, *(entry.y for entry in key)]) + 20
    caption = _caption(wording_of(result.run), len(tracks) - len(named))
    return FlowChart(
        width=WIDTH,
        height=last + LINE,
        pitch=pitch,
        node_width=min(36, 0.36 * pitch),
        bottom=bottom,
        nodes=nodes,
        bands=_bands(nodes, moves, unit),
        colours=dict.fromkeys(tracks, OTHER) | _colours(named),
        names=names,
        tags=tags,
        ticks=period_ticks(middles, pitch, bottom + 16),
        key=[*key, Text(caption, LEFT, last)],
        scale=_scale_bar(unit),
    )


def _drawn_members(result: ResultTables, mined: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the members of each period's first groups, and the group and track of each."""
    key = wording_of(result.run).key
    groups = result.groups[result.groups[key] < FLOW_GROUPS]
    lone_only = groups.groupby("period")["size"].transform("max") < 2
    groups = groups[(groups["size"] > 1) | lone_only][["period", key, "track"]]
    members = result.members.merge(groups[["period", key]])
    drawn = members[["period", key, "vertex"]].merge(groups, "left").rename(columns={key: "group"})
    return members, drawn.assign(period=pd.Index(mined).get_indexer(drawn.period))


Moves = dict[tuple[int, int], dict[int, int]]


def _moves(drawn: pd.DataFrame) -> Moves:
    """Count, for each period and group, its members from each group of the period before."""
    before = drawn.assign(period=drawn.period + 1)
    pairs = drawn.merge(before, on=["period", "vertex"], suffixes=("", "_before"))
    moves: Moves = defaultdict(dict)
    for (period, group, source), count in (
        pairs.groupby(["period", "group", "group_before"]).size().items()
    ):
        moves[period, group][source] = int(count)
    return moves


def _stack(drawn: pd.DataFrame, moves: Moves, middles: list[float], unit: float) -> list[Node]:
    """Stack each period's groups in the order of the mean height that their members come from."""
    periods = defaultdict(list)
    for (period, group, track), size in drawn.groupby(["period", "group", "track"]).size().items():
        periods[int(period)].append((int(group), int(track), int(size)))
    nodes: list[Node] = []
    middle: dict[tuple[int, int], float] = {}
    for period, groups in periods.items():
        origin = {}
        for group, _, _ in groups:
            came = moves.get((period, group), {})
            heights = [middle[period - 1, source] for source in came]
            origin[group] = np.average(heights, weights=list(came.values())) if came else np.inf
        y = float(TOP)
        for group, track, size in sorted(groups, key=lambda row: origin[row[0]]):
            room = max(size * unit, LINE)
            middle[period, group] = y + room / 2
            top = y + (room - size * unit) / 2
            nodes.append(Node(period, group, track, size, middles[period], top, size * unit))
            y += room + GAP
    return nodes


def _bands(nodes: list[Node], moves: Moves, unit: float) -> list[Band]:
    """Return the bands, in an order in which those of one node do not cross."""
    index = {(node.period, node.group): at for at, node in enumerate(nodes)}
    ends = sorted(
        (index[period - 1, source], index[period, group], count)
        for (period, group), came in moves.items()
        for source, count in came.items()
    )
    out, into, bands = [0.0] * len(nodes), [0.0] * len(nodes), []
    for a, b, count in ends:
        # DACs overlap, so a node's bands can carry more than it has.
        height = min(count * unit, nodes[a].height - out[a], nodes[b].height - into[b])
        bands.append(Band(a, b, count, nodes[a].y + out[a], nodes[b].y + into[b], height))
        out[a] += height
        into[b] += height
    return bands


def _colours(tracks: dict[int, list[Node]]) -> dict[int, str]:
    """Give each track in turn the colour that is least used in and beside its periods."""
    periods: dict[str, Counter[int]] = {colour: Counter() for colour in PALETTE}
    colours = {}
    for track, nodes in tracks.items():
        near = range(nodes[0].period - 1, nodes[-1].period + 2)
        uses = {c: (sum(used[p] for p in near), used.total()) for c, used in periods.items()}
        colours[track] = min(uses, key=uses.__getitem__)
        periods[colours[track]].update(node.period for node in nodes)
    return colours


def _scale_bar(unit: float) -> tuple[float, str]:
    """Return the height and the text of a bar for a round number of members."""
    rounds = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
    members = next(count for count in rounds if count * unit >= STACK / 5)
    return members * unit, pluralize(members, "member")


def _caption(wording: Wording, unnamed: int) -> str:
    lone = ", without lone vertices" * wording.has_lone_vertices
    shown = f"Up to {FLOW_GROUPS} {wording.noun}s of each period{lone}."
    grey = f" Grey: {pluralize(unnamed, 'smaller track')}." * bool(unnamed)
    return f"{shown} A band shows the members who pass from one to the next.{grey}"
