"""Who is who in a result: names, what its groups are made of, and a cluster's key members."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from factions.core.columns import GROUP_COLUMNS, group_column
from factions.core.errors import InputError, quoted

CORE, WAVERERS = 3, 3
# A member wavers if its margin is under this share of its cluster's median.
WAVERING = 0.5
MOST_KINDS = 12


def named(members: pd.DataFrame) -> "pd.Series[str]":
    ids = members.vertex.astype(str)
    return members["name"].fillna(ids) if "name" in members else ids


def as_text(values: "pd.Series[Any]") -> "pd.Series[Any]":
    """Missing values stay missing."""
    texts = values.astype(object).map(
        lambda v: f"{v:.10g}" if isinstance(v, float) else str(v), na_action="ignore"
    )
    return texts.astype(object)  # also if all are missing


def check_colour(members: pd.DataFrame, colour: str | None) -> None:
    if colour is not None and colour not in members.columns.drop("vertex"):
        listed = ", ".join(map(quoted, members.columns.drop("vertex")[:20]))
        raise InputError(f"--colour: the members have no column {quoted(colour)}, only {listed}.")


def telling_column(members: pd.DataFrame, run: dict[str, Any]) -> str | None:
    """The attribute of a few kinds that the groups, or their sides, sort best."""
    by, best, found = (
        [members[key] for key in (*GROUP_COLUMNS, "side") if key in members],
        0.0,
        None,
    )
    for column in run.get("attributes", {}).get("columns", []):
        values = members[column]
        if not pd.api.types.is_scalar(
            next(iter(values.dropna()), 0)
        ) or not 1 < values.nunique() <= min(MOST_KINDS, len(values) / 2):
            continue
        counts = values.groupby(by).value_counts()
        gain = counts.groupby(level=list(range(len(by)))).max().sum() - values.value_counts().max()
        best, found = (gain, column) if gain > best else (best, found)
    return found


def most_common(values: "pd.Series[Any]") -> "pd.Series[int]":
    """Count each value, most common first. Ties keep their order, which pandas 2 does not."""
    return values.value_counts(sort=False).sort_values(ascending=False, kind="stable")


def made_of(members: pd.DataFrame, column: str | None) -> str:
    counts = pd.Series([]) if column is None else most_common(as_text(members[column]))
    if len(members) < 2 or not len(counts):
        return ""
    return f"{counts.iloc[0]:,} of {len(members):,} have {column} {counts.index[0]}"


class Portrait(NamedTuple):
    core: list[str]
    waverers: list[str]
    made_of: str
    opponent: str

    @property
    def sentence(self) -> str:
        against = self.opponent and f"its main opponent is {self.opponent}"
        return "; ".join(filter(None, [self.made_of, against]))


def portraits(
    members: pd.DataFrame,
    totals: pd.DataFrame,
    run: dict[str, Any],
    most: int,
    column: str | None = None,
) -> list[Portrait]:
    """Of the first clusters or camps. A result without `support` has none."""
    if "support" not in members:
        return []
    key = group_column(members)
    shown = members[members[key].between(0, most - 1)]
    shown = shown if "margin" in shown else shown.assign(margin=shown.support)
    column = column or telling_column(shown, run)
    across = totals[(totals.src != totals.dst) & (totals.negative > totals.positive)]
    both = pd.concat([across, across.rename(columns={"src": "dst", "dst": "src"})])
    both = both[both.src < most].assign(net=lambda t: t.positive - t.negative)
    opponents = both.sort_values(["net", "dst"]).drop_duplicates("src").set_index("src").dst

    def portrait(cluster: int, own: pd.DataFrame) -> Portrait:
        core = own.nlargest(CORE, "support")
        rest = own.drop(core.index)
        weak = rest[
            (rest.margin < WAVERING * own.margin.fillna(np.inf).median()) | (rest.margin <= 0)
        ]
        # Among equal margins, those with most at stake: a lone edge each way is no story.
        weak = weak.sort_values(
            ["margin", "support"], key=lambda c: -c.abs() if c.name == "support" else c
        )
        opponent = f"{key} {opponents[cluster]}" if cluster in opponents else ""
        return Portrait(
            list(named(core)), list(named(weak[:WAVERERS])), made_of(own, column), opponent
        )

    return [portrait(cluster, own) for cluster, own in shown.groupby(key)]
