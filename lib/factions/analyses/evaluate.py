"""Score any result, or any file of labels, against a network."""

import os
from typing import Any

import numpy as np
import pandas as pd

from factions.algorithms.camps.scores import CampSums
from factions.algorithms.dac.scores import score_dacs
from factions.algorithms.dac.search import Dacs, edges_within_dacs
from factions.algorithms.gangs import scores
from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.analyses.linked_graph import LinkedGraph
from factions.core.arrow import from_series
from factions.core.errors import InputError, quoted
from factions.core.ids import indices_of
from factions.core.native import Array
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike
from factions.core.words import pluralize
from factions.io.records.labels import Labels
from factions.io.results import folder
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.metrics.partition import adjusted_rand, score_partition
from factions.pipeline.job import Job, start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions, VertexTables
from factions.result import Result


def evaluate(
    data: Data[Table],
    result: Result[Any] | TableLike,
    *,
    truth: TableLike | None = None,
    engine: EngineName | None = None,
    work_dir: Location | None = None,
    threads: int | None = None,
    directed: bool | None = None,
    format: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    skip_lines: int | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
    signs: Signs | None = None,
    merge: Merge = ReadOptions.merge,
    weights: Scale = ReadOptions.weights,
) -> dict[str, Any]:
    """Score a result, or another tool's labels, on a network.

    The scores are computed afresh, so the network need not be the one that the result came from.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    result : Result, path or DataFrame
        A result of any job but a timeline, its folder, or a table `vertex, label`.
    truth : path or DataFrame, optional
        A table `vertex, label` of known groups to compare the result with.
    engine : {"local", "spark"}, optional
        Where to run. The default is Spark for a Spark DataFrame, and otherwise local.
    work_dir : path or URI, optional
        A folder for Spark's work files, which the whole cluster must be able to reach.
    threads : int, optional
        The number of cores to use on this machine. The default is all of them.
    directed : bool, optional
        Whether a row is an arc or an undirected edge. The default is what the input states.
    format : str, optional
        The file format, such as "edges", "matrix" or "graphml". It is detected by default.
    delimiter : str, optional
        One character, or "tab", "comma", "semicolon", "pipe" or "space". It is detected by default.
    encoding : str, optional
        The text encoding, such as "utf-8" or "cp1251". It is detected by default.
    header : bool, optional
        Whether the first row names the columns. It is detected by default.
    columns : str or sequence, optional
        The columns SOURCE,TARGET[,WEIGHT[,SIGN]], by name or by position from 1.
    decimal : {".", ","}, optional
        The decimal mark. It is detected by default.
    comments : str, optional
        The characters that start a comment line, or "none". The default is "#%".
    skip_lines : int, optional
        The number of lines above the table. It is detected by default.
    sheet : str, optional
        The sheet, variable or archive member to read, in a file that has several.
    skip_bad_rows : bool
        Whether to count and skip unreadable rows instead of raising an error.
    signs : str or mapping, optional
        What words or codes in the sign column mean, such as "activates=+,2=-,*=drop".
    merge : {"mean", "sum", "last"}
        How several rows for one pair of vertices become one weight.
    weights : {"raw", "sign", "log"}
        Whether merged weights are kept, reduced to their signs, or scaled to log(1 + size).

    Returns
    -------
    dict
        The scores that suit the result, such as `frustration`, `polarity` or `ham`, and warnings in
        `notes`.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("aabd"), "dst": list("bcde"), "sign": list("++-+")})
    >>> labels = pd.DataFrame({"vertex": list("abcde"), "label": [0, 0, 1, 1, 1]})
    >>> evaluate(edges, labels)["frustration"]
    1.0
    """
    run = RunOptions(engine=engine, work_dir=work_dir, threads=threads)
    reading = ReadOptions(
        directed=directed,
        format=format,
        delimiter=delimiter,
        encoding=encoding,
        header=header,
        columns=columns,
        decimal=decimal,
        comments=comments,
        skip_lines=skip_lines,
        sheet=sheet,
        skip_bad_rows=skip_bad_rows,
        signs=signs,
        merge=merge,
        weights=weights,
    )
    with start(data, run, reading, VertexTables(truth=truth, labels=result)) as job:
        true = job.labels(truth)
        if isinstance(result, Result):
            members, record = job.engine.fetch(result.members), result.run
        elif isinstance(result, str | os.PathLike) and folder.is_result(result):
            tables, record = folder.read_folder(result)
            members = tables["members"].to_pandas()
        else:
            return _score_partition(job, job.labels(result), true)
        if record["job"] == "timeline":
            raise InputError(
                "A timeline has a result for each period. Score one: see Result.period."
            )
        if record["job"] == "cluster":
            return _score_partition(
                job,
                Labels(members.loc[members.cluster >= 0, ["vertex", "cluster"]], "the result"),
                true,
            )
        score = _score_camps if record["job"] == "camps" else _score_groups
        return score(job, members, record, None if true is None else true.of(job.graph.names))


