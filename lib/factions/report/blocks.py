"""The block model of clusters or camps: the weights between them, and a colour for each."""

from typing import NamedTuple

import numpy as np

from factions.core.native import Array
from factions.report.labels import group_names
from factions.report.people import most_predictive_column
from factions.report.views import FOE, FRIEND, ResultTables
from factions.report.wording import wording_of

DRAWN_CLUSTERS, NAME_LENGTH = 12, 30
# From the most negative net weight, through zero, to the most positive.
DIVERGING = ("#8c3a00", FOE, "#f2b98a", "#eeeeee", "#9cc9e4", FRIEND, "#00456e")
# The scale is logarithmic over at most this ratio of weights, and linear nearer to zero.
LOG_RANGE = 1e5
# Ticks are at least this far apart, on a scale from -1 to 1.
TICK_GAP = 0.24


def compact(weight: float) -> str:
    """Return a weight with its sign in a few characters, such as "+2.2k"."""
    size = float(f"{abs(weight):.{3 if 100 <= abs(weight) < 1000 or abs(weight) >= 1e5 else 2}g}")
    unit, suffix = next(
        (pair for pair in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if 1 <= size / pair[0] < 1e3),
        (1, ""),
    )
    return ("+" if weight > 0 else "\u2212" if weight < 0 else "") + f"{size / unit:g}{suffix}"


class WeightScale(NamedTuple):
    """A diverging scale of net weights: the inverse hyperbolic sine, in units of `linear_width`."""

    linear_width: float
    most: float

    @classmethod
    def of(cls, net: Array) -> "WeightScale":
        sizes = np.abs(net[net != 0]) if net.any() else np.ones(1)
        return cls(float(max(sizes.min(), sizes.max() / LOG_RANGE)), float(sizes.max()))

    def position(self, net: Array | float) -> Array:
        """Return where weights lie on the scale, from -1 to 1."""
        top = np.arcsinh(self.most / self.linear_width)
        return np.asarray(np.arcsinh(net / self.linear_width) / top)

    def ticks(self) -> list[float]:
        """Return the weights to mark on a legend: zero, both ends, and powers of ten between."""
        ticks = [self.most]
        for power in 10.0 ** (np.floor(np.log10(self.most)) - np.arange(7)):
            if TICK_GAP <= self.position(power) <= self.position(ticks[-1]) - TICK_GAP:
                ticks.append(float(power))
        return [*(-tick for tick in ticks), 0.0, *ticks[::-1]]

    def colours(self, net: float) -> tuple[str, str]:
        """Return the colour of a weight, and one for text on it."""
        position, stops = self.position(net), np.linspace(-1, 1, len(DIVERGING))
        channels = np.array([list(bytes.fromhex(colour[1:])) for colour in DIVERGING]).T
        mixed = bytes(round(float(np.interp(position, stops, channel))) for channel in channels)
        return f"#{mixed.hex()}", "#ffffff" if abs(position) > 0.6 else "#000000"


class BlockModel(NamedTuple):
    """Weights between the largest clusters. The last row may stand for all the others.

    `labels` has the number of each row, and `names` also says who is in it.
    """

    labels: list[str]
    names: list[str]
    positive: Array
    negative: Array

    @classmethod
    def of(cls, result: ResultTables, colour: str | None = None) -> "BlockModel":
        key, sizes = wording_of(result.run).key, result.groups["size"]
        drawn = len(sizes)
        if drawn > DRAWN_CLUSTERS + 1:  # lone vertices then make room, unless there is little else
            drawn = int(np.clip((sizes > 1).sum(), DRAWN_CLUSTERS // 3, DRAWN_CLUSTERS))
        members = result.members[result.members[key].between(0, drawn - 1)]
        column = colour or most_predictive_column(members, result.run)
        who = group_names(members, key, column, NAME_LENGTH)
        labels = list(map(str, range(drawn)))
        names = [f"{at}: {who[at]}" for at in range(drawn)]
        if drawn < len(sizes):
            labels.append("rest")
            names.append(f"rest: {len(sizes) - drawn:,} {key}s")
        ends = tuple(np.minimum(result.edges[end].astype(int), drawn) for end in ("src", "dst"))
        sums = np.zeros((2, len(labels), len(labels)))
        for half, sign in zip(sums, ("positive", "negative"), strict=True):
            np.add.at(half, ends, result.edges[sign])
            half += np.triu(half, 1).T
        return cls(labels, names, *sums)

    @property
    def net(self) -> Array:
        return np.asarray(self.positive - self.negative)

    @property
    def linked(self) -> Array:
        return np.asarray(self.positive + self.negative > 0)
