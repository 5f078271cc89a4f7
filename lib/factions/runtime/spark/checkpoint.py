"""Finished rounds, kept where only a run of the same graph and options looks for them."""

import json
from collections.abc import Sequence

from factions.runtime.flows import Flow, Kept
from factions.runtime.spark.flows import SparkFlow, reopen
from factions.runtime.spark.workspace import Workspace

# Raise it when work files change their form, so that a run which finds older ones starts over.
FORMAT = 3


class Checkpoint:
    """A round counts once the driver has entered its table, with its rows, in a list."""

    def __init__(self, workspace: Workspace, name: str, topics: Sequence[str]) -> None:
        self.workspace, self.topics = workspace, topics
        self.folder = workspace.root / f"rounds-{FORMAT}-{name}"
        self.entered: list[tuple[str, int]] = []

    def earlier(self) -> list[Kept]:
        kept: list[Kept] = []
        while (entry := self.folder / f"{len(kept)}.json").exists():
            table, rows = json.loads(entry.read())
            self.entered.append((table, rows))
            kept.append(reopen(self.workspace, self.folder / table, self.topics, rows))
        return kept

    def keep(self, flow: Flow) -> Kept:
        # Parcels that are packed anew name no file of this attempt, which a rerun removes.
        assert isinstance(flow, SparkFlow) and flow.step is not None
        table = f"{self.workspace.folder.base}-{len(self.entered)}"
        kept, rows = flow.keep_in(self.folder / table, self.topics)
        (self.folder / f"{len(self.entered)}.json").write(json.dumps([table, rows]).encode())
        self.entered.append((table, rows))
        return kept
