"""Measure how balanced a network is, and whether that is more than chance."""

from typing import Any, Unpack

from factions.algorithms.chance.balance import compare_balance
from factions.analyses.options import BalanceOptions
from factions.core.notes import add_notes
from factions.core.search_options import NULLS
from factions.core.types import Table
from factions.pipeline.chance import fit_null, hash_vertices, shuffle_warning
from factions.pipeline.job import start
from factions.pipeline.keywords import (
    NetworkKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import NETWORK
from factions.pipeline.signatures import takes


@takes(BalanceOptions, *NETWORK)
def measure_balance(
    data: Data[Table],
    *,
    shuffles: int = BalanceOptions.shuffles,
    seed: int = BalanceOptions.seed,
    **shared: Unpack[NetworkKeywords],
) -> dict[str, Any]:
    """Count the triangles by their signs, and compare the balanced share with that of chance.

    A triangle is balanced if none or two of its edges are negative. Chance is measured on copies
    that keep the edges and draw their signs anew, under two null models. "signs" deals the
    network's signs at random. "degrees" keeps each vertex's expected number of negative edges.

    Only signs count, and not strengths. The two arcs of a pair are first merged into one edge.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or graph
        The signed network: a `Network`, or anything that `load` takes.

    Returns
    -------
    dict
        `triangles` has the numbers of triangles with 0, 1, 2 and 3 negative edges, and `balance`
        the share with 0 or 2. For "signs" and for "degrees", `chance` has the mean `balance` of the
        copies, and a `p_value` that is small if the network is more balanced than they are. A
        figure is None if there is no triangle or no copy to take it from. `notes` has warnings.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Hao and Kovács (2024). Proper network randomization is key to assessing social balance. Science
    Advances.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("aab"), "dst": list("bcc"), "sign": list("+--")})
    >>> found = measure_balance(edges)
    >>> found["triangles"], found["balance"], found["chance"]["signs"]["p_value"]
    ([0, 0, 1, 0], 1.0, 1.0)
    """
    options = BalanceOptions(shuffles=shuffles, seed=seed)
    with start(data, shared) as job:
        graph = job.graph
        vertex_hash = hash_vertices(graph, options.seed)
        # Without copies there is nothing to fit, and "signs" needs no fit.
        nulls = {n: fit_null(graph, n if shuffles else "signs", vertex_hash) for n in NULLS}
        found = compare_balance(graph.shards, nulls, options.shuffles)
        add_notes(shuffle_warning(graph, weighted=False) if shuffles else None)
    return found | {"notes": job.notes}
