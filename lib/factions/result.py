"""What a job returns, and what a result folder opens as."""

import html
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal

import pandas as pd

from factions.core.errors import InputError, check_choice
from factions.core.types import Table
from factions.io.results.folder import REPORT
from factions.io.results.writing import check_target
from factions.io.storage.paths import Location, StoragePath
from factions.report.summary import SHOWN_GROUPS, Summary, summarise
from factions.report.views import Findings

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Result(Generic[Table]):
    """Tables and a record of the run; docs/results.md lists their columns.

    The tables are pandas DataFrames, or Spark DataFrames if the input was one.
    """

    members: Table
    groups: Table
    edges: Table
    run: dict[str, Any]
    changes: Table | None = None
    links: Table | None = None
    _folder: str | None = None

    def period(self, name: str | int) -> "Result[pd.DataFrame]":
        """One period of a timeline, as a result of its job."""
        return Result(*self._local(None).period(str(name))[:6])

    def plot(
        self,
        group: int = 0,
        ax: "Axes | None" = None,
        *,
        kind: Literal["group", "map"] = "group",
        colour: str | None = None,
    ) -> "Axes":
        """Draw a gang or DAC with its sides apart, or the clusters' block model.

        `kind="map"` draws the network instead. So does `colour`, a column of the members.
        """
        from factions.report.plots import plot, plot_map

        check_choice("kind", kind, ("group", "map"))
        if kind == "map" or colour is not None:
            return plot_map(self._local(None), colour, ax)
        return plot(self._local(group), group, ax)

    def to_networkx(self, group: int | None = None, *, vertices: bool = False) -> "nx.Graph":
        """All gangs or DACs, or one of them. For clusters, the graph of the clusters.

        With `vertices`, it is the map: every member, with its columns, its position and its edges.
        """
        from factions.report.export import of_vertices, to_networkx

        if vertices and group is not None:
            raise InputError("The graph of the vertices has all groups. Leave out the group.")
        return (
            of_vertices(self._local(None)) if vertices else to_networkx(self._local(group), group)
        )

    def to_graphml(
        self,
        path: Location,
        group: int | None = None,
        overwrite: bool = False,
        *,
        vertices: bool = False,
    ) -> None:
        """Write the same graph for Gephi."""
        from factions.report.export import write_graphml

        write_graphml(
            self.to_networkx(group, vertices=vertices), self._target(path, overwrite, ".graphml")
        )

    def to_csv(self, path: Location, overwrite: bool = False) -> None:
        """A row for each member, for a spreadsheet. Text that starts like a formula gets a '."""
        from factions.report.export import as_csv

        self._target(path, overwrite, ".csv").write(as_csv(self._local(None)))

    def to_html(
        self, path: Location | None = None, overwrite: bool = False, *, colour: str | None = None
    ) -> str:
        """The report: one page that works offline. With `path`, it is also written there.

        An earlier report is replaced without asking, since its result can make it again.
        """
        from factions.report.page import MARK, page

        text = page(self._local(None), colour)
        if path is not None:
            file = StoragePath.of(path)
            earlier = file.exists() and not file.is_folder() and MARK.encode() in file.read(500)
            self._target(path, overwrite or earlier, ".html").write(text.encode())
        return text

    def _target(self, path: Location, overwrite: bool, suffix: str) -> StoragePath:
        file, home = (
            StoragePath.of(path),
            self._folder and StoragePath.of(self._folder, writing=False),
        )
        if home and home.contains(file) and file != home / REPORT:
            raise InputError(f"--out {file} is inside the result, which may hold {REPORT} alone.")
        return check_target(path, overwrite, suffixes=(suffix,))

    def _local(self, last: int | None) -> Findings:
        """With pandas tables, which hold at least the groups up to `last`."""

        def local(table: Any) -> Any:
            if table is None or isinstance(table, pd.DataFrame):
                return table
            cut = last is not None and "group" in table.columns
            return (table.where(table["group"] <= last) if cut else table).toPandas()

        tables = map(local, (self.members, self.groups, self.edges))
        more = map(local, (self.changes, self.links) if last is None else (None, None))
        return Findings(*tables, self.run, *more)  # type: ignore[call-arg]

    def _summary(self) -> Summary:
        return summarise(self._local(SHOWN_GROUPS))

    def __repr__(self) -> str:
        return f"<Result of {self.run['job']}: {' '.join(self._summary().lines)}>"

    def _repr_html_(self) -> str:
        lines, table, _ = self._summary()
        text = "".join(f"<p>{html.escape(line)}</p>" for line in lines)
        with pd.option_context("display.max_colwidth", None):
            text += table.to_html(index=False, border=0) if len(table) else ""
        # These classes keep a notebook from reading a name with $ in it as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{text}</div>'
