"""Columns that Spark and Hive have moved into folder names, such as valence=-1/."""

from dataclasses import dataclass
from itertools import takewhile
from urllib.parse import unquote

import pyarrow as pa

from factions.core.ids import id_array
from factions.io.storage.paths import StoragePath

NULL = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class Partitions:
    """The value of each partition column for each file. `base` is the folder above them all."""

    columns: dict[str, pa.Array]
    base: StoragePath

    @classmethod
    def of(cls, path: StoragePath, files: list[StoragePath]) -> "Partitions":
        """Read the columns from the folders' names, and from the input's if it is a partition."""
        base = path if path.is_folder() else path.parent
        for _ in takewhile(lambda name: "=" in name, reversed(base.path.split("/"))):
            base = base.parent
        found = [_named(file.parent.path[len(base.path) :]) for file in files]
        columns = {}
        for name in dict.fromkeys(name for named in found for name in named):
            values = [named.get(name) for named in found]
            known = [value for value in values if value is not None]
            columns[name] = pa.array(values, pa.string()).cast(id_array(known).type)
        return cls(columns, base)

    def values(self, name: str) -> list[str]:
        return [str(value) for value in self.columns[name].drop_null().unique().to_pylist()]


def _named(folders: str) -> dict[str, str | None]:
    pairs = (folder.partition("=")[::2] for folder in folders.split("/") if "=" in folder)
    return {unquote(name): None if value == NULL else unquote(value) for name, value in pairs}
