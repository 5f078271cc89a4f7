"""Spill files: each large value of a table in a file on a disk that the cluster shares.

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
FOLDER = "_spill"


class Spilled(NamedTuple):
    """What a row holds in place of a value that is in a file."""

    file: str


def store(folder: Path, payload: bytes) -> bytes:
    """Return the bytes for a row, after moving a large payload to a new file in the folder.

    Each attempt of a task writes other files, and only those that committed rows name are read.
    """
    if len(payload) < FEWEST_BYTES:
        return payload
    folder.mkdir(parents=True, exist_ok=True)
    (file := folder / uuid.uuid4().hex).write_bytes(payload)
    return codec.encode(Spilled(str(file)))


def load(payload: Any) -> Any:
    """Return the value that a row holds, or that the file which it names holds."""
    value = codec.decode(payload)
    return codec.decode(Path(value.file).read_bytes()) if type(value) is Spilled else value
