"""Find direct antagonistic communities."""

from typing import Unpack

from factions.algorithms.dac.options import DacOptions
from factions.analyses.dac.analysis import DacAnalysis
from factions.core.errors import InputError
from factions.core.types import Table
from factions.pipeline.keywords import (
    AnalysisKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import ANALYSIS
from factions.pipeline.run import run
from factions.pipeline.signatures import takes
from factions.result import Result


@takes(DacOptions, *ANALYSIS)
def find_dacs(
    data: Data[Table],
    *,
    min_size: int = DacOptions.min_size,
    undirected: bool = False,
    scc: str = DacOptions.scc,
    max_results: int = DacOptions.max_results,
    **shared: Unpack[AnalysisKeywords],
) -> Result[Table]:
    """List every direct antagonistic community (DAC) that does not lie within another.

    A DAC has two sides. Each side is strongly connected by trust, and every member of one
    distrusts, and is distrusted by, every member of the other. The search is exact, and DACs may
    overlap. Rows are read as arcs unless the format or `undirected` says otherwise.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or graph
        The signed network: a `Network`, or anything that `load` takes.
    undirected : bool
        Whether each row stands for both directions. True is the same as `directed=False`.

    Returns
    -------
    Result
        `members` has `group, side, vertex`, `groups` has the sizes of each DAC, and `edges` has the
        edges within DACs.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Lo, Surian, Zhang and Lim (2011). Mining direct antagonistic communities in explicit trust
    networks. CIKM.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("acaabb"), "dst": list("bdcdcd"), "sign": list("++----")})
    >>> find_dacs(edges, undirected=True).members.groupby("side").vertex.agg(list).tolist()
    [['a', 'b'], ['c', 'd']]
    """
    options = DacOptions(min_size=min_size, max_results=max_results, scc=scc)
    if undirected:
        if shared.get("directed"):
            raise InputError("directed and undirected contradict each other.")
        shared["directed"] = False
    return run(DacAnalysis(options), data, shared)
