"""Take any analysis from its input to its result."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from factions.algorithms.tracking.changes import assign_tracks, count_changes, members_of
from factions.core.ids import indices_of
from factions.core.native import Array
from factions.core.notes import add_notes
from factions.core.progress import stage
from factions.core.search_options import SearchOptions
from factions.graph.signed import SignedGraph
from factions.pipeline.analysis import Analysis
from factions.pipeline.chance import Shuffles, shuffle_warning, stability
from factions.pipeline.earlier import EarlierResult
from factions.pipeline.handover import PartitionedTable, Tables, collect_table
from factions.pipeline.job import Job, start
from factions.pipeline.links import links_among, mapped, waverers_entry
from factions.result import Result

AnyAnalysis = Analysis[Any, Any]


def run(analysis: AnyAnalysis, data: Any, shared: Mapping[str, Any], **labels: Any) -> Result[Any]:
    """Read the input, analyse it, add attributes and tracks, and write the result.

    `shared` has the caller's shared keywords, and `labels` any tables `vertex, label` by name.
    """
    with start(
        data, shared, labels, analysis.views, analysis.reserved, analysis.needs_graphframes
    ) as job:
        since = shared.get("since")
        earlier = None if since is None else EarlierResult.of(since, analysis.name, job.engine)
        tables, record = analyse(analysis, job, earlier)
        if job.attributes is not None:
            tables = {**tables, "members": job.attributes.joined(collect_table(tables["members"]))}
            record["attributes"] = job.attributes.about
        if earlier is not None:
            tables, record["since"] = _with_tracks(tables, earlier, analysis.wording.key)
        return job.hand_over(tables, job.record(record), job.graph.tally)


def analyse(
    analysis: AnyAnalysis, job: Job, earlier: EarlierResult | None
) -> tuple[Tables, dict[str, Any]]:
    """Search the graph and its copies. Return the tables, and their entries for run.json."""
    analysis = analysis.prepare(job)
    graph, options, start_from = job.graph, analysis.options, earlier if analysis.carries else None
    job.attributes  # noqa: B018, to refuse a bad table before the search
    found = analysis.search(graph, start_from)
    shuffles = Shuffles(job, options, partial(_score_copy, analysis), start_from is not None)
    tables, metrics, notes = analysis.findings(job, found, shuffles)
    add_notes(*notes)
    if isinstance(options, SearchOptions):
        add_notes(shuffle_warning(graph) if options.shuffles else None)
        tables = _with_stability(analysis, job, tables) if options.resamples else tables
    record = {"job": analysis.name, "options": asdict(options), "input": job.input}
    # The members of a large graph stay with the executors, unless the driver has needed them.
    if analysis.has_map and not isinstance(members := tables["members"], PartitionedTable):
        key = analysis.wording.key
        tables = {**tables, "links": links_among(graph, mapped(members, key))}
        record |= {} if analysis.wording.has_sides else waverers_entry(graph, members, key)
    return tables, record | {"metrics": metrics}


def _score_copy(analysis: AnyAnalysis, graph: SignedGraph) -> float:
    return analysis.score(graph, analysis.search_copy(graph))


def _label_copy(analysis: AnyAnalysis, graph: SignedGraph, seed: int) -> Array:
    reseeded = replace(analysis, options=replace(analysis.options, seed=seed))
    return reseeded.labels(graph, reseeded.search_copy(graph))


def _with_stability(analysis: AnyAnalysis, job: Job, tables: Tables) -> Tables:
    members, groups = collect_table(tables["members"]), collect_table(tables["groups"])
    label = np.full(len(job.graph.names), -1, np.int32)
    vertex = indices_of(job.graph.names, members["vertex"].combine_chunks())
    label[vertex] = members[analysis.wording.key].to_numpy()
    shares = stability(job, analysis.options, label, len(groups), partial(_label_copy, analysis))
    groups = groups.append_column("stability", pa.array(shares))
    return {**tables, "members": members, "groups": groups}


def _with_tracks(tables: Tables, earlier: EarlierResult, key: str) -> tuple[Tables, dict[str, Any]]:
    """Return the tables with `track` and `changes`, and the entry "since" of run.json."""
    members, groups = collect_table(tables["members"]), collect_table(tables["groups"])
    with stage("track"):
        tracked, changes = assign_tracks(earlier.tracked, members_of(members, key), len(groups))
    groups = groups.append_column("track", pa.array(tracked.track))
    since = {"source": earlier.label, "next_track": tracked.next_track, **count_changes(changes)}
    return {**tables, "members": members, "groups": groups, "changes": changes}, since
