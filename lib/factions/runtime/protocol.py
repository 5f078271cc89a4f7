"""Parcels that tasks send each other, so that no one machine holds data for every vertex.

`Shards` hands the driver what each block found. A flow leaves it with the executors, addressed to
the task that needs it next. Algorithms are written against this protocol, and need no Spark.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from factions.core.native import thread_map

# A topic, the key of the task that it is for, and an object.
Parcel = tuple[str, int, Any]
# By topic, the objects that were sent to one key, in the order of their senders' keys.
Inbox = defaultdict[str, list[Any]]
Visit = Callable[[int, Any], Iterable[Parcel]]
Work = Callable[[int, Inbox], Iterable[Parcel]]
# The topic that goes to the driver. What is sent under it must not grow with the graph.
NOTE = "note"


class Kept(NamedTuple):
    """A flow that has been computed: its topics, to use any number of times, and its notes."""

    topics: "dict[str, Flow]"
    notes: list[Any]


class Flow(Protocol):
    """Nothing is computed until `keep` or `collect`."""

    def __add__(self, other: Any) -> "Flow": ...

    def each(self, visit: Visit) -> "Flow":
        """Visit every parcel where it lies."""

    def gather(self, work: Work, keys: Sequence[int], light: bool = False) -> "Flow":
        """Work on the parcels of each key that has any. `light` lets one task take several keys."""

    def keep(self, *topics: str) -> Kept:
        """Compute the flow, which may hold these topics and notes."""

    def collect(self) -> list[Any]:
        """All objects, by key."""

    def beside(self, parcels: Iterable[Parcel]) -> "Flow":
        """Parcels from the driver, as another flow."""


@dataclass(frozen=True)
class LocalFlow:
    """The same in memory, on threads."""

    parcels: list[Parcel]

    def __add__(self, other: "LocalFlow") -> "LocalFlow":
        return LocalFlow(self.parcels + other.parcels)

    def each(self, visit: Visit) -> "LocalFlow":
        ordered = sorted(self.parcels, key=lambda parcel: parcel[1])
        return _joined(thread_map(lambda parcel: list(visit(*parcel[1:])), ordered))

    def gather(self, work: Work, keys: Sequence[int], light: bool = False) -> "LocalFlow":
        inboxes = {key: Inbox(list) for key in keys}
        for topic, key, value in self.parcels:
            inboxes[key][topic].append(value)
        busy = sorted(key for key in keys if inboxes[key])
        return _joined(thread_map(lambda key: list(work(key, inboxes[key])), busy))

    def keep(self, *topics: str) -> Kept:
        found: dict[str, list[Parcel]] = {topic: [] for topic in (*topics, NOTE)}
        for parcel in self.parcels:
            found[parcel[0]].append(parcel)
        return Kept({t: LocalFlow(found[t]) for t in topics}, LocalFlow(found[NOTE]).collect())

    def collect(self) -> list[Any]:
        return [value for _, _, value in sorted(self.parcels, key=lambda parcel: parcel[1])]

    def beside(self, parcels: Iterable[Parcel]) -> "LocalFlow":
        return LocalFlow(list(parcels))


def _joined(parts: list[list[Parcel]]) -> LocalFlow:
    return LocalFlow([parcel for part in parts for parcel in part])
