"""Recognise Delta, Iceberg and Hudi tables, whose folders keep the files of deleted rows."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress

from factions.core.errors import InputError
from factions.io.storage.paths import StoragePath


def refuse_lakes(path: StoragePath, files: list[StoragePath]) -> None:
    """Refuse files of a table with a log, which may lie inside the input or any level above it."""
    folders = {path, *_above(path)}
    # A partition is seldom a table's root, and there can be thousands.
    below = (folder for file in files for folder in _above(file) if "=" not in folder.base)
    for folder in sorted(folders.union(below), key=lambda folder: -len(folder.uri)):
        if kind := _kind(folder):
            where = (
                f"is {kind} table" if folder == path else f"has files of {kind} table, {folder.uri}"
            )
            remedy = "its own folder" if kind == "a Delta" else "table:NAME"
            raise InputError(
                f"{path}: {where}, and those include rows that were deleted. "
                f"Read the table through its log: name {remedy}, with `--engine spark`."
            )


def is_delta(path: StoragePath) -> bool:
    with suppress(OSError):
        return (path / "_delta_log").is_folder()
    return False


def committed(files: list[StoragePath], hidden: list[StoragePath]) -> list[StoragePath]:
    """Return the files that Databricks' own reader would read.

    Each write marks its start, and at its end lists the files that it added and removed. Any other
    file of that write was left by a failed or speculative task. Old marks are cleaned away, so a
    file whose write has none is live.
    """
    added: set[StoragePath] = set()
    removed: set[StoragePath] = set()
    marked: set[tuple[StoragePath, str]] = set()
    for mark in hidden:
        kind, _, write = mark.base[1:].partition("_")
        if kind in ("started", "committed"):
            marked.add((mark.parent, write))
        if kind == "committed":
            try:
                changes = json.loads(mark.read())
                added.update(map(mark.sibling, changes["added"]))
                removed.update(map(mark.sibling, changes["removed"]))
            except (ValueError, KeyError, TypeError):
                raise InputError(
                    f"{mark}: does not say which files beside it are current. Read the folder "
                    "with Spark on Databricks, and pass the DataFrame."
                ) from None

    def is_live(file: StoragePath) -> bool:
        write = re.search(r"-tid-(\d+)-", file.base)
        needs_commit = write is not None and (file.parent, write[1]) in marked
        return file not in removed and (file in added or not needs_commit)

    return list(filter(is_live, files))


def _above(path: StoragePath) -> Iterator[StoragePath]:
    while "/" in path.path.strip("/"):
        yield (path := path.parent)


def _kind(folder: StoragePath) -> str | None:
    with suppress(OSError):  # one may read a folder, and not those above it
        if is_delta(folder):
            return "a Delta"
        if (folder / ".hoodie").is_folder():
            return "a Hudi"
        if (notes := folder / "metadata").is_folder() and any(
            file.base.endswith((".metadata.json", ".metadata.json.gz")) for file in notes.children()
        ):
            return "an Iceberg"
    return None
