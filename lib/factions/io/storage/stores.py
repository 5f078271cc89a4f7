"""The protocol of a file system, and its implementations on pyarrow."""

import ctypes
import os
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import pyarrow as pa
from pyarrow import fs

COPY_BYTES = 1 << 22
# pyarrow moves an object with one copy request, which S3 caps at 5 GB.
LARGEST_MOVE = 1 << 30


class Entry(NamedTuple):
    is_folder: bool
    size: int


class Store(Protocol):
    """A file system. Paths are literal, without patterns or escapes, and failures are OSErrors."""

    def entry(self, path: str) -> Entry | None: ...

    def listing(self, path: str) -> dict[str, Entry]:
        """Return a folder's entries by their names, or nothing if there is no such folder."""

    def open(self, path: str) -> pa.NativeFile: ...

    def create(self, path: str) -> AbstractContextManager[pa.NativeFile]:
        """Open a new file, which is on the disk once the context is left."""

    def make_folder(self, path: str) -> None: ...

    def move(self, path: str, target: str) -> None:
        """Move a file. A target that exists stays whole until it is replaced."""

    def remove(self, path: str) -> None:
        """Remove a file, or a folder with all that is in it, if it exists."""


@runtime_checkable
class RemoteStore(Protocol):
    """A store that transfers only whole files, and so offers previews of large ones."""

    def first_lines(self, path: str) -> bytes | None:
        """Return the start of a text file, decompressed by its suffix, or None if it is small."""

    def first_rows(self, path: str, rows: int) -> pa.Table | None:
        """Return the first rows of a Parquet file, or None if it is small."""


@dataclass(frozen=True)
class ArrowStore:
    system: fs.FileSystem

    def entry(self, path: str) -> Entry | None:
        info = self.system.get_file_info(path)
        return None if info.type == fs.FileType.NotFound else _entry(info)

    def listing(self, path: str) -> dict[str, Entry]:
        found = self.system.get_file_info(fs.FileSelector(path, allow_not_found=True))
        return {info.base_name: _entry(info) for info in found}

    def open(self, path: str) -> pa.NativeFile:
        return self.system.open_input_file(path)

    @contextmanager
    def create(self, path: str) -> Iterator[pa.NativeFile]:
        with self.system.open_output_stream(path, compression=None) as stream:
            yield stream

    def make_folder(self, path: str) -> None:
        self.system.create_dir(path)

    def move(self, path: str, target: str) -> None:
        if (self.system.get_file_info(path).size or 0) <= LARGEST_MOVE:
            self.system.move(path, target)
            return
        with self.open(path) as old:
            new = self.system.open_output_stream(target, compression=None)
            try:
                shutil.copyfileobj(old, new, COPY_BYTES)
            except BaseException:
                # pyarrow has no abort, and publishes a stream that is closed or collected.
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(new))
                raise
            new.close()
        self.system.delete_file(path)

    def remove(self, path: str) -> None:
        if (entry := self.entry(path)) is not None:
            (self.system.delete_dir if entry.is_folder else self.system.delete_file)(path)


def _entry(info: fs.FileInfo) -> Entry:
    return Entry(info.type == fs.FileType.Directory, info.size or 0)


class Disk(ArrowStore):
    """This machine's files, with those that are mounted on it."""

    @contextmanager
    def create(self, path: str) -> Iterator[pa.NativeFile]:
        # Synced before it is closed: a Databricks volume lets no file be opened again to write.
        with open(path, "wb") as file:
            yield pa.PythonFile(file, "w")
            file.flush()
            os.fsync(file.fileno())

    def move(self, path: str, target: str) -> None:
        self.system.move(path, target)


DISK = Disk(fs.LocalFileSystem())


@dataclass(frozen=True)
class MemoryFile(ArrowStore):
    """A store in which every path is the same file in memory, such as a member of an archive."""

    content: bytes

    def entry(self, path: str) -> Entry | None:
        return Entry(False, len(self.content))

    def open(self, path: str) -> pa.NativeFile:
        return pa.BufferReader(self.content)
