"""Mine the periods of a timeline, each from the groups of the one before."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa

from factions.algorithms.tracking.periods import Bucket, Period
from factions.analyses.timeline.rows import Buckets
from factions.core.progress import nested_job
from factions.graph.signed import Whole
from factions.io.edges.rows import Rows
from factions.io.tables.options import ReadOptions
from factions.pipeline.earlier import EarlierResult, in_driver
from factions.pipeline.engines import DatasetSource, Engine, Recognised
from factions.pipeline.handover import collect_table
from factions.pipeline.inputs import EDGES_ALWAYS, Input
from factions.pipeline.job import start
from factions.pipeline.options import RunOptions
from factions.pipeline.run import AnyAnalysis, analyse
from factions.runtime.local import LocalDataset
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Message

# The driver takes in the results of this many rows at once.
MOST_ROWS_AT_ONCE = 40_000_000
# Spark mines this many small periods in one stage. The local engine gives each all its threads.
PERIODS_AT_ONCE = 64


class PeriodResult(NamedTuple):
    """A period's result, before it has its tracks."""

    tables: dict[str, pa.Table]
    run: dict[str, Any]
    network: Whole | None = None

    @property
    def has_edges(self) -> bool:
        return bool(self.run["input"]["edges"])


@dataclass(frozen=True)
class PeriodMiner:
    """Runs an analysis on the rows of one period. Up to `small_rows` rows are a single task.

    If the analysis carries groups forward, each period starts from the last one that had edges.
    """

    analysis: AnyAnalysis
    reading: ReadOptions
    text_ids: bool
    small_rows: int

    def __call__(
        self, engine: Engine, pieces: Dataset, earlier: EarlierResult | None
    ) -> PeriodResult:
        with nested_job(), pieces.scratch():
            source = self._input(engine, pieces)
            with start(source, {}, views=self.analysis.views) as job:
                tables, entries = analyse(self.analysis, job, earlier)
                whole = {name: collect_table(table) for name, table in tables.items()}
                return PeriodResult(whole, job.record(entries), self._network(source))

    def restore(self, engine: Engine, pieces: Dataset, saved: PeriodResult) -> PeriodResult:
        """Give a result that was saved its network again, from the rows of its period."""
        with nested_job(), pieces.scratch():
            return saved._replace(network=self._network(self._input(engine, pieces)))

    def _input(self, engine: Engine, pieces: Dataset) -> Input:
        if self.text_ids:  # one text id, in any period, makes all ids text
            pieces = pieces.map(
                lambda key, r: [("rows", key, r._replace(src=r.src.cast(pa.string())))]
            )
        source = DatasetSource("", lambda: iter(pieces.collect()), None, pieces)
        given = Recognised(source, "the period", [])
        return Input(engine, given, self.reading, RunOptions(), lasting=True)

    def _network(self, source: Input) -> Whole | None:
        """Return the graph, if the next period will compare its own edges with it."""
        if not (self.analysis.carries and self.analysis.compares_edges):
            return None
        graph = source.graph(source.view(EDGES_ALWAYS))
        return in_driver(graph, self.small_rows)

    def next_start(
        self, earlier: EarlierResult | None, found: PeriodResult
    ) -> EarlierResult | None:
        """Return the start of the next period, after one that went from `earlier` to `found`."""
        if not (self.analysis.carries and found.has_edges):
            return earlier
        return EarlierResult.of_tables("the period before", *found)

    def in_task(self, key: int, inbox: Inbox) -> Iterator[Message]:
        """Mine the periods whose rows are in the inbox, in order."""
        (earlier,) = inbox["earlier"] or [None]
        for period in sorted({period for period, _, _ in inbox["rows"]}):
            pieces = (("rows", at, rows) for p, at, rows in inbox["rows"] if p == period)
            found = self(Engine(), LocalDataset.parallelize(pieces), earlier)
            earlier = self.next_start(earlier, found)
            yield TO_DRIVER, period, found


def mine_periods(
    engine: Engine,
    buckets: Buckets,
    periods: list[Period],
    miner: PeriodMiner,
    saved: tuple[Period, PeriodResult] | None,
) -> Iterator[PeriodResult]:
    """Yield results in order. A resumed run gives the last period with edges that it has `saved`.

    A large period has the whole engine. A batch of small ones is mined in one task if each starts
    from the one before, and otherwise side by side.
    """
    earlier, small_rows = None, miner.small_rows
    if saved is not None:
        restored = miner.restore(engine, _rows_of(buckets, saved[0]), saved[1])
        earlier = miner.next_start(None, restored)
    most_periods = 1 if engine.name == "local" else PERIODS_AT_ONCE
    most_rows = small_rows if miner.analysis.carries else MOST_ROWS_AT_ONCE
    for batch in _batches(buckets, periods, small_rows, most_periods, most_rows):
        if buckets.size(batch[0]) > small_rows:
            results = [miner(engine, _rows_of(buckets, batch[0]), earlier)]
        else:
            tasks = 1 if miner.analysis.carries else len(batch)
            inputs = _send_to_tasks(buckets.pieces, batch, tasks)
            if earlier is not None:
                inputs += inputs.parallelize([("earlier", 0, earlier)])
            results = inputs.group_by_key(miner.in_task, range(tasks)).collect()
        for found in results:
            earlier = miner.next_start(earlier, found)
            yield found


def _batches(
    buckets: Buckets, periods: list[Period], small_rows: int, most_periods: int, most_rows: int
) -> list[list[Period]]:
    """Divide the periods into consecutive batches, in which a large period is alone."""
    batches: list[list[Period]] = []
    for period in periods:
        sizes = [buckets.size(p) for p in (*batches[-1], period)] if batches else []
        if 0 < len(sizes) <= most_periods and max(sizes) <= small_rows and sum(sizes) <= most_rows:
            batches[-1].append(period)
        else:
            batches.append([period])
    return batches


def _rows_of(buckets: Buckets, period: Period) -> Dataset:
    """Return the rows of a period. Later buckets get higher keys, as --merge last needs."""
    pieces = [(bucket, key) for bucket in period.buckets for key in buckets.keys[bucket]]
    number = {piece: at for at, piece in enumerate(pieces)}

    def route(key: int, piece: tuple[Bucket, Rows]) -> list[Message]:
        return [("rows", number[piece[0], key], piece[1])] if (piece[0], key) in number else []

    return buckets.pieces.map(route)


def _send_to_tasks(pieces: Dataset, periods: list[Period], tasks: int) -> Dataset:
    """Deal the periods among the tasks, as messages of (period, place in the period, rows)."""
    wanted = [{bucket: at for at, bucket in enumerate(period.buckets)} for period in periods]

    def route(_: int, piece: tuple[Bucket, Rows]) -> list[Message]:
        return [
            ("rows", period % tasks, (period, at[piece[0]], piece[1]))
            for period, at in enumerate(wanted)
            if piece[0] in at
        ]

    return pieces.map(route)
