"""Run the method that the options name."""

from importlib import import_module
from typing import Any

import scipy.sparse as sp
from threadpoolctl import threadpool_limits

from factions.algorithms.cluster.options import METHODS, ClusterOptions
from factions.algorithms.cluster.partition import Partition


def run_method(adjacency: sp.csr_array, options: ClusterOptions, **more: Any) -> Partition:
    """Cluster a graph in which every vertex has an edge. `more` is passed on to the method."""
    module, name = METHODS[options.method].function.rsplit(".", 1)
    method = getattr(import_module(f"factions.algorithms.cluster.{module}"), name)
    # Sums over BLAS threads would make the result depend on their number.
    with threadpool_limits(1):
        found: Partition = method(adjacency, options, **more)
    return found
