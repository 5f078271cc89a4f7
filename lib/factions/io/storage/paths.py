"""Paths and URIs, behind one small class."""

import os
import posixpath
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol
from urllib.parse import quote, unquote, urlparse

import pyarrow as pa
from pyarrow import fs

from factions.core.errors import InputError
from factions.io.storage.stores import COPY_BYTES, DISK, ArrowStore, Disk, Store

Location = str | os.PathLike[str]
_URI = re.compile(r"^([a-z][a-z0-9+.-]+):/", re.IGNORECASE)


class UriResolver(Protocol):
    """Turns a URI into a StoragePath. A Spark session has its own, which uses its settings."""

    def resolve(self, uri: str, writing: bool) -> "StoragePath": ...


class ArrowResolver:
    def resolve(self, uri: str, writing: bool) -> "StoragePath":
        parts = re.fullmatch("([^:]*:/+[^/?]*)([^?]*)(.*)", uri, re.DOTALL)
        assert parts is not None
        top, path, settings = parts.groups()
        top = re.sub("^s3[an]:", "s3:", re.sub("^hdfs:(/|///)(?!/)", "hdfs://default/", top))
        try:
            system, path = fs.FileSystem.from_uri(top + quote(path) + settings)
        except (pa.ArrowException, OSError) as error:
            raise InputError(
                f"{uri}: cannot open this URI ({error}). "
                "With `--engine spark`, it is opened by the session."
            ) from None
        return StoragePath(
            uri, uri.removesuffix(settings).rstrip("/"), path.rstrip("/"), ArrowStore(system)
        )


ARROW_RESOLVER = ArrowResolver()
_resolver: ContextVar[UriResolver] = ContextVar("resolver", default=ARROW_RESOLVER)


@contextmanager
def resolving_uris(resolver: UriResolver) -> Iterator[None]:
    """Resolve every URI with `resolver` inside this block."""
    token = _resolver.set(resolver)
    try:
        yield
    finally:
        _resolver.reset(token)


@dataclass(frozen=True)
class StoragePath:
    """A file or folder in a store. `name` is what the user called it, and `uri` what Spark does."""

    name: str = field(compare=False)
    uri: str
    path: str = field(compare=False)
    store: Store = field(compare=False)

    @classmethod
    def of(cls, location: Location, writing: bool = True) -> "StoragePath":
        name = os.fspath(location)
        if not name:
            raise InputError("A path is empty.")
        scheme = match[1].lower() if (match := _URI.match(name)) else ""
        if scheme in ("", "file"):
            path = _file_path(name) if scheme else os.path.expanduser(name)
            path = Path(os.path.realpath(path)).as_posix()
            # A bare path would mean HDFS on a Hadoop cluster; Databricks refuses file: for volumes.
            on_volume = path.startswith("/Volumes/") and "DATABRICKS_RUNTIME_VERSION" in os.environ
            return cls(name, path if on_volume else "file:///" + path.lstrip("/"), path, DISK)
        if scheme == "dbfs":  # most of Databricks mounts these for Python
            path = "/" + name[5:].lstrip("/")
            if path.startswith("/Volumes/") or os.path.isdir("/dbfs"):
                return cls(name, name, "/dbfs" * (not path.startswith("/Volumes/")) + path, DISK)
        found = _resolver.get().resolve(name, writing)
        # To a store, % is a letter like any other. But a URI may have been copied from a browser.
        if unquote(name) != name and not found.exists():
            decoded = _resolver.get().resolve(unquote(name), writing)
            return decoded if decoded.exists() else found
        return found

    def __str__(self) -> str:
        return self.name

    def __truediv__(self, child: str) -> "StoragePath":
        name, uri, path = (posixpath.join(old, child) for old in (self.name, self.uri, self.path))
        return replace(self, name=name, uri=uri, path=path)

    @property
    def parent(self) -> "StoragePath":
        name, uri, path = (
            posixpath.dirname(old.rstrip("/")) for old in (self.name, self.uri, self.path)
        )
        return replace(self, name=name, uri=uri, path=path)

    def sibling(self, sibling: str) -> "StoragePath":
        return self.parent / sibling

    @property
    def base(self) -> str:
        return posixpath.basename(self.path)

    @property
    def is_local(self) -> bool:
        return isinstance(self.store, Disk)

    def exists(self) -> bool:
        return self.store.entry(self.path) is not None

    def is_folder(self) -> bool:
        return bool((entry := self.store.entry(self.path)) and entry.is_folder)

    def size(self) -> int:
        return entry.size if (entry := self.store.entry(self.path)) else 0

    def contains(self, other: "StoragePath") -> bool:
        mine, its = (re.sub("^s3[an]:", "s3:", found.uri) for found in (self, other))
        return (its + "/").startswith(mine.rstrip("/") + "/")

    def children(self) -> list["StoragePath"]:
        return [self / name for name in sorted(self.store.listing(self.path))]

    def all_files(self) -> dict["StoragePath", int]:
        """Return the sizes of the files below this folder, except those in hidden folders."""
        found: dict[StoragePath, int] = {}
        for name, entry in sorted(self.store.listing(self.path).items()):
            if not entry.is_folder:
                found[self / name] = entry.size
            elif not is_hidden(name):
                found |= (self / name).all_files()
        return found

    def open(self) -> pa.NativeFile:
        return self.store.open(self.path)

    def create(self) -> AbstractContextManager[pa.NativeFile]:
        return self.store.create(self.path)

    def read(self, most: int | None = None) -> bytes:
        with self.open() as file:
            return bytes(file.read(most))

    def write(self, content: bytes | pa.Buffer) -> None:
        """Write the file atomically: it gets its name only once it is whole and on the disk."""
        partial = self.sibling(f".{self.base}.partial")
        with partial.create() as file:
            file.write(content)
        partial.move(self)

    def copy(self, target: "StoragePath") -> None:
        with self.open() as old, target.create() as new:
            shutil.copyfileobj(old, new, COPY_BYTES)

    def make_folder(self) -> None:
        self.store.make_folder(self.path)

    def move(self, target: "StoragePath") -> None:
        self.store.move(self.path, target.path)

    def remove(self) -> None:
        self.store.remove(self.path)


def _file_path(uri: str) -> str:
    """Return the path of a file: URI, which on Windows may name a drive or another machine."""
    from urllib.request import url2pathname  # which loads all of http

    parts = urlparse(uri)
    is_remote = sys.platform == "win32" and parts.netloc not in ("", "localhost")
    return url2pathname(f"//{parts.netloc}" * is_remote + parts.path)


def is_hidden(name: str) -> bool:
    """Tell whether Spark would skip a file or folder of this name. It reads _day=1."""
    return name.startswith(".") or (name.startswith("_") and "=" not in name)
