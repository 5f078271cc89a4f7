"""Run a job for each period of a network with dates, and track the groups through them."""

from dataclasses import asdict, fields, replace
from typing import Any, Literal

from factions.algorithms.camps.options import CampOptions
from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.dac.options import DacOptions
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.tracking.periods import TimeGrid, parse_span
from factions.analyses.camps.find import find_camps
from factions.analyses.cluster.find import find_clusters
from factions.analyses.dac.find import find_dacs
from factions.analyses.gangs.find import find_gangs
from factions.analyses.timeline.periods import PeriodMiner
from factions.analyses.timeline.rows import Buckets
from factions.analyses.timeline.run import TimelineRun
from factions.core.defaults import REGION_EDGES
from factions.core.errors import InputError, check_choice, flag
from factions.core.progress import log, stage
from factions.core.search_options import NullName
from factions.core.types import Columns, EngineName, Graph, Merge, Scale, Signs, Table, TableLike
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.pipeline.inputs import Loaded
from factions.pipeline.job import start
from factions.pipeline.options import RunOptions, VertexTables
from factions.result import Result

JOBS: dict[str, tuple[Any, Any]] = {
    "gangs": (find_gangs, GangOptions),
    "dac": (find_dacs, DacOptions),
    "camps": (find_camps, CampOptions),
    "cluster": (find_clusters, ClusterOptions),
}


