"""Rank the vertices by trust."""

from typing import Any, Literal, Unpack, overload

import pandas as pd

from factions.algorithms.rank.scores import VertexScores, score_vertices
from factions.core.progress import stage
from factions.core.types import Table
from factions.pipeline.inputs import ARCS_IF_DIRECTED
from factions.pipeline.job import start
from factions.pipeline.keywords import (
    AttributeKeywords,
    TableKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import NETWORK, AttributeOptions, CollectOptions, FileOptions
from factions.pipeline.signatures import takes
from factions.pipeline.single_table import finish_table

# An attribute with one of these names is renamed.
COLUMNS = {"vertex", "name", *VertexScores._fields}


class RankKeywords(AttributeKeywords, TableKeywords):
    pass


@overload
def rank_vertices(
    data: Data[Table],
    *,
    collect: Literal[True] = True,
    **shared: Unpack[RankKeywords],
) -> pd.DataFrame: ...
@overload
def rank_vertices(
    data: Data[Table],
    *,
    collect: bool,
    **shared: Unpack[RankKeywords],
) -> Any: ...
@takes(AttributeOptions, CollectOptions, FileOptions, *NETWORK)
def rank_vertices(
    data: Data[Table],
    *,
    collect: bool = CollectOptions.collect,
    **shared: Unpack[RankKeywords],
) -> Any:
    """Say how far each vertex is trusted, and how far it divides opinion.

    An arc is its source's rating of its target, and an undirected edge is a rating in both
    directions. A rating counts by the standing of its giver, and at most as one observation.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or graph
        The signed network: a `Network`, or anything that `load` takes.

    Returns
    -------
    DataFrame
        A row for each `vertex`, the most trusted first. `friends` and `foes` count the positive and
        the negative ratings that it received. `trust` runs from -1 to 1, and is near 0 where there
        is little evidence. `controversy` is the evidence of the weaker side. `attrs["notes"]` has
        the warnings.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Jøsang and Ismail (2002). The beta reputation system. Bled Electronic Commerce Conference.

    Kamvar, Schlosser and Garcia-Molina (2003). The EigenTrust algorithm for reputation management
    in P2P networks. WWW.

    Massa and Avesani (2005). Controversial users demand local trust metrics: an experimental study
    on Epinions.com community. AAAI.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("bcab"), "dst": list("aacc"), "sign": list("++--")})
    >>> rank_vertices(edges, directed=True).vertex.tolist()
    ['a', 'b', 'c']
    """
    with start(
        data,
        {**shared, "collect": collect},
        views=ARCS_IF_DIRECTED,
        reserved=COLUMNS,
        single_table=True,
    ) as job:
        graph, known = job.graph, job.attributes
        with stage("rank"):
            scores = score_vertices(graph.shards, job.view == "arcs")
        order = scores.order()
        table = job.named(vertex=order, **{n: c[order] for n, c in scores._asdict().items()})
        return finish_table(job, table if known is None else known.joined(table), [])
