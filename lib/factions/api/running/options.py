"""The options that every job takes, and the way from a function's keywords to its options."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from factions.core.errors import InputError, check_choice, check_whole
from factions.io.storage.places import Location

ENGINES = ("local", "spark")
T = TypeVar("T")
# A public function's own arguments, by name.
Asked = Mapping[str, Any]


def pick(kind: type[T], asked: Asked, **changes: Any) -> T:
    """The options of one kind, from among all that were asked."""
    names = {field.name for field in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: asked[name] for name in names & asked.keys()} | changes)


def is_spark_frame(data: Any) -> bool:
    return type(data).__module__.startswith("pyspark.sql") and hasattr(data, "sparkSession")


@dataclass(frozen=True)
class RunOptions:
    """None of these changes what a job finds."""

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
