"""URIs through Spark Connect, where the client has no JVM and may have no way to the store.

The server reads for it. A folder to write in needs moves and deletions, which only pyarrow can do.
"""

import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn
from urllib.parse import unquote

import pyarrow as pa
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

from factions.core.errors import InputError
from factions.io.storage.paths import ARROW_RESOLVER, StoragePath, is_hidden
from factions.io.storage.stores import COPY_BYTES, Entry
from factions.runtime.spark.frames import plain_head
from factions.runtime.spark.workspace import literal

# An executor holds a whole file in its heap to hand it over, so a larger one is only sampled.
SMALL_BYTES = 1 << 26
SAMPLE_LINES = 2_000
_UNKNOWN_SCHEME = "No FileSystem for scheme"


class ConnectResolver:
    def __init__(self, spark: SparkSession) -> None:
        self.spark = spark

    def resolve(self, uri: str, writing: bool) -> StoragePath:
        top, path = re.findall("^((?:[^:/]*:(?://[^/]*)?)?)(.*)", uri.rstrip("/"), re.DOTALL)[0]
        store = ServerStore(self.spark, top)
        try:
            store.entry(path)
        except OSError as error:
            if _UNKNOWN_SCHEME not in str(error) or not re.match("s3n?:", uri):
                raise InputError(
                    f"{uri}: the Spark session cannot open this URI ({error})."
                ) from None
            store = ServerStore(self.spark, top := re.sub("^s3n?:", "s3a:", top))
        if not writing:
            return StoragePath(uri, top + path, path, store)
        try:
            (own := ARROW_RESOLVER.resolve(uri, writing)).exists()
        except (InputError, OSError) as error:
            reason = str(error).partition(" With engine")[0].removeprefix(f"{uri}: ").rstrip(".")
            raise InputError(
                f"{uri}: through Spark Connect, this client must manage that folder itself, and "
                f"it {reason if reason.startswith('cannot') else f'cannot ({reason})'}. Give "
                "pyarrow credentials for it, choose a folder that both sides have, such as a "
                "volume, or use spark-submit."
            ) from None
        return StoragePath(uri, top + path, own.path, own.store)


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except PySparkException as error:
        text = str(error).strip().partition("\n")[0]
        raise (FileNotFoundError if "PATH_NOT_FOUND" in text else OSError)(text) from None


class ServerStore:
    """A store that the server reads for the client. It lists no hidden or empty file."""

    def __init__(self, spark: SparkSession, top: str) -> None:
        self.spark, self.top = spark, top
        self._trees: dict[str, dict[str, int] | None] = {}
        self._fetched: dict[str, bytes] = {}

    def _files(self, *paths: str) -> DataFrame:
        reader = self.spark.read.format("binaryFile").option("recursiveFileLookup", "true")
        return reader.load([literal(self.top + path) for path in paths])

    def _below(self, path: str) -> dict[str, int] | None:
        """Return the sizes of this file or of all below this folder, or None if it is missing."""
        for root, sizes in self._trees.items():
            if path == root:
                return sizes
            if path.startswith(root + "/") and not any(
                map(is_hidden, path[len(root) :].split("/"))
            ):
                found = {p: n for p, n in (sizes or {}).items() if f"{p}/".startswith(path + "/")}
                return found or None
        try:
            with _as_os_error():
                rows = self._files(path).select("path", "length").collect()
            self._trees[path] = {_own(row.path, path): row.length for row in rows}
        except FileNotFoundError:
            self._trees[path] = None
        return self._trees[path]

    def entry(self, path: str) -> Entry | None:
        sizes = self._below(path)
        return None if sizes is None else Entry(path not in sizes, sizes.get(path, 0))

    def listing(self, path: str) -> dict[str, Entry]:
        parts = (
            (p[len(path) + 1 :].partition("/"), n) for p, n in (self._below(path) or {}).items()
        )
        return {name: Entry(bool(slash), size) for (name, slash, _), size in parts if name}

    def open(self, path: str) -> pa.NativeFile:
        """Fetch a file, and small ones beside it too, since a job for each would be slow."""
        if path not in self._fetched:
            if self.entry(path) is None:
                raise FileNotFoundError(self.top + path)
            sizes = next(tree for tree in self._trees.values() if tree and path in tree)
            paths, room = [path], SMALL_BYTES - sizes[path]
            paths += [p for p in sorted(sizes) if p > path and (room := room - sizes[p]) >= 0]
            self._fetched = self._fetch(paths)
        return pa.BufferReader(self._fetched[path])

    def _fetch(self, paths: list[str]) -> dict[str, bytes]:
        starts = f"explode(sequence(1, length(content), {COPY_BYTES})) AS start"
        with _as_os_error():
            pieces = self._files(*paths).selectExpr("path", "content", starts)
            piece = f"substring(content, start, {COPY_BYTES})"
            rows = pieces.selectExpr("path", "start", piece).collect()
        found: dict[str, list[bytes]] = {}
        for name, _, content in sorted(rows, key=lambda row: row.start):
            found.setdefault(_own(name, posixpath.commonpath(paths)), []).append(content)
        return {path: b"".join(found[path]) for path in paths}

    def _is_small(self, path: str) -> bool:
        return (self.entry(path) or Entry(False, 0)).size <= SMALL_BYTES

    def first_lines(self, path: str) -> bytes | None:
        if self._is_small(path):
            return None
        if (key := f"{path}\n") not in self._fetched:
            with _as_os_error():
                lines = self.spark.read.text(literal(self.top + path), lineSep="\n")
                rows = lines.select(F.col("value").cast("binary")).head(SAMPLE_LINES)
            self._fetched[key] = b"".join(bytes(row[0]) + b"\n" for row in rows)
        return self._fetched[key]

    def first_rows(self, path: str, rows: int) -> pa.Table | None:
        if self._is_small(path):
            return None
        try:
            return plain_head(self.spark.read.parquet(literal(self.top + path)), rows)
        except PySparkException:  # a type that Spark lacks, perhaps in a column that is not needed
            return None

    def _refuse(self, path: str, *_: str) -> NoReturn:
        raise OSError(f"{self.top}{path} can only be read through Spark Connect")

    create = make_folder = move = remove = _refuse


def _own(listed: str, root: str) -> str:
    """Return the path in a URI that Spark lists below `root`. Some versions escape it."""
    path = re.sub("^[^:]*:(//[^/]*)?", "", listed)
    return path if path.startswith(root) else unquote(path)
