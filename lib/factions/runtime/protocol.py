"""The one protocol that jobs are written against: a dataset of messages between tasks.

A job that uses it runs unchanged on threads (`LocalDataset`) and on Spark (`SparkDataset`), and
sees the same values in the same order on both.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

# A topic, the key of the task that it is for, and a value. A value is plain data: numbers, text,
# arrays or Arrow data, in lists, tuples, dicts, or factions' named tuples and dataclasses.
Message = tuple[str, int, Any]
# The values that were sent to one key, by topic, in the order of their dataset.
Inbox = defaultdict[str, list[Any]]
Visit = Callable[[int, Any], Iterable[Message]]
Work = Callable[[int, Inbox], Iterable[Message]]
# The topic that `materialize` hands to the driver. It must stay far smaller than the graph.
TO_DRIVER = "driver"


class Materialized(NamedTuple):
    """A computed dataset: one dataset for each topic, and the values for the driver, by key."""

    topics: "dict[str, Dataset]"
    driver_messages: list[Any]


class Dataset(Protocol):
    """Messages in a fixed order: by the key of the task that sent them, and then as they were sent.

    Nothing is computed until `materialize`, `collect` or `stream`, and a dataset that is not
    materialized is computed anew at each use. A task must not change a value that it is given.
    """

    def __add__(self, other: Any) -> "Dataset":
        """Return the messages of this dataset, followed by those of the other."""

    def map(self, visit: Visit) -> "Dataset":
        """Return what `visit(key, value)` sends for each message. No message has to move."""

    def group_by_key(self, work: Work, keys: Sequence[int]) -> "Dataset":
        """Return what `work(key, inbox)` sends for each key that has messages.

        `keys` lists all the keys that may occur, so that they can be shared evenly among tasks.
        """

    def materialize(self, *topics: str, checkpoint: str | None = None) -> Materialized:
        """Compute and store the messages, which have one of these topics or `TO_DRIVER`.

        With a `checkpoint`, they outlast a failed run on Spark, and the next run reopens them
        instead of computing them. So that name must identify all that they depend on.
        """

    def collect(self) -> list[Any]:
        """Return all values to the driver, sorted by key."""

    def stream(self) -> Iterator[Any]:
        """Yield all values in the dataset's order, with few of them in the driver at once."""

    def parallelize(self, messages: Iterable[Message]) -> "Dataset":
        """Return messages from the driver as a new dataset of the same runtime."""

    def scratch(self) -> AbstractContextManager[None]:
        """Return a context at whose end all that was stored inside it goes, but for checkpoints."""
