"""Every clustering method that fits, on one network."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from factions.algorithms.cluster.methods import run_method
from factions.algorithms.cluster.options import METHODS, ClusterOptions
from factions.analyses.cluster.searches import cluster_vertices
from factions.analyses.linked_graph import LinkedGraph
from factions.core.errors import InputError, check_choice
from factions.core.progress import log, report_progress
from factions.core.types import Columns, EngineName, Merge, Scale, Signs, Table, TableLike
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.metrics.partition import adjusted_rand, score_partition
from factions.pipeline.job import start
from factions.pipeline.network import Data
from factions.pipeline.options import RunOptions, VertexTables

# Without -k or a truth, k is the number of multilevel's clusters with this share of the vertices.
LARGE_CLUSTER_SHARE = 0.01


def compare(
    data: Data[Table],
    *,
    method: str | Sequence[str] = (),
    k: int | None = None,
    truth: TableLike | None = None,
    effort: float = ClusterOptions.effort,
    seed: int = ClusterOptions.seed,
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
) -> pd.DataFrame:
    """Run several clustering methods on one network, and score each.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.
    method : str or sequence of str
        The methods to run, as `find_clusters` names them. The default is all of them.
    k : int, optional
        The number of clusters. The default is the number of labels in `truth`, or else the number
        of large clusters that "multilevel" finds.
    truth : path or DataFrame, optional
        A table `vertex, label` of known groups. It adds the adjusted Rand index as the column
        `ari`.
    effort : float
        How hard each method tries. 0 is quickest.
    seed : int
        The random seed. The same edges, options and seed give the same result.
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
    pandas.DataFrame
        A row for each method, with its scores and its time in seconds. A method that is past its
        size limit, or that fails, has a `problem` and no scores.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Tomasso, Rusnak and Tešić (2022). Advances in scaling community discovery methods for signed
    graph networks. Journal of Complex Networks.

    Examples
    --------
    >>> import pandas as pd
    >>> edges = pd.DataFrame({"src": list("aabd"), "dst": list("bcde"), "sign": list("++-+")})
    >>> compare(edges, method=["multilevel", "sponge"], k=2).frustration.tolist()
    [0.0, 0.0]
    """
    options = ClusterOptions(k=k, effort=effort, seed=seed)
    names = [method] if isinstance(method, str) else list(method or METHODS)
    for name in names:
        check_choice("method", name, METHODS)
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
    with start(data, run, reading, VertexTables(truth=truth)) as job:
        true = job.labels(truth)
        linked, rows = LinkedGraph(job.graph), []
        if not len(linked.vertex):
            raise InputError("The network has no edges, so there is nothing to compare.")
        options.check_size(len(linked.vertex), 0)
        label = None if true is None else linked.labels(true)
        if k is None and label is not None:
            k = len(np.unique(label[label >= 0]))
            options = replace(options, k=k)
            log.info("k is %d, the number of true labels.", k)
        elif k is None:
            sizes = np.bincount(cluster_vertices(linked, options).label)
            k = max(2, int((sizes >= LARGE_CLUSTER_SHARE * sizes.sum()).sum()))
            log.info(
                "For the methods that need it, k is %d, going by multilevel. Pass -k to choose.", k
            )
        for done, name in enumerate(names):
            report_progress(name, done / len(names))
            # FEC and FCSG choose k themselves, as in their papers.
            own = options.k if name in ("multilevel", "balance") else None
            method_options = replace(
                options, method=name, k=k if METHODS[name].k == "needed" else own
            )
            rows.append({"method": name, **_run_and_score(linked, method_options, label)})
    table = pd.DataFrame(rows)
    table.attrs["notes"] = job.notes
    return table.astype({name: "Int64" for name in ("clusters", "singletons") if name in table})


def _run_and_score(linked: LinkedGraph, options: ClusterOptions, truth: Any) -> dict[str, Any]:
    try:
        options.check_size(len(linked.vertex), linked.graph.counts["edges"])
        _warm_up(options)
        started = time.perf_counter()
        found = cluster_vertices(linked, options)
        seconds = time.perf_counter() - started
    except InputError as error:
        return {"problem": error.for_shell}
    except Exception as error:
        return {"problem": f"Failed: {error!r}"}
    scores = score_partition(linked.shards, found.label).metrics
    scores |= {} if truth is None else {"ari": adjusted_rand(found.label, truth)}
    return scores | {"seconds": seconds, "notes": list(found.notes)}


def _warm_up(options: ClusterOptions) -> None:
    """Keep imports and compiling out of the times. JAX compiles anew for every network."""
    if options.method != "sssnet":
        triangle = sp.csr_array(np.array([[0.0, 1, -1], [1, 0, 1], [-1, 1, 0]]))
        run_method(triangle, replace(options, k=2, effort=0))
