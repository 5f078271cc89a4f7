"""Ragged tables, against plain lists of lists."""

from typing import NamedTuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from factions.graph import ragged
from factions.graph.shards import partitions_for

LISTS = st.lists(st.lists(st.integers(-99, 99), max_size=4), max_size=8)


class Table(NamedTuple):
    number: np.ndarray
    lengths: np.ndarray
    item: np.ndarray


def table_of(lists):
    lengths, items = [len(each) for each in lists], [item for each in lists for item in each]
    return Table(np.arange(len(lists)), np.array(lengths, np.int32), np.array(items, np.int32))


def records(table):
    items = iter(table.item.tolist())
    return [(n, [next(items) for _ in range(size)]) for n, size in zip(*table[:2], strict=True)]


@given(LISTS)
def test_each_record_reaches_its_key_in_order_with_its_items(lists):
    keys = np.array([len(each) * 100 for each in lists], int)
    sent = {key: records(part) for _, key, part in ragged.send("t", keys, table_of(lists))}
    assert sent == {k: [r for r in enumerate(lists) if len(r[1]) * 100 == k] for k in set(keys)}


@given(LISTS)
def test_dropping_items_keeps_the_records(lists):
    table = table_of(lists)
    kept = ragged.with_items(table, table.item > 0)
    assert records(kept) == [(n, [x for x in each if x > 0]) for n, each in enumerate(lists)]


def test_the_messages_between_partitions_grow_no_faster_than_the_edges():
    assert partitions_for(2 * 83_000_000) >= 128
    assert all(partitions_for(10**n) ** 2 <= 10 ** (n - 4) for n in range(7, 12))
