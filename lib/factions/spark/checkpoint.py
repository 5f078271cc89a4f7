"""Work saved between rounds, which only a run of the same graph and options can pick up."""

import hashlib
import io
import zipfile
from dataclasses import dataclass

import numpy as np

from factions import __version__
from factions.io.storage import Place
from factions.matrix import Block
from factions.native import Array
from factions.shards import Shards


@dataclass(frozen=True)
class Checkpoint:
    file: Place

    @classmethod
    def of(cls, folder: Place, shards: Shards, options: object) -> "Checkpoint":
        """Named by the edges themselves: a path, a size and a time can all outlive a change."""
        key = repr((__version__, options, shards.scan(_digest)))
        return cls(folder / f"rounds-{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz")

    def save(self, arrays: list[Array]) -> None:
        stream = io.BytesIO()
        np.savez(stream, *arrays)
        self.file.write(stream.getvalue())

    def load(self) -> list[Array] | None:
        try:
            with np.load(io.BytesIO(self.file.read()), allow_pickle=False) as saved:
                return [saved[f"arr_{number}"] for number in range(len(saved))]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None


def _digest(block: Block) -> str:
    digest = hashlib.sha256()
    for array in block[1:]:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()
