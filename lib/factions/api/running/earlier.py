"""The result that --since names."""

import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from factions.algorithms.tracking.changes import Tracked, members_of
from factions.api.running.engines import Engine
from factions.core.arrow import from_frame
from factions.core.errors import InputError
from factions.core.ids import indices_of
from factions.core.native import Array
from factions.graph.signed import SignedGraph
from factions.io.results import folder
from factions.result import Result


@dataclass(frozen=True)
class Earlier:
    label: str
    members: pa.Table
    groups: pa.Table
    run: dict[str, Any]

    @classmethod
    def of(cls, since: Any, job: str, engine: Engine) -> "Earlier":
        if isinstance(since, Result):
            frames = (engine.at_hand(frame) for frame in (since.members, since.groups))
            members, groups = map(from_frame, frames)
            found = cls("the earlier result", members, groups, since.run)
        elif isinstance(since, str | os.PathLike):
            tables, run = folder.read_folder(since)
            found = cls(str(since), tables["members"], tables["groups"], run)
        else:
            raise InputError(f"--since takes a result or its folder, not a {type(since).__name__}.")
        if found.run["job"] != job:
            raise InputError(
                f"--since: {found.label} is a result of {found.run['job']}, not of {job}."
            )
        return found

    @property
    def tracked(self) -> Tracked:
        """A result without tracks has its group numbers for them."""
        groups = self.groups.sort_by(self.groups.column_names[0])
        track = groups["track" if "track" in groups.column_names else 0].to_numpy()
        unused = self.run.get("since", {}).get("next_track", track.max(initial=-1) + 1)
        return Tracked(members_of(self.members), track, int(unused))

    def vertices(self, names: pa.Array) -> Array:
        """Where each of its members is among these names, or -1."""
        return indices_of(names, self.members["vertex"].combine_chunks())

    def is_unchanged(self, graph: SignedGraph, options: Any) -> bool:
        """Whether the same question was asked of the same edges. Then so is the answer."""
        asked = {n: list(v) if isinstance(v, tuple) else v for n, v in asdict(options).items()}
        same = self.run["input"].get("digest") == graph.digest and self.run["options"] == asked
        return bool(same and np.all(self.vertices(graph.names) >= 0))
