"""Large parcels of a table, in files of their own on a disk that the cluster shares.

The table's row then only names the file. A block that is read ten times would otherwise pass ten
times through Parquet's reader, a shuffle and the JVM's pipe to Python.
"""

import uuid
from pathlib import Path
from typing import Any, NamedTuple

from factions.runtime.spark import codec

# Anything smaller travels in its row for less than a file costs.
FEWEST_BYTES = 1 << 16
# Spark's reader skips a name like this, inside the table's folder.
FOLDER = "_parcels"


def shelved(folder: Path, payload: bytes) -> bytes:
    """Return bytes that unpack to the same object. Each attempt of a task writes other files, and
    only those that its committed rows name are ever read."""
    if len(payload) < FEWEST_BYTES:
        return payload
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (file := folder / uuid.uuid4().hex).write_bytes(payload)
    except OSError:  # Spark may be allowed where Python is not. If neither is, Spark says why.
        return payload
    return codec.encode(Shelved(str(file)))


class Shelved(NamedTuple):
    """What a row holds in place of a parcel that is in a file."""

    file: str

    def fetch(self) -> Any:
        with open(self.file, "rb") as stream:
            return codec.read(stream)
