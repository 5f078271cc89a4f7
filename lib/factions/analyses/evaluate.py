"""Score any result, or any file of labels, against a network."""

import os
from typing import Any, Unpack

from factions.analyses.cluster.analysis import score_labels
from factions.analyses.options import EvaluateOptions
from factions.core.errors import InputError
from factions.core.registry import analysis_named
from factions.core.types import LabelsLike, Table
from factions.io.edges.modes import join_modes
from factions.io.results.reading import is_result
from factions.pipeline.job import Job, start
from factions.pipeline.keywords import (
    NetworkKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import NETWORK
from factions.pipeline.results import open_result
from factions.pipeline.signatures import takes
from factions.result import Result


@takes(EvaluateOptions, *NETWORK)
def evaluate(
    data: Data[Table],
    result: Result[Any] | LabelsLike,
    *,
    truth: LabelsLike | None = None,
    **shared: Unpack[NetworkKeywords],
) -> dict[str, Any]:
    """Score a result, or another tool's labels, on a network.

    The scores are computed afresh, so the network need not be the one that the result came from.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or graph
        The signed network: a `Network`, or anything that `load` takes.
    result : Result, path or DataFrame
        A result of any job but a timeline, its folder, or labels: a table `vertex, label`, a
        Series, a dict or a list of sets.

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
    with start(data, shared, {"truth": truth, "result": result}) as job:
        job.labels("truth")  # to refuse a bad table before the work
        scores = _scores(job, result)
    return scores | {"notes": job.notes}


def _scores(job: Job, result: Any) -> dict[str, Any]:
    if isinstance(result, Result):
        members, run = job.engine.fetch(result.members), result.run
    elif isinstance(result, str | os.PathLike) and is_result(result):
        tables, run = open_result(result)
        members = tables["members"].to_pandas()
    elif (labels := job.labels("result")) is not None:
        return score_labels(job, labels)
    else:
        raise InputError("There is no result to score.")
    if run["job"] == "timeline":
        raise InputError("A timeline has a result for each period. Score one: see Result.period.")
    members = join_modes(members) if run["input"].get("two_mode") else members
    scores: dict[str, Any] = analysis_named(run["job"]).evaluate(job, members, run)
    return scores
