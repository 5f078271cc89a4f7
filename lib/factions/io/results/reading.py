"""Read a result folder, and save and read the checkpoints of a long run."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from factions.core.arrow import plain_table
from factions.core.errors import InputError
from factions.io.results.folder import (
    FORMAT_VERSION,
    PART,
    RUN,
    UNFINISHED,
    Files,
    listed_files,
    write_table,
)
from factions.io.storage.paths import Location, StoragePath


def read_files(files: list[StoragePath]) -> pa.Table:
    tables = (pq.read_table(pa.py_buffer(file.read())) for file in files)
    return pa.concat_tables(plain_table(table).replace_schema_metadata() for table in tables)


def is_result(location: Location) -> bool:
    """Tell whether a folder holds a result, finished or not."""
    folder = StoragePath.of(location, writing=False)
    return folder.is_folder() and any((folder / name).exists() for name in (RUN, UNFINISHED))


@contextmanager
def refusing_damage(location: Location) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{location} is damaged or no result ({error!r}).") from None


def read_run(location: Location) -> tuple[dict[str, Any], Files]:
    """Return a finished result's run.json, and the files of its tables."""
    folder = StoragePath.of(location, writing=False)
    if not (folder / RUN).exists():
        if (folder / UNFINISHED).exists():
            raise InputError(
                f"{folder} is unfinished: its run is going on or was stopped. Rerun it."
            )
        problem = (
            f"is unfinished or no result: it has no {RUN}" if folder.exists() else "is missing"
        )
        raise InputError(f"{folder} {problem}.")
    with refusing_damage(location):
        run = json.loads((folder / RUN).read())
        if run["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{folder} has result format {run['format_version']}, which is newer than format "
                f"{FORMAT_VERSION} that this factions reads. Upgrade factions."
            )
        return run, listed_files(run)


def read_folder(location: Location) -> tuple[dict[str, pa.Table], dict[str, Any]]:
    (run, files), folder = read_run(location), StoragePath.of(location, writing=False)
    with refusing_damage(location):
        tables = {
            n: read_files([folder / n / part for part in parts]) for n, parts in files.items()
        }
        if json.loads((folder / RUN).read()) != run:
            raise InputError(f"{folder} was replaced while it was being read. Read it again.")
    return tables, run


def write_checkpoint(
    checkpoint: StoragePath, tables: dict[str, pa.Table], run: dict[str, Any]
) -> None:
    """Save a piece of a long run's work. It is complete once its run.json exists."""
    for name, table in tables.items():
        write_table(table, checkpoint / name)
    (checkpoint / RUN).write(json.dumps([list(tables), run]).encode())


def read_checkpoint(checkpoint: StoragePath) -> tuple[dict[str, pa.Table], dict[str, Any]] | None:
    """Return what was saved, or None if it is not there or is damaged."""
    with suppress(OSError, ValueError):
        names, run = json.loads((checkpoint / RUN).read())
        return {name: read_files([checkpoint / name / PART]) for name in names}, run
    return None