def find_timeline(
    data: Location | Graph | Table,
    *,
    time: str | int,
    every: str | int | None = None,
    window: str | int | None = None,
    time_format: str | None = None,
    job: Literal["gangs", "dac", "camps", "cluster"] = "gangs",
    k: int | Literal["auto"] | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    dissent: float | None = None,
    effort: float | None = None,
    min_size: int | None = None,
    grow: float | None = None,
    top: int | None = None,
    shuffles: int | None = None,
    null: NullName | None = None,
    resamples: int | None = None,
    method: str | None = None,
    resolution: float | None = None,
    objective: str | None = None,
    max_results: int | None = None,
    prove: float | None = None,
    min_share: float | None = None,
    min_enmity: float | None = None,
    region_edges: int | None = None,
    seed: int = GangOptions.seed,
    attributes: TableLike | None = None,
    name: str | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    tables: str | None = None,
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
) -> Result[Table]:
    """Run a job on each period of a dated network, and follow its groups through time.

    Each period starts from the groups of the one before, as with `since`, so that a group changes
    only where the edges do. DACs and the published clustering methods are searched afresh.

    The keywords from `k` to `seed` are passed on to the job. One that is None takes the job's own
    default, and one that the job does not have is refused.

    Parameters
    ----------
    data : path, DataFrame or networkx graph
        Edges with a column of times. A `Network` will not do, since it keeps no times.
    time : str or int
        The column of times, by name or by position from 1.
    every : str or int, optional
        The step between periods, such as "1y", "1q", "6m", "2w", "10d" or "12h". The default is a
        year, or each label.
    window : str or int, optional
        How far back a period reaches, or "all". The default is one step.
    time_format : str, optional
        A pattern such as "%d/%m/%Y", or "unix", "excel", "year", "number" or "label". It is
        detected by default.
    job : {"gangs", "dac", "camps", "cluster"}
        The job to run on each period.
    k : int or "auto", optional
        The number of sides, camps or clusters.
    alpha : float, optional
        The weight of opposition, as for `find_gangs`.
    beta : float, optional
        The penalty on overlapping sides, as for `find_gangs`.
    dissent : float, optional
        The penalty on edges of the wrong sign, as for `find_gangs`.
    effort : float, optional
        How hard the search tries. 0 is quickest.
    min_size : int, optional
        The smallest size of a side, as for `find_gangs` and `find_dacs`.
    grow : float, optional
        The share of each side that an added member must fit, as for `find_gangs`.
    top : int, optional
        The number of gangs to stop at, as for `find_gangs`.
    shuffles : int, optional
        The number of copies with shuffled signs, as for `find_gangs`.
    null : {"signs", "degrees"}, optional
        How those signs are drawn, as for `find_gangs`.
    resamples : int, optional
        The number of copies without a tenth of the edges, as for `find_gangs`.
    method : str, optional
        The clustering method, as for `find_clusters`.
    resolution : float, optional
        The penalty on large clusters, as for `find_clusters`.
    objective : str, optional
        What the clustering maximises, as for `find_clusters`.
    max_results : int, optional
        The limit on the number of DACs, as for `find_dacs`.
    prove : float, optional
        Seconds to spend on a lower bound, as for `find_clusters`.
    min_share : float, optional
        The smallest share of a camp, as for `find_camps`.
    min_enmity : float, optional
        The smallest share of enmity in the camps' net agreement, as for `find_camps`.
    region_edges : int, optional
        The largest number of edges that one task searches. On Spark, a larger period has the whole
        cluster.
    seed : int
        The random seed. The same edges, options and seed give the same result.
    attributes : path or DataFrame, optional
        A table about the vertices, whose columns are joined to `members`.
    name : str, optional
        The column of `attributes` to show in place of ids. By default it is the one called "name".
    out : path or URI, optional
        A folder to write the result to.
    overwrite : bool
        Whether to replace what an earlier run wrote to `out`.
    tables : str, optional
        On Spark, a prefix under which to save the result's tables in the catalog.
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
    Result
        The job's tables, each with a first column `period`. `groups` also has `track`, a number
        that a group keeps over time, and `changes` says what became of each track.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = [("a", "b", -1, 2020), ("a", "b", -1, 2021), ("c", "d", -1, 2021)]
    >>> edges = pd.DataFrame(rows, columns=["src", "dst", "weight", "year"])
    >>> sorted(find_timeline(edges, time="year").changes.change)
    ['born', 'born', 'same']
    """
    check_choice("job", job, JOBS)
    function, options_class = JOBS[job]
    own = _job_keywords(
        job,
        specific={
            "k": k,
            "alpha": alpha,
            "beta": beta,
            "dissent": dissent,
            "effort": effort,
            "min_size": min_size,
            "grow": grow,
            "top": top,
            "shuffles": shuffles,
            "null": null,
            "resamples": resamples,
            "method": method,
            "resolution": resolution,
            "objective": objective,
            "max_results": max_results,
            "min_share": min_share,
            "min_enmity": min_enmity,
            "prove": prove,
        },
        common={"region_edges": region_edges, "seed": seed},
    )
    job_options = options_class(**own)
    for keyword, span in (("every", every), ("window", window)):
        if span not in (None, "all"):
            parse_span(keyword, span)  # refuse a bad span before anything is read
    run = RunOptions(
        out=out,
        overwrite=overwrite,
        tables=tables,
        engine=engine,
        work_dir=work_dir,
        threads=threads,
    )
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
        time=time,
        time_format=time_format,
        plain_spans=any(str(span).strip().isdigit() for span in (every, window)),
    )
    if isinstance(data, Loaded):
        raise InputError("A Network has merged its rows, and keeps no times. Pass its input.")

    vertex_tables = VertexTables(attributes=attributes, name=name, has_core=bool(grow))
    with start(data, run, reading, vertex_tables) as timeline:
        source, label, _ = timeline.source.given
        if source.time_parser is None:
            raise InputError(f"{label}: is {source.read_as}, which has no column for --time.")
        parser = source.time_parser
        if parser.warning:
            log.warning("%s", parser.warning)
        # The periods that `build votes` wrote are kept as they are, unless others are asked for.
        step = parser.period_unit if every is None and window is None else None
        grid = TimeGrid.of(step or every, window, parser.kind)
        log.info("Reading %s as %s; its times as %s.", label, source.read_as, parser.kind)
        with stage("read"):
            buckets = Buckets.of(timeline.engine, source, grid)
        periods = [period for period in grid.periods(buckets.rows) if period.buckets or not step]
        if not periods:
            raise InputError(f"{label}: has no rows, and so no periods.")
        log.info("%d periods, from %s to %s.", len(periods), periods[0].name, periods[-1].name)
        reading = replace(reading, directed=timeline.source.directed)
        # The search for DACs is exact, and the published clustering methods stay as published.
        carries = job != "dac" and method in (None, ClusterOptions.method)
        miner = PeriodMiner(function, own, reading, buckets.text_ids, carries)
        periods_run = TimelineRun(timeline, buckets, periods, miner, region_edges or REGION_EDGES)
        options = {
            "job": job,
            "time": time,
            "every": every,
            "window": window,
            **asdict(job_options),
        }
        return periods_run.result(options)


def _job_keywords(job: str, specific: dict[str, Any], common: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords to pass on to a job, without those that are None.

    A `specific` keyword that the job does not take is refused, and a `common` one is dropped.
    """
    known = {field.name for field in fields(JOBS[job][1])}
    for name in sorted(specific.keys() - known):
        if specific[name] is not None:
            raise InputError(f"{flag(name)} is no option of --job {job}.")
    given = specific | common
    return {name: value for name, value in given.items() if name in known and value is not None}
