"""Hadoop's file systems, through the JVM of a classic session. No other module reaches into that.

So the driver opens a URI as the executors do, with the session's settings and credentials alone.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
from py4j.protocol import Py4JError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

from factions.core.errors import InputError
from factions.io.storage.paths import StoragePath
from factions.io.storage.stores import COPY_BYTES, Entry


class HadoopResolver:
    def __init__(self, spark: SparkSession) -> None:
        self.spark: Any = spark

    def resolve(self, uri: str, writing: bool) -> StoragePath:
        jvm, settings = self.spark._jvm, self.spark._jsparkSession.sessionState().newHadoopConf()
        # Only EMR and Databricks know S3 by its other names.
        known = settings.get(f"fs.{uri.partition(':')[0]}.impl")
        spelled = uri if known else re.sub("^s3n?:", "s3a:", uri)
        try:
            with _as_os_error():
                path = jvm.org.apache.hadoop.fs.Path(spelled)
                system = path.getFileSystem(settings)
                full = str(system.makeQualified(path).toString())
        except OSError as error:
            raise InputError(f"{uri}: the Spark session cannot open this URI ({error}).") from None
        top = re.sub("^([^:]*:(//[^/]*)?).*", r"\1", full, flags=re.DOTALL)
        store = HadoopStore(self.spark.sparkContext._gateway, system, settings, top)
        return StoragePath(uri, full.rstrip("/"), full[len(top) :].rstrip("/"), store)


@contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except (Py4JError, PySparkException) as error:
        cause = getattr(error, "java_exception", None)
        text = str(error if cause is None else cause.toString()).strip().partition("\n")[0]
        raise (FileNotFoundError if "FileNotFoundException" in text else OSError)(text) from None


class HadoopStore:
    def __init__(self, bridge: Any, system: Any, settings: Any, top: str) -> None:
        self.bridge, self.system, self.settings, self.top = bridge, system, settings, top
        self.fs = bridge.jvm.org.apache.hadoop.fs
        # Each step of a dotted name is a call to the JVM.
        self._path, self._read = self.fs.Path, bridge.jvm.org.apache.commons.io.IOUtils.toByteArray

    def _at(self, path: str) -> Any:
        return self._path(self.top + (path or "/"))

    def entry(self, path: str) -> Entry | None:
        try:
            with _as_os_error():
                return _entry(self.system.getFileStatus(self._at(path)))
        except FileNotFoundError:
            return None

    def listing(self, path: str) -> dict[str, Entry]:
        try:
            with _as_os_error():
                found = self.system.listStatus(self._at(path))
                return {status.getPath().getName(): _entry(status) for status in found}
        except FileNotFoundError:
            return {}

    def open(self, path: str) -> pa.NativeFile:
        with _as_os_error():
            size = self.system.getFileStatus(at := self._at(path)).getLen()
            return pa.PythonFile(_Reader(self.system.open(at), size, self._read), "r")

    @contextmanager
    def create(self, path: str) -> Iterator[pa.NativeFile]:
        with _as_os_error():
            stream = self.system.create(self._at(path), True)
        with io.BufferedWriter(_Writer(stream), COPY_BYTES) as file:
            yield pa.PythonFile(file, "w")

    def make_folder(self, path: str) -> None:
        with _as_os_error():
            if not self.system.mkdirs(self._at(path)):
                raise OSError(f"cannot make the folder {self.top}{path}")

    def move(self, path: str, target: str) -> None:
        old, new, system = self._at(path), self._at(target), self.system
        with _as_os_error():
            if not system.exists(new):
                moved = system.rename(old, new)
            elif self.top.startswith(("s3", "gs")):  # an object appears only once it is whole
                moved = self.fs.FileUtil.copy(system, old, system, new, True, True, self.settings)
            else:
                moved = self._replace(old, new)
        if not moved:
            raise OSError(f"cannot move {self.top}{path} to {target}")

    def _replace(self, old: Any, new: Any) -> bool:
        how = self.bridge.new_array(self.fs.Options.Rename, 1)
        how[0] = self.fs.Options.Rename.OVERWRITE
        try:
            context = self.fs.FileContext.getFileContext(self.system.getUri(), self.settings)
        except Py4JError:  # this store has no rename that replaces
            return bool(self.system.delete(new, False) and self.system.rename(old, new))
        context.rename(old, new, how)
        return True

    def remove(self, path: str) -> None:
        with _as_os_error():
            if self.system.exists(at := self._at(path)) and not self.system.delete(at, True):
                raise OSError(f"cannot remove {self.top}{path}")


def _entry(status: Any) -> Entry:
    return Entry(status.isDirectory(), status.getLen())


class _Reader(io.RawIOBase):
    def __init__(self, stream: Any, size: int, read: Any) -> None:
        self.stream, self.size, self.fetch, self.at = stream, size, read, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.at = offset + (0, self.at, self.size)[whence]
        return self.at

    def read(self, most: int = -1) -> bytes:
        stop, pieces = self.size if most < 0 else min(self.size, self.at + most), []
        with _as_os_error():
            while self.at < stop:
                self.stream.seek(self.at)
                pieces.append(self.fetch(self.stream, min(COPY_BYTES, stop - self.at)))
                self.at += len(pieces[-1])
        return b"".join(pieces)

    def close(self) -> None:
        if not self.closed:
            super().close()
            with _as_os_error():
                self.stream.close()


class _Writer(io.RawIOBase):
    def __init__(self, stream: Any) -> None:
        self.stream, self.at = stream, 0

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self.at

    def write(self, content: Any) -> int:
        piece = bytes(memoryview(content)[:COPY_BYTES])
        with _as_os_error():
            self.stream.write(piece)
        self.at += len(piece)
        return len(piece)

    def close(self) -> None:
        if not self.closed:
            super().close()
            with _as_os_error():
                try:
                    if self.stream.hasCapability("hsync"):
                        self.stream.hsync()
                finally:
                    self.stream.close()
