"""Tables by name, and Delta folders. A name is quoted as an identifier, and never enters SQL."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import unquote

from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import types as T

from factions.core.errors import InputError, quoted
from factions.io.results.folder import ALL_TABLES
from factions.io.storage.paths import StoragePath

_PART = r"`(?:[^`]|``)+`|[^.`]+"
_REFUSALS: tuple[type[Exception], ...] = (PySparkException,)
with suppress(ImportError):  # pyspark-client, the package for Spark Connect alone, has no py4j
    from py4j.protocol import Py4JError

    _REFUSALS += (Py4JError,)


def _parts(name: str) -> list[str]:
    if not re.fullmatch(rf"({_PART})(\.({_PART}))*", name):
        raise InputError(f"{quoted(name)} is no name of a table, such as catalog.schema.name.")
    parts = re.findall(_PART, name)
    return [part[1:-1].replace("``", "`") if part[0] == "`" else part for part in parts]


def _identifier(parts: list[str]) -> str:
    return ".".join("`" + part.replace("`", "``") + "`" for part in parts)


@contextmanager
def _explained(problem: str, remedy: str = "") -> Iterator[None]:
    try:
        yield
    except _REFUSALS as error:
        cause = getattr(error, "java_exception", None)
        reason = str(error if cause is None else cause.toString()).strip().partition("\n")[0]
        raise InputError(f"{problem} ({reason.rstrip('.')}). {remedy}".strip()) from None


def read_table(spark: SparkSession, name: str) -> DataFrame:
    with _explained(f"table:{name} cannot be read"):
        (frame := spark.table(_identifier(_parts(name)))).schema  # noqa: B018, Connect is lazy
    return frame


def read_delta(spark: SparkSession, folder: StoragePath) -> DataFrame:
    remedy = (
        "Start Spark with the delta-spark package, and with spark.sql.extensions and "
        "spark.sql.catalog.spark_catalog set as Delta asks."
    )
    with _explained(f"{folder}: is a Delta table, which this session cannot read", remedy):
        (frame := spark.read.format("delta").load(folder.uri)).schema  # noqa: B018
    return frame


@dataclass(frozen=True)
class CatalogTables:
    """The tables in the catalog that hold a result: PREFIX_members, PREFIX_groups and so on."""

    spark: SparkSession
    prefix: str
    overwrite: bool

    def _name(self, table: str) -> str:
        *schema, prefix = _parts(self.prefix)
        return _identifier([*schema, f"{prefix}_{table}"])

    def check(self, source: DataFrame | None, paths: list[StoragePath]) -> None:
        """Refuse before the work starts what could not be saved after it."""
        (*schema, prefix), catalog = _parts(self.prefix), self.spark.catalog
        if not re.fullmatch(r"\w+", prefix, re.ASCII):
            raise InputError(
                f"`--tables` {quoted(self.prefix)} must end in letters, digits and underscores."
            )
        with _explained(f"`--tables` {quoted(self.prefix)} cannot be used"):
            if schema and not catalog.databaseExists(_identifier(schema)):
                raise InputError(f"`--tables`: there is no schema {quoted('.'.join(schema))}.")
            for table in (table for table in ALL_TABLES if catalog.tableExists(self._name(table))):
                shown, kind = f"{self.prefix}_{table}", catalog.getTable(self._name(table))
                if kind.isTemporary or kind.tableType == "VIEW":
                    raise InputError(f"`--tables`: {shown} is a view. Choose another prefix.")
                if _feeds(self.spark.table(self._name(table)), source, paths):
                    raise InputError(f"`--tables`: {shown} is the input. Choose another prefix.")
                if not self.overwrite:
                    raise InputError(f"The table {shown} exists. Pass `--overwrite` to replace it.")

    def save(self, frames: Mapping[str, DataFrame]) -> None:
        """Save the tables. One that only an earlier result had is left without rows."""
        stale = (
            t
            for t in ALL_TABLES
            if t not in frames and self.spark.catalog.tableExists(self._name(t))
        )
        emptied = {
            t: self.spark.createDataFrame([], self.spark.table(self._name(t)).schema) for t in stale
        }
        for table, frame in {**frames, **emptied}.items():
            with _explained(f"The table {self.prefix}_{table} could not be saved"):
                self._write(frame, self._name(table))

    def _write(self, frame: DataFrame, name: str) -> None:
        if (features := _delta_features(frame.schema)) and _saves_as_delta(self.spark):
            # Only this writer gives a table that it repaths new features, and few formats have it.
            writer = frame.writeTo(name).using("delta")
            for feature in features.items():
                writer = writer.tableProperty(*feature)
            (writer.createOrReplace if self.overwrite else writer.create)()
        else:
            mode = "overwrite" if self.overwrite else "error"
            frame.write.saveAsTable(name, mode=mode, overwriteSchema="true")


def _saves_as_delta(spark: SparkSession) -> bool:
    try:
        return str(spark.conf.get("spark.sql.sources.default")).lower() == "delta"
    except PySparkException:  # Databricks' serverless hides most settings, and has only Delta
        return True


def _delta_features(kind: T.DataType) -> dict[str, str]:
    """Return the table properties without which Delta would refuse these columns.

    A feature is asked for only where it is needed, since older readers of Delta lack it.
    """
    if isinstance(kind, T.TimestampNTZType):
        return {"delta.feature.timestampNtz": "supported"}
    if isinstance(kind, T.ArrayType):
        return _delta_features(kind.elementType)
    features: dict[str, str] = {}
    for field in kind.fields if isinstance(kind, T.StructType) else []:
        features |= _delta_features(field.dataType)
        if re.search(r"[ ,;{}()\n\t=]", field.name):
            features["delta.columnMapping.mode"] = "name"
    return features


def _feeds(table: DataFrame, source: DataFrame | None, paths: list[StoragePath]) -> bool:
    """Return whether a table is the job's input, or has files that are part of it."""

    def files(frame: DataFrame | None) -> set[str]:
        with suppress(*_REFUSALS):  # not every catalog shows its files
            return {_plain(file) for file in frame.inputFiles()} if frame is not None else set()
        return set()

    if source is not None:
        with suppress(*_REFUSALS):
            if table.sameSemantics(source):
                return True
    own, roots = files(table), tuple(_plain(path.uri) + "/" for path in paths)
    return bool(own & files(source)) or any(f"{file}/".startswith(roots) for file in own)


def _plain(uri: str) -> str:
    return re.sub(":/+", ":/", unquote(uri))
