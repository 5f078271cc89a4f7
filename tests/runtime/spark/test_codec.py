import json
import pickle
import re
from collections import Counter
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pytest
import scipy.sparse as sp

from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.waves.regions import WholeRows
from factions.core.errors import InputError
from factions.core.kernels import interpreted
from factions.core.matrix import Entries
from factions.runtime.spark.codec import decode, encode

DRAWS = np.random.default_rng(0).integers(2**31, size=8_000)


@pytest.mark.parametrize(
    ("values", "bytes_each"),
    [
        (np.where(DRAWS % 2, 1.0, -1.0), 1 / 8),
        (np.where(DRAWS % 2, 1.0, -1.0).reshape(2, -1).T, 1 / 8),
        (DRAWS % 256 - 128.0, 1),
        (DRAWS % 257 - 128.0, 8),
        (np.append(np.ones(2_000), [np.nan, np.inf, 0.5]), 8),
        ((DRAWS % 2**24).astype(np.int32), 3),
        ((DRAWS % 2**24).astype(np.int32)[::2], 3),
        (np.full(2_000, 2**24, np.int32), 4),
        (np.full(2_000, -1, np.int32), 4),
    ],
)
def test_arrays_travel_as_narrow_as_they_can_and_arrive_unchanged(values, bytes_each):
    packed = encode(values)
    np.testing.assert_array_equal(decode(packed), values, strict=True)
    assert len(packed) < bytes_each * values.size + 400


@pytest.mark.parametrize(("low", "bits"), [(7, 0), (-3, 1), (5, 13), (0, 25), (-(2**31), 32)])
@pytest.mark.parametrize("interpreting", [False, True])
def test_a_ragged_table_takes_the_bits_that_its_ranges_need(low, bits, interpreting):
    neighbour = (low + np.append(DRAWS * 2 % 2**bits, [0, 2**bits - 1])).astype(np.int32)
    signs = np.where(neighbour % 2, 1, -1).astype(np.int8)
    rows = WholeRows(np.array([0.5]), np.array([len(signs)]), neighbour, signs)
    with interpreted.force(interpreting):
        unpacked = decode(packed := encode(rows))
    for sent, arrived in zip(rows, unpacked, strict=True):
        np.testing.assert_array_equal(arrived, sent, strict=True)
    assert len(packed) < (bits + 2) / 8 * len(signs) + 400


def test_a_slice_of_names_leaves_the_others_behind():
    names = pa.array(DRAWS.astype(str))[10:20]
    assert decode(encode(names)).equals(names) and len(encode(names)) < 600


TABLE = pa.table({"id": ["a", None], "weight": [0.5, -1.0]})


@pytest.mark.parametrize(
    "value",
    [
        [None, True, 2**70, -0.0, float("inf"), "é\ud800", b"\0", b"", (), slice(1, None)],
        {(1, 2): Counter(a=1), 3: [np.int32(4), np.float64(0.1), np.bool_(True)]},
        [np.empty((0, 3), np.int8), np.array(7), np.arange(6).reshape(2, 3).T],
        Entries(np.arange(2, dtype=np.int32), np.arange(2, dtype=np.int32), np.ones(2)),
        GangOptions(k=3),
        np.array([(0.5, 7)], [("objective", "f8"), ("hash", "i8")]),
        [
            TABLE,
            TABLE["id"].chunk(0)[:0],
            TABLE.to_batches()[0],
            TABLE.schema,
            TABLE["id"],
            pa.string(),
        ],
    ],
)
def test_a_value_arrives_with_its_types(value):
    assert re.sub(r"0x\w+", "", repr(decode(encode(value)))) == re.sub(r"0x\w+", "", repr(value))


def test_arrays_arrive_writable_and_in_their_own_order():
    matrix, columns = decode(encode((sp.csr_array(np.eye(3)), np.ones((2, 3), order="F"))))
    np.testing.assert_array_equal(matrix.toarray(), np.eye(3))
    assert matrix.data.flags.writeable and columns.flags.writeable and columns.flags.f_contiguous


@pytest.mark.parametrize("value", [print, Fraction(1, 2), np.array([{}])])
def test_a_value_that_is_not_plain_data_is_refused_by_its_sender(value):
    with pytest.raises(TypeError, match="A task cannot send"):
        encode([value])


def with_header(*header):
    text = json.dumps(header).encode()
    return b"FCT1" + len(text).to_bytes(4, "little") + text + bytes(8)


@pytest.mark.parametrize(
    "content",
    [
        pickle.dumps([1, 2]),
        b"",
        encode(np.arange(9))[:-1],
        with_header("raw", "|O", [1]),
        with_header("record", "fractions.Fraction", 1, 2),
        with_header("record", "factions.core.ids.id_array", 1),
        with_header("record", "factions.__main__.main"),
    ],
    ids=["pickle", "empty", "cut short", "objects", "foreign class", "function", "script"],
)
def test_bytes_that_are_not_plain_data_are_refused(content):
    with pytest.raises(InputError, match="A work file is damaged"):
        decode(content)
