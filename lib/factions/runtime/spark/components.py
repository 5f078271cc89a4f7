"""Strongly connected components, by GraphFrames."""

from importlib.util import find_spec

import numpy as np
import pyarrow as pa
import scipy.sparse as sp
from pyspark.sql import DataFrame

from factions.core.native import Array
from factions.runtime.spark import jars
from factions.runtime.spark.workspace import Workspace, is_remote

# The loop ends when it converges. Any smaller limit would silently split true components.
UNTIL_DONE = 2**31 - 1


def obstacle(workspace: Workspace) -> str | None:
    """Return why GraphFrames cannot run here, with the remedy, or None if it can."""
    spark = workspace.spark
    if is_remote(spark):
        return "this is a Spark Connect session. Use a classic session, or `--scc scipy`"
    if find_spec("graphframes") is None:
        return "the Python package graphframes-py is missing. Install it, or use `--scc scipy`"
    from graphframes import GraphFrame
    from py4j.protocol import Py4JError

    try:  # a missing jar shows only now
        GraphFrame(spark.range(1), spark.range(1).selectExpr("id AS src", "id AS dst"))
    except Py4JError:
        return (
            "its jar is not loaded. "
            f"Start Spark with --packages {jars.coordinates(spark.version)}; "
            f"offline, put the jars in a folder and name it in {jars.OFFLINE}; or use `--scc scipy`"
        )
    return None


def strong_components(workspace: Workspace, arcs: sp.csr_array) -> Array:
    """Return a label for each vertex, which two share if each can reach the other."""
    from graphframes import GraphFrame

    # Ids are longs of our own, in stored tables: generated or lazy ones give wrong components.
    def table(**columns: Array) -> DataFrame:
        batch = pa.record_batch({name: ids.astype(np.int64) for name, ids in columns.items()})
        return workspace.upload([batch], ", ".join(f"{name} long" for name in columns))

    src, dst = arcs.nonzero()
    graph = GraphFrame(table(id=np.arange(arcs.shape[0])), table(src=src, dst=dst))
    components = graph.stronglyConnectedComponents(maxIter=UNTIL_DONE)
    try:
        return (
            components.select("id", "component").toPandas().sort_values("id").component.to_numpy()
        )
    finally:
        components.unpersist()
