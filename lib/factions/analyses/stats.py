"""Describe a network."""

from typing import Any, Unpack

from factions.core.progress import stage
from factions.core.types import Table
from factions.metrics import structure
from factions.pipeline.job import start
from factions.pipeline.keywords import (
    NetworkKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import NETWORK
from factions.pipeline.signatures import takes


@takes(*NETWORK)
def describe(
    data: Data[Table],
    **shared: Unpack[NetworkKeywords],
) -> dict[str, Any]:
    """Describe a network, and say how it was read.

    Run this first on a new file, since it counts the rows that were dropped or merged.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or graph
        The signed network: a `Network`, or anything that `load` takes.

    Returns
    -------
    dict
        How the input was read (`read_as`, `directed`), counts of vertices, edges and rows, degrees,
        components, `triangles` with the share of them that is `balanced`, and warnings in `notes`.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("aab"), "dst": list("bcc"), "sign": list("+--")})
    >>> found = describe(edges)
    >>> found["negative"], found["balanced"]
    (2, 1.0)
    """
    with start(data, shared, listing=True) as job:
        found = job.input
        with stage("describe"):
            found |= structure.describe(job.graph.shards)
    pairs, both_ways = found.pop("listed_pairs"), found.pop("listed_both_ways")
    del found["digest"]
    arcs = pairs + both_ways
    return found | {
        "positive_share": found["positive"] / found["edges"] if found["edges"] else None,
        "cancelled_pairs": pairs - found["edges"],
        "notes": job.notes,
        "reciprocity": 2 * both_ways / arcs if arcs else None,
    }
