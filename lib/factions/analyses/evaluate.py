"""Score any result, or any file of labels, against a network."""

import os
from typing import Any, Unpack

import numpy as np
import pandas as pd

from factions.algorithms.camps.scores import CampSums
from factions.algorithms.dac.scores import score_dacs
from factions.algorithms.dac.search import Dacs, edges_within_dacs
from factions.algorithms.gangs import scores
from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.analyses.linked_graph import LinkedGraph
from factions.analyses.options import EvaluateOptions
from factions.core.arrow import from_series
from factions.core.errors import InputError, quoted
from factions.core.ids import indices_of
from factions.core.native import Array
from factions.core.types import Table, TableLike
from factions.core.words import pluralize
from factions.io.records.labels import Labels
from factions.io.results import folder
from factions.metrics.partition import adjusted_rand, score_partition
from factions.pipeline.job import Job, start
from factions.pipeline.keywords import (
    NetworkKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import NETWORK
from factions.pipeline.signatures import takes
from factions.result import Result


@takes(EvaluateOptions, *NETWORK)
def evaluate(
    data: Data[Table],
    result: Result[Any] | TableLike,
    *,
    truth: TableLike | None = None,
    **shared: Unpack[NetworkKeywords],
) -> dict[str, Any]:
    """Score a result, or another tool's labels, on a network.

    The scores are computed afresh, so the network need not be the one that the result came from.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    result : Result, path or DataFrame
        A result of any job but a timeline, its folder, or a table `vertex, label`.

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
    with start(data, shared, [truth, result]) as job:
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