def _score_partition(job: Job, given: Labels | None, true: Labels | None) -> dict[str, Any]:
    if given is None:
        raise InputError("There is no result to score.")
    label = (linked := LinkedGraph(job.graph)).labels(given)
    missing = np.flatnonzero(label < 0)
    label[missing] = label.max(initial=0) + 1 + np.arange(len(missing))
    metrics, _, _, notes = score_partition(linked.shards, pd.factorize(label)[0])
    if len(missing):
        lacking = pluralize(len(missing), "vertex has", "vertices have")
        notes.append(f"{lacking} no label, and each counts as a cluster.")
    if true is not None:
        metrics["ari"] = adjusted_rand(label, linked.labels(true))
    return metrics | {"notes": job.notes + notes}


def _member_vertices(job: Job, members: pd.DataFrame) -> Array:
    vertex = indices_of(job.graph.names, from_series(members.vertex))
    if (vertex < 0).any():
        unknown = quoted(members.vertex.iloc[vertex.argmin()])
        raise InputError(f"The result names {unknown}, which is no vertex of this network.")
    return vertex


def _score_camps(
    job: Job, members: pd.DataFrame, run: dict[str, Any], truth: Array | None
) -> dict[str, Any]:
    vertex, label = _member_vertices(job, members), np.full(job.graph.shards.vertices, -1, np.int32)
    label[vertex] = members.camp
    k = run["metrics"]["camps"]
    metrics = (CampSums.of(job.graph.shards, label, k) if k else CampSums.empty()).metrics()
    if truth is not None:
        metrics["ari"] = adjusted_rand(label[vertex], truth[vertex])
    return metrics | {"notes": job.notes}


def _score_groups(
    job: Job, members: pd.DataFrame, run: dict[str, Any], truth: Array | None
) -> dict[str, Any]:
    vertex = _member_vertices(job, members)
    sizes, shards = np.bincount(members.group), job.graph.shards
    weight = members.get("weight", 0 * vertex)
    gangs = Gangs.of(sizes, vertex, members.side, weight, 0 * vertex, 0 * sizes)
    if run["job"] == "gangs":
        recorded = {"dissent": 0} | run[
            "options"
        ]  # results from before --dissent had no such penalty
        options = GangOptions(**{name: recorded[name] for name in ("alpha", "dissent", "min_size")})
        groups, _ = scores.score_gangs(shards, gangs, options)
        metrics = scores.overall_scores(scores.summable_totals(groups)) | {
            "kkt_gap": float(groups.kkt_gap.to_numpy().max(initial=0))
        }
        metrics["top100_objective"] = float(
            groups.objective.nlargest(100).sum() / np.clip(len(sizes), 1, 100)
        )
    else:
        dacs = Dacs(np.bincount(2 * members.group + members.side).reshape(-1, 2), gangs.vertex)
        metrics = score_dacs(dacs, edges_within_dacs(shards, dacs, False), shards.vertices)
    if truth is not None:
        metrics["map"] = float(
            scores.precisions(gangs, truth[vertex]).sum() / max(gangs.n_gangs, 1)
        )
    if truth is not None and run["job"] == "gangs":
        camp = members.groupby(["group", "side"]).ngroup().to_numpy()
        metrics["ari"] = adjusted_rand(camp, truth[vertex])
    return metrics | {"notes": job.notes}
