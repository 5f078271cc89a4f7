"""What all jobs share: claim the folder, load the graph, and hand over the result."""

import json
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow as pa

from factions import __version__
from factions.algorithms.tracking.changes import assign_tracks, count_changes, members_of
from factions.core.arrow import from_frame
from factions.core.errors import InputError, flag
from factions.core.matrix import Entries, View
from factions.core.native import Array, thread_limit
from factions.core.progress import stage, timed_run
from factions.graph.signed import SignedGraph
from factions.io.records.attributes import OURS, Attributes
from factions.io.records.labels import Labels
from factions.io.results import folder
from factions.io.results.writing import check_target
from factions.io.storage.paths import StoragePath, resolving_uris
from factions.io.tables.files import input_path, is_location, table_name
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EDGES
from factions.pipeline.attributes import AttributeTable
from factions.pipeline.earlier import EarlierResult
from factions.pipeline.engines import Engine
from factions.pipeline.handover import PartitionedTable, collect_table
from factions.pipeline.inputs import EDGES_ALWAYS, Input, Loaded, Views, open_engine
from factions.pipeline.links import links_among, mapped, waverers_entry
from factions.pipeline.options import AttributeOptions, RunOptions
from factions.result import Result


@dataclass(frozen=True)
class Job:
    """One running job: its input, its engine, and the result folder that it has claimed.

    `view` says whether rows are edges or arcs, and `listing` whether to count how often each pair
    is listed. `seconds` collects the time of each stage, and `ending` closes when the job ends.
    """

    source: Input
    view: View
    listing: bool
    run: RunOptions
    claim: folder.Claim | None
    seconds: dict[str, float]
    ending: ExitStack
    attribute_table: AttributeTable
    file: StoragePath | None = None  # in place of a folder, for a job that makes a single table

    @property
    def engine(self) -> Engine:
        return self.source.engine

    @cached_property
    def graph(self) -> SignedGraph:
        """The graph. It is loaded on first use, so that bad options are refused before that."""
        graph = self.source.graph(self.view, self.listing)
        if self.source.lasting:  # its work folder outlives this job
            self.ending.enter_context(graph.shards.blocks.scratch())
        return graph

    @property
    def input(self) -> dict[str, Any]:
        """How the input was read and what it held, for run.json."""
        return self.source.described(self.graph)

    @property
    def notes(self) -> list[str]:
        """Warnings about the input."""
        return list(self.graph.memo["notes"])

    def labels(self, data: Any) -> Labels | None:
        """Read a table `vertex, label`, if one was given."""
        if data is None:
            return None
        return Labels(self.engine.fetch(data), str(data) if is_location(data) else "the labels")

    @cached_property
    def attributes(self) -> Attributes | None:
        """The table of --attributes, matched to the vertices."""
        return self.attribute_table.match_vertices(lambda: self.graph.names, self.source.given)

    def earlier(self, since: Any, job: str) -> EarlierResult | None:
        """Open the result that --since names, if any. It must be a result of the same job."""
        return None if since is None else EarlierResult.of(since, job, self.engine)

    def named(self, **columns: Array) -> pa.Table:
        """Return a table in which the columns vertex, src and dst hold the user's own ids."""
        ids = ("vertex", "src", "dst")
        return pa.table(
            {n: self.graph.names.take(c) if n in ids else c for n, c in columns.items()}
        )

    def edge_table(self, edges: Entries, **leading: Array) -> pa.Table:
        return self.named(**leading, src=edges.src, dst=edges.dst, weight=edges.weight)

    def finish(
        self,
        name: str,
        options: Any,
        tables: Mapping[str, pa.Table | pd.DataFrame | PartitionedTable],
        metrics: dict[str, Any],
        notes: list[str],
        earlier: EarlierResult | None = None,
        mapping: bool = True,
    ) -> Result[Any]:
        """Complete the tables of the job called `name`, write them, and return the result.

        This adds the edges that the report's map draws (unless `mapping` is false), the attributes
        of the members, and the changes since an `earlier` result.
        """
        arrow = {
            name: from_frame(table) if isinstance(table, pd.DataFrame) else table
            for name, table in tables.items()
        }
        more: dict[str, Any] = {}
        # The members of a large graph stay with the executors, unless the driver needs them.
        if mapping and (
            not isinstance(arrow["members"], PartitionedTable)
            or self.graph.counts["edges"] <= options.region_edges
        ):
            arrow["members"] = members = collect_table(arrow["members"])
            arrow["links"] = links_among(self.graph, mapped(members))
            more |= waverers_entry(name, self.graph, members)
        if self.attributes is not None:
            arrow["members"] = self.attributes.joined(collect_table(arrow["members"]))
            more["attributes"], notes = self.attributes.about, [*self.attributes.notes, *notes]
        if earlier is not None:
            members, groups = collect_table(arrow["members"]), collect_table(arrow["groups"])
            with stage("track"):
                tracked, changes = assign_tracks(earlier.tracked, members_of(members), len(groups))
            groups = groups.append_column("track", pa.array(tracked.track))
            arrow |= {"members": members, "groups": groups, "changes": changes}
            more["since"] = {
                "source": earlier.label,
                "next_track": tracked.next_track,
                **count_changes(changes),
            }
        record = self.record(name, asdict(options), self.input, metrics, [*self.notes, *notes])
        return self.engine.hand_over(arrow, record | more, self.run, self.claim)

    def record(
        self,
        name: str,
        options: dict[str, Any],
        read: dict[str, Any],
        metrics: dict[str, Any],
        notes: list[str],
    ) -> dict[str, Any]:
        """Return the content of run.json."""
        record = {
            "format_version": folder.FORMAT_VERSION,
            "factions_version": __version__,
            "job": name,
            "engine": self.engine.name,
            "options": options,
            "input": read,
            "metrics": metrics,
            "notes": notes,
            "seconds": self.seconds,
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        return dict(json.loads(json.dumps(record, default=lambda number: number.item())))  # numpy's


@contextmanager
def start(
    data: Any,
    shared: Mapping[str, Any],
    side_tables: Sequence[Any] = (),
    views: Views = EDGES_ALWAYS,
    reserved: Set[str] = OURS,
    listing: bool = False,
    graphframes: bool = False,
    single_table: bool = False,
) -> Iterator[Job]:
    """Open the engine, recognise the input, claim the result folder, and yield the job.

    `shared` has the caller's shared keywords, and `side_tables` what else the job will read.
    `views` says how to see an input that states no direction, and how a directed one. An attribute
    with a `reserved` name is renamed. With `graphframes`, a Spark session that is started here gets
    GraphFrames' jars. With `single_table`, `out` names a file and not a folder.
    """
    run, reading, about = RunOptions.of(shared), ReadOptions.of(shared), AttributeOptions.of(shared)
    others = [about.attributes, *side_tables]
    with ExitStack() as stack:
        seconds = stack.enter_context(timed_run())
        if isinstance(data, Loaded):
            source = data._open
            run = _options_for_loaded(source, run, reading)
            stack.enter_context(resolving_uris(source.engine.resolver))
        else:
            engine = stack.enter_context(open_engine(run, [data], others, graphframes))
            stack.enter_context(resolving_uris(engine.resolver))
            source = Input(engine, engine.recognise(data, reading, EDGES), reading, run)
        stack.enter_context(thread_limit(run.threads))
        source.engine.check_outputs(run, [source.given])
        claim, file, work = None, None, None
        if run.out is not None and single_table:
            beside = (t for t in others if is_location(t) and not table_name(t))
            inputs = [*source.given.paths, *map(input_path, beside)]
            file = check_target(run.out, run.overwrite, inputs)
            work = file.sibling(f"_{file.base}.work")
        elif run.out is not None:
            claim = stack.enter_context(folder.claim(run.out, run.overwrite, source.given.paths))
            work = claim.work
        if not source.lasting:
            stack.enter_context(source.engine.working(run, work))
        view = source.view(views, reading.directed)
        attribute_table = AttributeTable.of(about, reserved, reading.encoding, source.engine)
        yield Job(source, view, listing, run, claim, seconds, stack, attribute_table, file)


def _options_for_loaded(source: Input, run: RunOptions, reading: ReadOptions) -> RunOptions:
    """Return the options of a job on a loaded Network, and refuse those that come too late.

    Of the options for reading, only the direction can still be chosen, since it changes no row.
    """
    unset = asdict(ReadOptions(directed=reading.directed))
    late = [name for name, value in asdict(reading).items() if value != unset[name]]
    late += ["engine"] * (run.engine not in (None, source.engine.name))
    late += ["work_dir"] * (run.work_dir not in (None, source.run.work_dir))
    if late:
        raise InputError(f"This Network is loaded already. Pass {flag(late[0])} to load().")
    return replace(run, work_dir=source.run.work_dir, threads=run.threads or source.run.threads)
