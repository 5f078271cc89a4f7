"""What an analysis that finds groups must say, for the pipeline to do the rest."""

from abc import ABC, abstractmethod
from collections.abc import Set
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import pandas as pd

from factions.core.errors import InputError
from factions.core.native import Array
from factions.core.options import Options
from factions.graph.signed import SignedGraph
from factions.io.records.attributes import OURS
from factions.pipeline.chance import Shuffles
from factions.pipeline.earlier import EarlierResult
from factions.pipeline.handover import Tables
from factions.pipeline.inputs import EDGES_ALWAYS, Views
from factions.pipeline.job import Job
from factions.report.wording import Wording

Own = TypeVar("Own", bound=Options)
Found = TypeVar("Found")


class Findings(NamedTuple):
    """The tables `members`, `groups` and `edges` under the users' ids, with metrics and notes."""

    tables: Tables
    metrics: dict[str, Any]
    notes: list[str]


@dataclass(frozen=True)
class Analysis(ABC, Generic[Own, Found]):
    """One question, with its options. A subclass is made known by `core.registry.register`.

    `Found` is whatever its search returns. If its options are `SearchOptions`, it is also searched
    on copies of the graph, in tasks, and then needs `score` and `labels`.
    """

    name: ClassVar[str]
    options_class: ClassVar[type[Options]]
    wording: ClassVar[Wording]
    # Whether it reads `EarlierResult.network`, which a timeline must then keep.
    compares_edges: ClassVar[bool] = False

    options: Own

    @property
    def views(self) -> Views:
        """How it sees an input that states no direction, and how a directed one."""
        return EDGES_ALWAYS

    @property
    def carries(self) -> bool:
        """Whether its search starts from the groups of an earlier result."""
        return True

    @property
    def has_map(self) -> bool:
        """Whether its result gets the edges that the report's map draws."""
        return True

    @property
    def needs_graphframes(self) -> bool:
        return False

    @property
    def reserved(self) -> Set[str]:
        """The columns that its members may have. An attribute with such a name is renamed."""
        return OURS | {self.wording.key}

    def prepare(self, job: Job) -> Self:
        """Refuse what would fail after the work, and return the analysis, ready to search."""
        return self

    @abstractmethod
    def search(self, graph: SignedGraph, earlier: EarlierResult | None) -> Found:
        """Find the groups. `earlier` is given only if it `carries`."""

    def search_copy(self, graph: SignedGraph) -> Found:
        """Search a shuffled or resampled copy from scratch."""
        return self.search(graph, None)

    def score(self, graph: SignedGraph, found: Found) -> float:
        """Return how good the groups are, for the test against chance. Higher is better."""
        raise NotImplementedError

    def labels(self, graph: SignedGraph, found: Found) -> Array:
        """Return the group of each of the graph's vertices, or -1."""
        raise NotImplementedError

    @abstractmethod
    def findings(self, job: Job, found: Found, shuffles: Shuffles) -> Findings:
        """Score the groups, and fill the tables. `shuffles` has the scores that chance gives."""

    @classmethod
    def evaluate(cls, job: Job, members: pd.DataFrame, run: dict[str, Any]) -> dict[str, Any]:
        """Return the scores that the members of one of its results get on the job's graph."""
        raise InputError(f"A result of {cls.name} cannot be scored on another network.")
