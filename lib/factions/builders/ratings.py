"""The Douban recipe (Chu et al. 2016, section 5): friends are +1, and users who rate unalike -1.

Users are numbered and cut into groups. One task compares two groups and names the edges between
them, so neither a task nor the driver needs all the ratings or all the ids.
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from factions.builders.options import RatingOptions
from factions.builders.rating_pairs import Comparison
from factions.core.errors import InputError, quoted
from factions.core.ids import number_ids
from factions.core.matrix import Entries
from factions.core.native import Array
from factions.graph.chunks import Chunk, Reader, read_chunks
from factions.graph.numbering import IdCounts, Numbering, chunk_numbers, number
from factions.graph.shards import split_by_key
from factions.io.edges.rows import Rows, number_rows
from factions.runtime.protocol import TO_DRIVER, Inbox, Message

# There are this many groups of users, unless their ratings would be too few to pay for a task, or
# too many for a worker.
GROUPS, FEWEST_RATINGS, MOST_RATINGS = 4, 20_000, 500_000
# Users without ratings fill a worker too.
MOST_USERS = 5_000_000
# The chunks of ratings have keys from here on, and those of friendships below.
FIRST_RATINGS_KEY = 1 << 48


class RatedEdges(NamedTuple):
    """The edges in parts, and the numbers of bad rows and of items over `max_raters`."""

    schema: pa.Schema
    parts: Iterator[pa.Table]
    bad_rows: int
    popular_items: int


def rated_edges(read_friends: Reader, read_ratings: Reader, options: RatingOptions) -> RatedEdges:
    """Read both tables, and return the signed edges, which are computed as they are asked for."""
    friends = read_chunks(read_friends, _encode_friends, ["users"])
    ratings = read_chunks(read_ratings, _encode_ratings, ["users", "items"], FIRST_RATINGS_KEY)
    user_ids = friends.topics["users"] + ratings.topics["users"]
    samples = friends.samples["users"] + ratings.samples["users"]
    users = number(user_ids, samples, "users", lambda ids: ids.rows + 1)
    items = number(ratings.topics["items"], ratings.samples["items"], "items", lambda ids: ids.rows)
    bounds = _group_bounds(users, ratings=int(items.costs_before[-1]))
    plan = Comparison(bounds, int(items.firsts[-1]), _popular(items, options.max_raters), options)
    schema = pa.schema({"src": users.id_type, "dst": users.id_type, "weight": pa.int8()})

    def send_names(group: int, names: pa.Array) -> Iterator[Message]:
        return (("names", task, names) for task in plan.tasks_of(group))

    chunks = friends.topics["rows"] + ratings.topics["rows"] + users.indices + items.indices
    send_rows = partial(_send_rows, plan, users.firsts, items.firsts)
    rows = chunks.group_by_key(send_rows, friends.keys + ratings.keys)
    inputs = rows + users.names(bounds).map(send_names)
    edges = inputs.group_by_key(partial(_compare, plan, schema), range(plan.tasks))
    bad_rows = friends.tally["bad_rows"] + ratings.tally["bad_rows"]
    return RatedEdges(schema, edges.stream(), bad_rows, len(plan.popular))


def _encode_friends(rows: list[Rows]) -> Chunk:
    users, entries, tally = number_rows(rows)
    if len(negative := np.flatnonzero(entries.weight < 0)):
        pair = " and ".join(quoted(users[end[negative[0]]]) for end in entries[:2])
        raise InputError(
            f"FRIENDS gives {pair} a negative weight, so it is no list of friendships. "
            "If that column is no weight, pass `--friend-columns SOURCE,TARGET`."
        )
    return Chunk(entries, {"users": IdCounts(users, np.zeros(len(users), np.int32))}, tally)


def _encode_ratings(rows: list[Rows]) -> Chunk:
    users, user = number_ids([part.src for part in rows])
    items, item = number_ids([part.dst for part in rows])
    rating = np.concatenate([part.weight for part in rows])
    ids = {"users": IdCounts(users, np.bincount(user)), "items": IdCounts(items, np.bincount(item))}
    return Chunk(Entries(user, item, rating), ids, Counter(bad_rows=sum(p.skipped for p in rows)))


def _group_bounds(users: Numbering, ratings: int) -> Array:
    """Return the first user of each group, and the number of users."""
    size = np.clip(ratings // GROUPS, FEWEST_RATINGS, MOST_RATINGS)
    groups = max(round(ratings / size), 1 + int(users.firsts[-1]) // MOST_USERS)
    return users.bounds(np.linspace(0, users.costs_before[-1], groups + 1)[1:-1])


def _popular(items: Numbering, max_raters: int) -> Array:
    """Return the numbers of the items that have more than `max_raters` ratings."""
    firsts = items.firsts

    def visit(key: int, ids: IdCounts) -> Iterator[Message]:
        yield TO_DRIVER, key, firsts[key] + np.flatnonzero(ids.rows > max_raters)

    return np.concatenate([np.empty(0, np.int64), *items.ranges.map(visit).collect()])


def _send_rows(
    plan: Comparison, user_firsts: Array, item_firsts: Array, key: int, inbox: Inbox
) -> Iterator[Message]:
    """Send a chunk's ratings to all tasks of their user's group, and friendships to one task."""
    (rows,), user = inbox["rows"], chunk_numbers(inbox["users"], user_firsts)
    if key >= FIRST_RATINGS_KEY:
        item = chunk_numbers(inbox["items"], item_firsts)
        ratings = Entries(user[rows.src], item[rows.dst], rows.weight)
        parts = split_by_key(ratings, plan.group_of(user)[rows.src], plan.groups)
        for group, part in enumerate(parts):
            yield from (("ratings", task, part) for task in plan.tasks_of(group) if len(part.src))
    else:
        src, dst = user[rows.src], user[rows.dst]
        pairs = Entries(np.minimum(src, dst), np.maximum(src, dst), np.ones(len(src)))
        tasks = plan.task_of(plan.group_of(pairs.src), plan.group_of(pairs.dst))
        parts = split_by_key(pairs, tasks, plan.tasks)
        yield from (("friends", task, part) for task, part in enumerate(parts) if len(part.src))


def _compare(plan: Comparison, schema: pa.Schema, task: int, inbox: Inbox) -> Iterator[Message]:
    """Send the driver the edges between a task's two groups, under the users' own ids."""
    edges = plan.edges(task, Entries.concat(inbox["ratings"]), Entries.concat(inbox["friends"]))
    names, (lower, higher) = pa.concat_arrays(inbox["names"]), plan.groups_of(task)
    # The names of the lower group come first, and those of the higher end the list.
    src, dst = edges.src - plan.bounds[lower], edges.dst - plan.bounds[higher + 1] + len(names)
    columns = [names.take(src), names.take(dst), edges.weight.astype(np.int8)]
    yield TO_DRIVER, task, pa.table(columns, schema=schema)
