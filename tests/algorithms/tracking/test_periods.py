import numpy as np
import pytest

from factions.algorithms.tracking.periods import TimeGrid


@pytest.mark.parametrize(
    ("every", "window", "expected"),
    [
        ("5y", None, {"2000": "2000 to 2004", "2005": "2005 to 2009"}),
        ("5y", "all", {"2000": "2000 to 2004", "2005": "2000 to 2009"}),
        ("5y", "7y", {"2000": "2000 to 2004", "2005": "2003 to 2009"}),
        ("5y", "6m", {"2000-01": "2004-07 to 2004-12", "2005-01": "2009-07 to 2009-12"}),
    ],
)
def test_a_period_is_named_for_its_step_and_spans_its_window(every, window, expected):
    grid = TimeGrid.of(every, window, "date")
    seconds = np.array(["2001-03-04", "2007-12-31"], "datetime64[s]").astype(np.int64)
    periods = grid.periods(grid.buckets(seconds).tolist())
    assert {period.name: period.span for period in periods} == expected


@pytest.mark.parametrize(
    "labels",
    [
        ["pilot", "1", "2", "10"],
        ["Nov 2019", "Jan 2020", "February 2020", "Oct 2020"],
        ["spring 2020", "autumn 2020", "spring 2021"],
        ["pre-war", "mid-war", "post-war"],
    ],
)
def test_labels_come_in_the_order_of_the_times_that_they_name(labels):
    periods = TimeGrid.of(None, None, "label").periods(sorted(labels, reverse=True))
    assert [period.name for period in periods] == labels
