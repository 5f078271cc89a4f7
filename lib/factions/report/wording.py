"""What an analysis tells the report about its results."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from factions.core.registry import analysis_named
from factions.core.words import pluralize
from factions.report.listings import Summary, chance_lines, with_members, with_sides
from factions.report.views import ResultTables


class Column(NamedTuple):
    """How the report's list shows a column of `groups`."""

    heading: str
    meaning: str
    is_share: bool = False


class Wording:
    """The names and the shape of an analysis's results. Each analysis has a subclass.

    Groups with sides have the members `group, side, vertex`, and their own edges in `edges`. Groups
    without have the members `vertex` and `key`, and the total weights between them in `edges`.
    """

    noun = "group"
    title = "Groups"
    # The column that numbers the groups. It is the first of `groups`.
    key = "group"
    has_sides = True
    # Whether a vertex can be in several groups, and whether one alone can be a group.
    overlaps = False
    has_lone_vertices = False
    # Whether the edges of a directed network keep their direction in the result.
    keeps_arcs = False
    columns: ClassVar[Mapping[str, Column]] = {}
    # The one of the `columns` to draw against the share of vertices covered, in place of the sizes.
    curve: str | None = None
    # By table, and for "metrics" and "options": the further names that a whole result must have.
    needs: ClassVar[Mapping[str, str]] = {}

    def count(self, metrics: dict[str, Any]) -> int:
        """Return the number of groups, which the metrics have under the plural of the noun."""
        return int(metrics[f"{self.noun.lower()}s"])

    def summary(self, result: ResultTables, members: pd.DataFrame, best: pd.DataFrame) -> Summary:
        """Word a result that has groups. `members` are those of the `best`, under their names."""
        count = pluralize(self.count(result.run["metrics"]), self.noun)
        lines = [f"{count}.", *chance_lines(result.run)]
        if self.has_sides:
            return with_sides(lines, {self.noun: best.group.map(str)}, members, best)
        return with_members(lines, members, best)

    def timeline_lines(self, metrics: list[dict[str, Any]]) -> list[str]:
        """Return what a timeline's summary should add, given the metrics of each period."""
        return []

    def with_figures(self, result: ResultTables, groups: pd.DataFrame) -> pd.DataFrame:
        """Return some of the groups, with any of the `columns` that only the report works out."""
        return groups


def wording_of(run: dict[str, Any]) -> Wording:
    """Return the wording of a result, or of each period of a timeline."""
    wording: Wording = analysis_named(run["options"].get("job", run["job"])).wording
    return wording
