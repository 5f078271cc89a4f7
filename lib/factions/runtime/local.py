"""A dataset in the memory of this process, whose tasks run on threads."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter
from typing import Any

from factions.core.native import thread_imap
from factions.runtime.protocol import TO_DRIVER, Dataset, Inbox, Materialized, Message, Visit, Work


@dataclass(frozen=True)
class LocalDataset:
    """See `Dataset` for the methods. Calling `compute` gives the messages in order."""

    compute: Callable[[], Iterable[Message]]

    @staticmethod
    def parallelize(messages: Iterable[Message]) -> "LocalDataset":
        held = list(messages)
        return LocalDataset(lambda: held)

    def __add__(self, other: "LocalDataset") -> "LocalDataset":
        return LocalDataset(lambda: chain(self.compute(), other.compute()))

    def map(self, visit: Visit) -> "LocalDataset":
        return LocalDataset(lambda: _run_tasks(visit, self._by_key()))

    def group_by_key(self, work: Work, keys: Sequence[int]) -> "LocalDataset":
        def compute() -> Iterator[Message]:
            inboxes = {key: Inbox(list) for key in sorted(keys)}
            for topic, key, value in self.compute():
                inboxes[key][topic].append(value)
            return _run_tasks(work, [(key, inbox) for key, inbox in inboxes.items() if inbox])

        return LocalDataset(compute)

    def materialize(self, *topics: str, checkpoint: str | None = None) -> Materialized:
        found: dict[str, list[Message]] = {topic: [] for topic in (*topics, TO_DRIVER)}
        for message in self.compute():
            found[message[0]].append(message)
        stored: dict[str, Dataset] = {topic: self.parallelize(found[topic]) for topic in found}
        return Materialized(stored, stored.pop(TO_DRIVER).collect())

    def collect(self) -> list[Any]:
        return [value for _, value in self._by_key()]

    def stream(self) -> Iterator[Any]:
        return (value for _, _, value in self.compute())

    def scratch(self) -> AbstractContextManager[None]:
        return nullcontext()

    def _by_key(self) -> list[tuple[int, Any]]:
        return sorted((message[1:] for message in self.compute()), key=itemgetter(0))


def _run_tasks(task: Visit | Work, inputs: list[tuple[int, Any]]) -> Iterator[Message]:
    """Yield what the tasks send, in order. A lone task may use all the threads itself."""
    if len(inputs) == 1:
        return iter(task(*inputs[0]))
    return chain.from_iterable(thread_imap(lambda given: list(task(*given)), inputs))
