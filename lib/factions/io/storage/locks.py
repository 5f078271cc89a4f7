"""Locks on files and folders. The system frees one when its process dies, so none goes stale."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from factions.io.storage.paths import StoragePath


@contextmanager
def lock(path: StoragePath) -> Iterator[None]:
    """Hold a lock where the store has locks, or raise BlockingIOError if another holds it."""
    if not path.is_local or sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(path.path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise BlockingIOError from None
        yield
    finally:
        os.close(handle)
