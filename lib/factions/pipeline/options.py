"""The options that every job takes."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from factions.core.errors import InputError, check_choice, check_whole
from factions.io.storage.paths import Location

ENGINES = ("local", "spark")


def is_spark_frame(data: Any) -> bool:
    return type(data).__module__.startswith("pyspark.sql") and hasattr(data, "sparkSession")


@dataclass(frozen=True)
class RunOptions:
    """Where a job runs and where its result goes. None of these changes what it finds."""

    out: Location | None = None
    overwrite: bool = False
    engine: str | None = None
    work_dir: Location | None = None
    threads: int | None = None
    tables: str | None = None

    def __post_init__(self) -> None:
        if self.engine is not None:
            check_choice("engine", self.engine, ENGINES)
        if self.threads is not None:
            check_whole("threads", self.threads, 1, 4096)

    def on_spark(self, *inputs: Any) -> bool:
        if not any(map(is_spark_frame, inputs)):
            return self.engine == "spark"
        if self.engine == "local":
            raise InputError("A Spark DataFrame runs on Spark. Call toPandas() to run it locally.")
        return True


class VertexTables(NamedTuple):
    """The tables about the vertices that a job reads beside the network, as the caller gave them.

    `name` is the column of `attributes` to show in place of ids. With `has_core`, the members will
    have a column "core", so an attribute of that name must give way.
    """

    attributes: Any = None
    name: str | None = None
    truth: Any = None
    labels: Any = None
    pairs: Any = None
    has_core: bool = False

    @property
    def sources(self) -> list[Any]:
        return [self.attributes, self.truth, self.labels, self.pairs]


NO_VERTEX_TABLES = VertexTables()
