"""Write a table as one file, in the format that its name asks for."""

import gzip
import os
import uuid
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.csv as csv
import pyarrow.parquet as pq

from factions.core.arrow import from_frame
from factions.core.errors import InputError
from factions.io.storage.locks import lock
from factions.io.storage.paths import Location, StoragePath

SUFFIXES = (".csv.gz", ".csv", ".parquet")


class OutFile(NamedTuple):
    """A file that appears only once it is whole, and replaces another only with `overwrite`."""

    path: StoragePath
    overwrite: bool

    @property
    def work(self) -> StoragePath:
        """The usual work folder of a job that writes it."""
        return self.path.sibling(f"_{self.path.base}.work")

    def write(self, content: bytes) -> None:
        with self._creating() as stream:
            stream.write(content)

    def write_tables(self, schema: pa.Schema, tables: Iterable[pa.Table]) -> None:
        with self._creating() as stream, _writer(self.path, stream, schema) as writer:
            for table in tables:
                writer.write_table(table.cast(schema))

    def write_frame(self, frame: pd.DataFrame) -> None:
        table = from_frame(frame)
        self.write_tables(table.schema, [table])

    @contextmanager
    def _creating(self) -> Iterator[pa.NativeFile]:
        with _partial(self.path) as partial, ExitStack() as stack:
            with partial.create() as stream:
                stack.enter_context(lock(partial))
                yield stream
            if not (partial.exists() and self._publish(partial)):
                raise InputError(
                    f"Another run has written {self.path} meanwhile, and that file is kept. "
                    "Choose another name."
                )
        for other in self.path.parent.children():
            if other.base.startswith(_partial_prefix(self.path)):
                with suppress(OSError), lock(other):  # which only a killed run has given up
                    other.remove()

    def _publish(self, partial: StoragePath) -> bool:
        """Give a whole file its name, unless it would replace one that it may not."""
        if not self.overwrite and self.path.is_local:
            with suppress(OSError):  # it exists, or the disk has no hard links
                os.link(partial.path, self.path.path)
                return True
        if not self.overwrite and self.path.exists():
            return False
        partial.move(self.path)
        return True


def check_target(
    location: Location,
    overwrite: bool,
    inputs: Sequence[StoragePath] = (),
    suffixes: Sequence[str] = SUFFIXES,
) -> OutFile:
    """Return an output file, after refusing one that cannot or may not be written."""
    file = StoragePath.of(location)
    if not file.base.endswith(tuple(suffixes)):
        raise InputError(f"`--out` {file} must end in {' or '.join(suffixes)}.")
    if any(source.contains(file) for source in inputs):
        raise InputError(f"`--out` {file} is an input, or inside one. Choose another name.")
    if file.is_folder():
        raise InputError(f"`--out` {file} is a folder. Name a file.")
    if file.exists() and not overwrite:
        raise InputError(f"{file} exists. Pass `--overwrite` to replace it.")
    try:
        file.parent.make_folder()
        with _partial(file) as probe, probe.create():
            pass
    except OSError as error:
        raise InputError(f"`--out` {file} cannot be written ({error}).") from None
    return OutFile(file, overwrite)


def _partial_prefix(file: StoragePath) -> str:
    return f".partial-{zlib.crc32(os.fsencode(file.base)):08x}-"


@contextmanager
def _partial(file: StoragePath) -> Iterator[StoragePath]:
    partial = file.sibling(_partial_prefix(file) + uuid.uuid4().hex)
    try:
        yield partial
    finally:
        with suppress(OSError):
            partial.remove()


def companion(file: StoragePath, role: str) -> str:
    """Return the name of a file that goes with another, as net.truth.csv does with net.csv."""
    suffix = next(suffix for suffix in SUFFIXES if file.base.endswith(suffix))
    return f"{file.name.removesuffix(suffix)}.{role}.csv"


@contextmanager
def _writer(
    file: StoragePath, stream: pa.NativeFile, schema: pa.Schema
) -> Iterator[pq.ParquetWriter | csv.CSVWriter]:
    if file.base.endswith(".parquet"):
        with pq.ParquetWriter(stream, schema) as writer:
            yield writer
        return
    # Without a name or a time in it, the same table gives the same bytes.
    packed = gzip.GzipFile("", "wb", 6, stream, mtime=0) if file.base.endswith(".gz") else None
    with packed or nullcontext(stream) as sink, csv.CSVWriter(sink, schema) as writer:
        yield writer
