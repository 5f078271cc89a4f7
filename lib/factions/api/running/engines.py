"""What a job may ask of its engine. pyspark is imported only if Spark is the one."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple, Protocol

import pyarrow as pa

from factions.algorithms.dac.pruning import Components
from factions.api.running.handover import Series, Tables
from factions.api.running.options import RunOptions, is_spark_frame
from factions.core.matrix import Entries, MergeRule, View
from factions.datasets.options import RatingOptions
from factions.datasets.ratings import Comparison
from factions.graph.signed import SignedGraph
from factions.io.results.folder import Claim
from factions.io.storage.paths import StoragePath, UriResolver
from factions.io.tables.files import table_name
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import Roles
from factions.result import Result
from factions.runtime.protocol import Dataset, Materialized, Message

# From numbered rows to a graph: given its view, and whether to count how pairs are listed.
Builder = Callable[[View, bool], SignedGraph]
Parceller = Callable[[Iterable[Any], int], Iterable[Message]]
Compared = tuple[pa.Array, Comparison, Counter[str], Iterator[Entries]]


class Recognised(NamedTuple):
    """An input whose form is known. `source` has `how` and `directed`; the rest is the engine's."""

    source: Any
    label: str
    places: list[StoragePath]


class Engine(Protocol):
    name: str
    resolver: UriResolver
    # How many small jobs it runs at once, each as one task.
    side_by_side: int

    def recognise(self, data: Any, options: ReadOptions, roles: Roles) -> Recognised: ...

    def at_hand(self, data: Any) -> Any:
        """A small table, such as labels, in a form that the readers take."""

    def check_outputs(self, run: RunOptions, inputs: Sequence[Recognised]) -> None: ...

    def working(self, run: RunOptions, default: StoragePath | None) -> AbstractContextManager[None]:
        """All of the methods below need this. Work files go in `default`, or where `run` says."""

    def scratch(self) -> AbstractContextManager[None]:
        """Work files that are made inside go at its end."""

    def read(self, source: Any, rule: MergeRule) -> Builder: ...

    def parcel_rows(self, source: Any, parcel: Parceller, topic: str) -> Materialized:
        """Read the rows into parcels of one topic, and notes."""

    def source_of(self, pieces: Dataset) -> Any:
        """What `read` takes, from parcels of Rows."""

    def for_driver(self) -> "Engine":
        """The same, for jobs whose tables are wanted in pandas."""

    def strong_components(self, wanted: str) -> tuple[str, Components]: ...

    def compare_ratings(
        self, friends: Any, ratings: Any, options: RatingOptions, /
    ) -> Compared: ...

    def hand_over(
        self, tables: Tables | Series, record: dict[str, Any], run: RunOptions, claim: Claim | None
    ) -> Result[Any]: ...

    def edge_table(self, graph: SignedGraph) -> Any:
        """src, dst and weight, as the kind of DataFrame that the caller gave."""


@contextmanager
def opened(
    run: RunOptions,
    inputs: Sequence[Any],
    others: Sequence[Any] = (),
    graphframes: bool = False,
    lasting: bool = False,
) -> Iterator[Engine]:
    """The session comes before all else: it opens the URIs, and YARN waits only 100 s for it.

    `inputs` choose the engine, and `others` are read by it. A `lasting` session is not stopped.
    """
    if not run.on_spark(*inputs):
        from factions.api.running.local import LocalEngine

        yield LocalEngine()
        return
    from factions.api.running.on_spark import SparkEngine
    from factions.runtime.spark.session import session

    given = next((data.sparkSession for data in inputs if is_spark_frame(data)), None)
    catalog = run.tables is not None or any(table_name(data) for data in (*inputs, *others))
    with session(given, run.threads, graphframes, catalog, lasting) as spark:
        yield SparkEngine(spark, gives_frames=given is not None)
