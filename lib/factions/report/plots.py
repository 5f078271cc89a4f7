"""Results as matplotlib figures."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import patheffects
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.path import Path

from factions.core.columns import PARTITION_JOBS, group_column
from factions.core.errors import InputError
from factions.core.native import Array
from factions.report import layout
from factions.report.maps import COLOURS, OTHER, SHAPES, ResultMap
from factions.report.people import display_names
from factions.report.views import FOE, FRIEND, BlockModel, ResultTables, is_drawn, one_group


def plot(result: ResultTables, group: int, ax: Any) -> Any:
    """Draw one gang or DAC, or the block model of clusters or camps, and return the axes."""
    if result.run["job"] == "timeline":
        raise InputError("Plot one period of a timeline, with Result.period. Its report shows all.")
    if not len(result.groups):
        raise InputError(f"There is nothing to plot. {' '.join(result.run['notes'])}")
    parts = None if result.run["job"] in PARTITION_JOBS else one_group(result, group)
    ax = ax or plt.subplots(figsize=(7, 6), layout="constrained")[1]
    if parts is None:
        _block_model(ax, BlockModel.of(result), group_column(result.groups))
    else:
        _sides(ax, *parts, f"{'DAC' if result.run['job'] == 'dac' else 'Gang'} {group}")
    return ax


def plot_map(result: ResultTables, colour: str | None, ax: Any) -> Any:
    """Draw the first view of the result's map, and return the axes."""
    title, dots, lines, legend, left_out = ResultMap(result, colour).overview()
    ax = ax or plt.subplots(figsize=(10, 7.6))[1]
    if len(ax.figure.axes) == 1:
        ax.set_position([0, 0.06, 1, 0.895])
    # in points per unit of the canvas
    scale = ax.get_position().width * ax.figure.get_figwidth() * 72 / layout.WIDTH
    points, heaviest = dots[["x", "y"]].to_numpy(), lines.weight.abs().max()
    handles = []
    for sign, colour_of, style, name in ((1, FRIEND, "-", "positive"), (-1, FOE, "--", "negative")):
        own = lines[sign * lines.weight > 0]
        width = scale * (0.4 + 1.2 * np.sqrt(own.weight.abs() / heaviest))
        ends = np.stack([points[own.src], points[own.dst]], axis=1)
        alpha = layout.line_opacity(len(lines))
        ax.add_collection(
            LineCollection(list(ends), colors=colour_of, ls=style, lw=width, alpha=alpha)
        )
        handles.append(Line2D([], [], color=colour_of, ls=style, label=name))
    for kind, own in sorted(dots.groupby("kind"), key=lambda pair: pair[0] < 0):
        colour_of, marker = OTHER if kind < 0 else COLOURS[kind], SHAPES[max(kind, 0) % len(SHAPES)]
        size = (2 * scale * own.radius * (1 if marker in "o^" else 0.85)) ** 2
        ax.scatter(own.x, own.y, size, colour_of, marker=marker, edgecolor="#333", lw=0.4, zorder=3)
        label = "other" if kind < 0 else legend[kind][:40].replace("$", r"\$")
        handles.insert(-2, Line2D([], [], ls="", color=colour_of, marker=marker, label=f" {label}"))
    halo = [patheffects.withStroke(linewidth=2, foreground="white")]
    for dot in dots.dropna(subset="label_x").itertuples():
        size = 0.93 * layout.FONT * scale
        ax.text(
            dot.label_x,
            dot.label_y,
            dot.label,
            size=size,
            va="center",
            parse_math=False,
            path_effects=halo,
        )
    ax.set(title=title, xlim=(0, layout.WIDTH), ylim=(layout.HEIGHT, 0))
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0.03),
        ncols=6,
        frameon=False,
        fontsize=8,
    )
    ax.text(0.5, -0.055, left_out, transform=ax.transAxes, ha="center", size=7, color="#57606a")
    ax.set_axis_off()
    return ax


def _angles(members: pd.DataFrame) -> Array:
    """Return each member's angle on a circle, with each side on its own arc and the first left."""
    sides = members.groupby("side").side
    share, size = 2 * np.pi / sides.ngroups, sides.transform("size")
    step = np.minimum(0.3, 0.6 * share / size)
    return np.asarray(np.pi + share * members.side + step * (sides.cumcount() - (size - 1) / 2))


def _sides(ax: Any, members: pd.DataFrame, edges: pd.DataFrame, title: str) -> None:
    """Draw a group's members on a circle, with their edges."""
    shown = members[is_drawn(members)]
    angles = _angles(shown)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    ends = np.column_stack([pd.Index(shown.vertex).get_indexer(edges[e]) for e in ("src", "dst")])
    side, handles = shown.side.to_numpy(), []
    for sign, colour, style, name in ((-1, FOE, "--", "negative"), (1, FRIEND, "-", "positive")):
        curves = []
        for u, v in np.unique(
            np.sort(ends[(ends.min(axis=1) >= 0) & (sign * edges.weight > 0)]), axis=0
        ):
            bend = 1 - 0.45 * np.linalg.norm(points[u] - points[v]) * (side[u] == side[v])
            corners = [points[u], bend * (points[u] + points[v]) / 2, points[v]]
            curves.append(Path(corners, [Path.MOVETO, Path.CURVE3, Path.CURVE3]))
        ax.add_collection(
            PathCollection(curves, fc="none", ec=colour, ls=style, lw=0.9, alpha=0.75)
        )
        handles.append(Line2D([], [], color=colour, ls=style, label=name))
    ax.scatter(*points.T, color="#222", s=24, zorder=3)
    for name, angle, point in zip(display_names(shown), np.degrees(angles), points, strict=True):
        left = point[0] < 0
        turn = {"rotation": angle + 180 * left, "rotation_mode": "anchor"} if side.max() > 1 else {}
        ax.text(
            *1.05 * point,
            str(name)[:30],
            ha="right" if left else "left",
            va="center",
            fontsize=9,
            parse_math=False,
            **turn,
        )
    title += f": {len(shown):,} of its {len(members):,} members" * (len(shown) < len(members))
    height = 1.6 if side.max() > 1 else np.abs(points[:, 1]).max() + 0.35
    ax.set(title=title, aspect="equal", xlim=(-1.6, 1.6), ylim=(-height, height))
    ax.legend(handles=handles[::-1], loc="lower center", ncols=2, frameon=False)
    ax.set_axis_off()


def _block_model(ax: Any, model: BlockModel, noun: str) -> None:
    """Draw the net weight within and between clusters as a heat map."""
    total, net = model.positive + model.negative, model.positive - model.negative
    colours = LinearSegmentedColormap.from_list("signs", [FOE, "#e8e8e8", FRIEND])
    image = ax.imshow(net / np.where(total > 0, total, np.nan), cmap=colours, vmin=-1, vmax=1)
    bar = ax.figure.colorbar(image, ax=ax, shrink=0.7)
    bar.set_ticks([-1, 0, 1], labels=["all negative", "even", "all positive"])
    for row, column in np.argwhere(total * (len(total) <= 10)):
        colour = "white" if abs(net[row, column]) > 0.6 * total[row, column] else "black"
        ax.text(column, row, f"{net[row, column]:+.4g}", ha="center", va="center", color=colour)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(range(len(total)), model.labels, fontsize=8)
    ax.set(title=f"Weight within and between {noun}s", xlabel=noun, ylabel=noun)
