"""The options that jobs share, beside those of reading. None changes which groups are found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from factions.core.errors import InputError
from factions.core.options import Options, option
from factions.io.tables.options import ReadOptions

if TYPE_CHECKING:  # with pyarrow, which --help does without
    from factions.io.storage.paths import Location

EngineName = Literal["local", "spark"]
_OVERWRITE = "Whether to replace what an earlier run wrote to `out`."


def is_spark_frame(data: Any) -> bool:
    return type(data).__module__.startswith("pyspark.sql") and hasattr(data, "sparkSession")


@dataclass(frozen=True)
class EngineOptions(Options):
    engine: EngineName | None = option(
        None,
        "Where to run. The default is local, which needs no Java, or Spark for a Spark DataFrame. "
        "Spark uses the active session, or starts one.",
    )
    work_dir: "Location | None" = option(
        None,
        "A folder for Spark's work files, which the whole cluster must be able to reach. By "
        "default they lie with the result.",
        metavar="DIR",
    )
    threads: int | None = option(
        None,
        "The number of cores to use on this machine. The default is all of them.",
        least=1,
        most=4096,
    )

    # The functions that take this declare it themselves, since no command has it.
    collect: bool = True

    def on_spark(self, *inputs: Any) -> bool:
        if not self.collect and self.engine == "local":
            raise InputError("collect=False gives Spark DataFrames, so it runs on Spark.")
        if not any(map(is_spark_frame, inputs)):
            return self.engine == "spark" or not self.collect
        if self.engine == "local":
            raise InputError("A Spark DataFrame runs on Spark. Call toPandas() to run it locally.")
        return True


@dataclass(frozen=True)
class RunOptions(EngineOptions):
    """Where a job runs, and where its result goes."""

    out: "Location | None" = option(
        None, "A folder to write the result to: a path or a URI.", metavar="DIR"
    )
    overwrite: bool = option(False, _OVERWRITE)
    tables: str | None = option(
        None,
        "On Spark, also save the result's tables in the catalog, as PREFIX_members and so on.",
        metavar="PREFIX",
    )


@dataclass(frozen=True)
class FileOptions(Options):
    """What `out` and `overwrite` mean for a job that makes a single table."""

    out: "Location | None" = option(
        None,
        "A file to write all rows to. Its name ends in .csv, .csv.gz or .parquet.",
        metavar="FILE",
    )
    overwrite: bool = option(False, _OVERWRITE)


@dataclass(frozen=True)
class CollectOptions(Options):
    collect: bool = option(
        True,
        "Whether to return a pandas DataFrame. If not, the job runs on Spark and returns a Spark "
        "DataFrame, which has the same `attrs`.",
    )


@dataclass(frozen=True)
class AttributeOptions(Options):
    attributes: Any = option(
        None,
        "A table about the vertices, whose columns are joined to those in the result.",
        metavar="TABLE",
    )
    name: str | None = option(
        None,
        'The column of `attributes` to show in place of ids. The default is "name".',
        metavar="COLUMN",
    )


@dataclass(frozen=True)
class SinceOptions(Options):
    since: Any = option(
        None,
        "An earlier result of this job. Groups keep its track numbers, and `changes` lists what "
        "changed.",
        metavar="RESULT",
    )


# What every function that takes a network declares, and what every analysis does.
NETWORK = EngineOptions, ReadOptions
ANALYSIS = SinceOptions, AttributeOptions, RunOptions, ReadOptions
