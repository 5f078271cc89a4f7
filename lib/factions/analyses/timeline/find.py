"""Run a job for each period of a network with dates, and track the groups through them."""

from dataclasses import asdict, fields, replace
from typing import Any, Literal, Unpack

from factions.algorithms.camps.options import CampOptions
from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.dac.options import DacOptions
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.tracking.periods import TimeGrid, parse_span
from factions.analyses import JOB_OPTIONS
from factions.analyses.camps.find import find_camps
from factions.analyses.cluster.find import find_clusters
from factions.analyses.dac.find import find_dacs
from factions.analyses.gangs.find import find_gangs
from factions.analyses.timeline.options import TimelineOptions
from factions.analyses.timeline.periods import PeriodMiner
from factions.analyses.timeline.rows import Buckets
from factions.analyses.timeline.run import TimelineRun
from factions.core.defaults import REGION_EDGES
from factions.core.errors import InputError, check_choice, flag
from factions.core.options import passed_on
from factions.core.progress import log, stage
from factions.core.search_options import NullName
from factions.core.types import Graph, Table
from factions.io.records.attributes import OURS
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.pipeline.inputs import Loaded
from factions.pipeline.job import start
from factions.pipeline.keywords import (
    FolderKeywords,
)
from factions.pipeline.options import AttributeOptions, RunOptions
from factions.pipeline.signatures import takes
from factions.result import Result

JOBS: dict[str, tuple[Any, Any]] = {
    "gangs": (find_gangs, GangOptions),
    "dac": (find_dacs, DacOptions),
    "camps": (find_camps, CampOptions),
    "cluster": (find_clusters, ClusterOptions),
}


class TimelineKeywords(FolderKeywords, total=False):
    """The shared keywords and the jobs' own, for a type checker."""

    k: int | Literal["auto"] | None
    alpha: float | None
    beta: float | None
    dissent: float | None
    effort: float | None
    min_size: int | None
    grow: float | None
    top: int | None
    shuffles: int | None
    null: NullName | None
    resamples: int | None
    method: str | None
    resolution: float | None
    objective: str | None
    max_results: int | None
    prove: float | None
    min_share: float | None
    min_enmity: float | None


@takes(TimelineOptions, AttributeOptions, RunOptions, ReadOptions, passing_to=lambda: JOB_OPTIONS)
def find_timeline(
    data: Location | Graph | Table,
    *,
    time: str | int,
    every: str | int | None = None,
    window: str | int | None = None,
    time_format: str | None = None,
    job: Literal["gangs", "dac", "camps", "cluster"] = "gangs",
    region_edges: int | None = None,
    seed: int = TimelineOptions.seed,
    **shared: Unpack[TimelineKeywords],
) -> Result[Table]:
    """Run a job on each period of a dated network, and follow its groups through time.

    Each period starts from the groups of the one before, as with `since`, so that a group changes
    only where the edges do. DACs and the published clustering methods are searched afresh.

    The keywords that name a job are passed on to it. One that is None takes the job's own
    default, and one that the job does not have is refused.

    Parameters
    ----------
    data : path, DataFrame or networkx graph
        Edges with a column of times. A `Network` will not do, since it keeps no times.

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
            name: shared.get(name)
            for name in passed_on(JOB_OPTIONS).keys() - {"seed", "region_edges"}
        },
        common={"region_edges": region_edges, "seed": seed},
    )
    job_options = options_class(**own)
    for keyword, span in (("every", every), ("window", window)):
        if span not in (None, "all"):
            parse_span(keyword, span)  # refuse a bad span before anything is read
    plain = any(str(span).strip().isdigit() for span in (every, window))
    keywords = {**shared, "time": time, "time_format": time_format, "plain_spans": plain}
    reading = ReadOptions.of(keywords)
    if isinstance(data, Loaded):
        raise InputError("A Network has merged its rows, and keeps no times. Pass its input.")

    with start(
        data, keywords, reserved=OURS | {"core"} if shared.get("grow") else OURS
    ) as timeline:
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
        carries = job != "dac" and shared.get("method") in (None, ClusterOptions.method)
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
