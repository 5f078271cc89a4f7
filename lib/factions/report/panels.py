"""The data of the report's further panels: the map, key people, blocks, changes and tracks."""

from typing import Any

import numpy as np
import pandas as pd

from factions.report import layout
from factions.report.blocks import DIVERGING, BlockModel, WeightScale, compact
from factions.report.flow import flow_chart
from factions.report.flow_types import LEFT, LINE
from factions.report.labels import group_names
from factions.report.maps import COLOURS, OTHER, Picture, ResultMap
from factions.report.people import (
    as_text,
    composition,
    group_profiles,
    most_common,
    most_predictive_column,
)
from factions.report.views import ResultTables
from factions.report.wording import wording_of

PROFILED_GROUPS, LISTED_CHANGES, LISTED_MOVERS = 100, 60, 8


def maps(result: ResultTables, colour: str | None) -> dict[str, Any] | None:
    """Return the data of the map panel, or None if the result has no map."""
    if not ResultMap.exists(result):
        return None
    result_map = ResultMap(result, colour)
    facts = (
        result_map.memberships.drop_duplicates("vertex")
        .set_index("vertex")
        .drop(columns="name", errors="ignore")
    )
    facts = facts.round({name: 3 for name, kind in facts.dtypes.items() if kind.kind == "f"})

    def packed(picture: Picture) -> dict[str, Any]:
        dots, lines = picture.dots.round(1), picture.lines
        shown = (
            facts.loc[dots.vertex].apply(as_text)
            if "vertex" in dots
            else dots[["size"]].apply(as_text)
        )
        if "vertex" in dots:  # last, where the map's search looks for it
            shown = shown.assign(vertex=dots.vertex.astype(str).to_numpy())
        own = dots.drop(columns=["vertex", "size"], errors="ignore")
        return {
            "title": picture.title,
            "legend": picture.legend,
            "leftOut": picture.left_out,
            "opacity": layout.line_opacity(len(lines)),
            "dots": _with_none(own).to_dict("records"),
            "facts": {"names": list(shown), "rows": _with_none(shown).to_numpy().tolist()},
            "lines": [
                [s, d, float(f"{w:.3g}"), round(width, 1)]
                for s, d, w, width in lines.itertuples(index=False)
            ],
        }

    front = result_map.overview()
    opened = (
        None
        if result_map.whole
        else [packed(result_map.vertices(group)) for group in front.dots.group]
    )
    canvas = {"width": layout.WIDTH, "height": layout.HEIGHT, "font": layout.FONT}
    return canvas | {"colours": COLOURS, "other": OTHER, "front": packed(front), "opened": opened}


def _with_none(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype(object).where(table.notna(), None)


def people(result: ResultTables, colour: str | None) -> list[list[tuple[str, str]]]:
    """Return, for each of the first groups, pairs of a heading and a text about its members."""
    members, run = result.members, result.run
    if not wording_of(result.run).has_sides:
        rows = (
            [
                ("Core members", "; ".join(p.core)),
                ("Waverers", "; ".join(p.waverers)),
                ("Made of", p.composition),
                ("Main opponent", p.opponent),
            ]
            for p in group_profiles(result, PROFILED_GROUPS, colour)
        )
    else:
        shown = members[members.group < PROFILED_GROUPS]
        column = colour or most_predictive_column(shown, run)
        rows = (
            [
                (f"Side {chr(65 + side % 26)}", composition(own, column))
                for side, own in group.groupby("side")
            ]
            for _, group in (shown.groupby("group") if column else ())
        )
    return [[pair for pair in row if pair[1]] for row in rows]


def blocks(result: ResultTables, colour: str | None) -> dict[str, Any] | None:
    """Return the block model with its colours and its legend, or None if there are no groups."""
    if not len(result.groups):
        return None
    model = BlockModel.of(result, colour)
    scale = WeightScale.of(model.net)
    cells = [
        [
            int(i),
            int(j),
            compact(net),
            *scale.colours(net),
            f"{compact(plus)} and {compact(-minus)}",
        ]
        for i, j in np.argwhere(model.linked)
        for net, plus, minus in [(model.net[i, j], model.positive[i, j], model.negative[i, j])]
    ]
    return {
        "labels": model.labels,
        "names": model.names,
        "nameWidth": max(map(layout.text_width, model.names)) / layout.FONT,
        "cells": cells,
        "stops": DIVERGING,
        "ticks": [[float(scale.position(tick)), compact(tick)] for tick in scale.ticks()],
    }


def changes(result: ResultTables, names: "pd.Series[str]") -> dict[str, Any] | None:
    """Return the panel of changes: merges and splits first, then by how many members moved.

    `names` is indexed by id. Those of a whole timeline include the members who have left.
    """
    if (table := result.changes) is None:
        return None
    group = pd.Series(range(len(result.groups)), result.groups.track.to_numpy())
    moved = table[table.change != "same"]
    moved = moved.assign(
        size=moved.joined.map(len) + moved.left.map(len),
        rare=moved.change.isin(["merged", "split"]),
    )
    listed = moved.sort_values(["rare", "size"], ascending=False, kind="stable")[:LISTED_CHANGES]

    key, present = wording_of(result.run).key, group[group.index.isin(listed.track)]
    members = result.members[result.members[key].isin(present)]
    who = group_names(members, key, None) if len(members) else {}

    def some(ids: Any) -> str:
        more = len(ids) - LISTED_MOVERS
        return "; ".join(
            names.get(v, str(v)) for v in ids[:LISTED_MOVERS]
        ) + f" (+{more:,} more)" * (more > 0)

    rows = [
        {
            "track": int(row.track),
            "change": row.change,
            "joined": some(row.joined),
            "left": some(row.left),
        }
        | {
            "other": None if pd.isna(row.other_track) else int(row.other_track),
            "group": int(group.get(row.track, -1)),
            "who": who.get(group.get(row.track), ""),
        }
        for row in listed.itertuples()
    ]
    return {
        "counts": most_common(table.change).to_dict(),
        "rows": rows,
        "more": len(moved) - len(rows),
    }


def flow(result: ResultTables, colour: str | None) -> dict[str, Any]:
    """Return the flow chart of a timeline, and its periods."""
    steps = [
        {"name": row["period"], "span": row["span"], "mined": "input" in row}
        for row in result.run["metrics"]["periods"]
    ]
    chart = flow_chart(result, colour)
    return chart._asdict() | {"steps": steps, "font": layout.FONT, "line": LINE, "left": LEFT}
