import numpy as np
import pyarrow as pa
import pytest

from factions.spark.parcels import pack, unpack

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
    packed = pack(values)
    np.testing.assert_array_equal(unpack(packed), values, strict=True)
    assert len(packed) < bytes_each * values.size + 400


def test_a_slice_of_names_leaves_the_others_behind():
    names = pa.array(DRAWS.astype(str))[10:20]
    assert unpack(pack(names)).equals(names) and len(pack(names)) < 600
