import numpy as np
import pyarrow as pa
import pytest

from factions import InputError
from factions.io.tables.time_formats import detect_times


def read(*texts, stated=None):
    parser = detect_times("t.csv", "column 4", texts, stated)
    parsed = parser.parse(pa.array(texts))
    if parser.kind not in ("label", "number"):
        parsed = pa.array(np.datetime_as_string(parsed.to_numpy().astype("datetime64[s]")))
    return parsed.to_pylist(), parser.warning or ""


@pytest.mark.parametrize(
    "text",
    [
        "20190324153000",
        "201903241530",
        "2.0190324153e+13",
        "20190324T153000Z",
        "Sun Mar 24 17:30:00 +0200 2019",
        "Sun, 24 Mar 2019 15:30:00 GMT",
        "March 24th, 2019 at 3:30 p.m.",
        "24/Mar/2019:15:30:00 +0000",
        "24MAR2019 15:30",
        "3/24/2019 3:30 PM",
        "1553441400",
    ],
)
def test_a_time_is_read_however_it_is_written(text):
    assert read(text) == (["2019-03-24T15:30:00"], "")


@pytest.mark.parametrize(
    ("texts", "stated", "days", "warning"),
    [
        (["3/25/67", "2/29/00"], None, "1967-03-25 2000-02-29", "century"),
        (["25-Mar-67"], None, "1967-03-25", "century"),
        (["3/25/19"], "%m/%d/%y from 1900", "1919-03-25", ""),
        (["43548", "43548,75"], None, "2019-03-24 2019-03-24", "--time-format excel"),
        (["201912", "202001"], None, "2019-12-01 2020-01-01", ""),
        (["Sept. 2019", "2020 March"], None, "2019-09-01 2020-03-01", ""),
    ],
)
def test_a_reading_that_has_a_rival_comes_with_a_warning(texts, stated, days, warning):
    found, said = read(*texts, stated=stated)
    assert [time[:10] for time in found] == days.split()
    assert warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize(
    "text", ["<[2001, 2003]>", "2001-01-05/2003-02-01", "4. März 2019", "19-03-24"]
)
def test_dates_that_cannot_be_read_are_refused(text):
    with pytest.raises(InputError, match="time_format"):
        read(text)
    assert read(text, stated="label") == ([text], "")


@pytest.mark.parametrize("text", ["2001-2003", "2019-W05", "mars 2019"])
def test_what_looks_like_a_date_becomes_a_label_only_with_a_warning(text):
    found, warning = read(text)
    assert found == [text] and "--time-format" in warning
