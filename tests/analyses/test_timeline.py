import pandas as pd
import pytest

from factions import evaluate, find_gangs, find_timeline, read_result
from factions.analyses.timeline import periods
from forms import write
from networks import assert_same_result, refused, war
from timelines import planted_timeline, reported, scores


@pytest.mark.parametrize(("job", "sides"), [("gangs", 2), ("cluster", 1)])
@pytest.mark.parametrize("seed", range(2))
def test_planted_events_are_reported_in_their_periods(job, sides, seed):
    edges, history, events = planted_timeline(seed, sides)
    hits, false = scores(events, reported(find_timeline(edges, time="year", job=job), history))
    assert hits >= 0.95 and false <= 0.05


def quarrels(times):
    return "src,dst,weight,when\n" + "".join(f'a,b,-1,"{time}"\n' for time in times)


@pytest.mark.parametrize(
    ("times", "options", "expected"),
    [
        (["2020-12-31T23:30:00-02:00", "2019-01-05"], {}, "2019 2020 2021"),
        (["31/01/2020", "01/03/2020"], {"every": "1m"}, "2020-01 2020-02 2020-03"),
        (["01/31/2020 10:00", "02/01/2020 09:15"], {"every": "1d"}, "2020-01-31 2020-02-01"),
        (["01/02/2020"], {"every": "1m", "time_format": "%d/%m/%Y"}, "2020-02"),
        (["5 Mar 2021", "12 Mar 2021"], {"every": "1w"}, "2021-03-01 2021-03-08"),
        ([1289241911.7, 1300000000], {}, "2010 2011"),
        ([1289241911700, 1300000000000], {}, "2010 2011"),
        ([20191231, 20200101], {}, "2019 2020"),
        (["1648-10-24", "1649-12-31T23:30:00-02:00"], {}, "1648 1649 1650"),
        (["24/10/1677", "31/12/1676"], {}, "1676 1677"),
        (["1648-10", "1648-11"], {"every": "1m"}, "1648-10 1648-11"),
        (["2299Q4", "2300Q1"], {"every": "1q"}, "2299-10 2300-01"),
        ([15991231, 16000101], {}, "1599 1600"),
        ([1946, 1961], {"every": "10y"}, "1940 1950 1960"),
        (["Q4 2020", "2021Q1"], {"every": "1q"}, "2020-10 2021-01"),
        ([110, 112], {}, "110 111 112"),
        (["wave10", "wave9"], {}, "wave9 wave10"),
        (["after", "before"], {}, "before after"),
        (["2009-10", "2010-11"], {}, "2009-10 2010-11"),
        ([20191231235959, 20200101000000], {}, "2019 2020"),
    ],
)
def test_times_in_every_form_give_periods_in_order(times, options, expected, tmp_path):
    result = find_timeline(write(tmp_path / "e.csv", quarrels(times)), time="when", **options)
    assert [period["period"] for period in result.run["metrics"]["periods"]] == expected.split()


@pytest.mark.parametrize(
    ("times", "options", "cause"),
    [
        (["01/02/2020", "03/04/2020"], {}, "day or its month first.*--time-format"),
        (["2020-01-01", "2020-01-02", "soon"], {}, 'line 4: the time "soon"'),
        (["early", "late"], {"every": "1y"}, "plain number"),
        ([2020], {"window": "3w"}, "both be in"),
        ([2020], {"every": "often"}, "--every must be"),
        ([2020], {"time": "day"}, 'no column "day" for --time'),
        ([2020], {"method": "fec"}, "--method is no option of --job gangs"),
        (["1900-01-01", "2020-01-01"], {"every": "1h"}, "the limit"),
    ],
)
def test_what_is_unclear_about_time_is_asked(times, options, cause, tmp_path):
    with refused(cause):
        find_timeline(write(tmp_path / "e.csv", quarrels(times)), **{"time": "when"} | options)


@pytest.mark.parametrize("word", ["now", "today", " now ", "Today", "tomorrow"])
@pytest.mark.parametrize("day", ["2020-01-{}", "{}/01/2020", "{} Jan 2020", "202001{}"])
def test_a_word_for_the_present_is_no_time(day, word, tmp_path):
    path = write(tmp_path / "e.csv", quarrels([day.format(20), day.format(21), word]))
    with refused("line 4: the time"):
        find_timeline(path, time="when")


YEARS = pd.concat(
    [
        war("ab", "cd").assign(year=2001),
        war("abe", "cd").assign(year=2003),
        war("x", "y").assign(year=2004),
    ]
)


def test_a_track_survives_an_empty_period_and_each_period_is_a_result(tmp_path):
    dated = YEARS.assign(year=pd.to_datetime(YEARS.year.astype(str)))
    result = find_timeline(dated, time=4, out=tmp_path)
    assert result.changes[["period", "track", "change"]].to_numpy().tolist() == [
        ["2001", 0, "born"], ["2003", 0, "changed"], ["2004", 1, "born"], ["2004", 0, "ended"],
    ]  # fmt: skip
    assert_same_result(read_result(tmp_path), result)
    later = find_gangs(war("abe", "cd"), since=result.period(2001))
    assert result.period(2003).members.equals(later.members)


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "UTC"])
def test_typed_times_give_the_same_periods_in_every_unit(unit, zone):
    times = pd.to_datetime(YEARS.year.astype(str)).dt.as_unit(unit).dt.tz_localize(zone)
    found = find_timeline(YEARS.assign(year=times), time="year")
    assert found.members.equals(find_timeline(YEARS, time="year").members)


@pytest.mark.parametrize(("window", "edges"), [("2y", [6, 6, 10, 11]), ("all", [6, 6, 10, 11])])
def test_a_window_reaches_back(window, edges):
    found = find_timeline(YEARS, time="year", window=window).run["metrics"]["periods"]
    assert [period["input"]["edges"] for period in found] == edges
    assert found[2]["input"]["rows"] == (16 if window == "all" else 10)


@pytest.mark.parametrize(("changed_year", "mined_again"), [(2001, 3), (2003, 2), (2004, 1)])
def test_a_stopped_run_resumes_up_to_the_first_period_whose_rows_differ(
    changed_year, mined_again, tmp_path, monkeypatch
):
    mined, mine = [], periods.PeriodMiner.__call__

    def counted(*arguments):
        if len(mined) == 2:
            mined.append("stopped")
            raise KeyboardInterrupt
        mined.append("period")
        return mine(*arguments)

    monkeypatch.setattr(periods.PeriodMiner, "__call__", counted)
    with pytest.raises(KeyboardInterrupt):
        find_timeline(YEARS, time="year", out=tmp_path)
    edges = pd.concat([YEARS, war("p", "q").assign(year=changed_year)])
    resumed = find_timeline(edges, time="year", out=tmp_path)
    assert mined[3:] == ["period"] * mined_again
    assert_same_result(resumed, find_timeline(edges, time="year"))


def test_spark_runs_small_periods_as_tasks_and_large_ones_in_blocks(spark, tmp_path):
    YEARS.to_csv(tmp_path / "years.csv", index=False)
    local = find_timeline(YEARS, time="year", job="dac", directed=False)
    options = {"time": "year", "job": "dac", "directed": False, "region_edges": 7}
    found = find_timeline(tmp_path / "years.csv", engine="spark", out=tmp_path / "out", **options)
    assert found.members.equals(local.members) and list(found.changes.change) == list(
        local.changes.change
    )
    framed = find_timeline(spark.createDataFrame(YEARS), time="year")
    assert framed.groups.count() == 3


def test_a_period_is_scored_with_its_job_s_options_and_its_notes_are_shown():
    edges = pd.concat([war("ab", "yz").assign(year=2000), war("ab").assign(year=2001)])
    timeline = find_timeline(edges, time="year")
    period = timeline.period(2000)
    assert evaluate(war("ab", "yz"), period)["ham"] == period.run["metrics"]["ham"] == 1
    assert "2001: No edge is negative" in repr(timeline)
    assert "optimal: 2 of 2" in repr(find_timeline(edges, time="year", job="cluster", prove=60))


def test_a_plain_step_keeps_numbers_that_could_be_serial_dates():
    edges = pd.DataFrame({"src": "a", "dst": "b", "weight": -1, "step": [30_000, 31_000, 32_000]})
    assert find_timeline(edges, time="step", every=1000).groups.period.nunique() == 3


def test_periods_that_a_builder_wrote_may_lie_many_days_apart():
    starts = ["1999-12-06", "2007-05-28", "2020-11-16"]
    edges = pd.concat([war("a", "b").assign(period=start) for start in starts])
    assert [
        p["period"] for p in find_timeline(edges, time="period").run["metrics"]["periods"]
    ] == starts


@pytest.mark.parametrize("pattern", ["run.json", "members/*.parquet"])
def test_a_truncated_checkpoint_is_discarded(pattern, tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("factions.analyses.timeline.run.TimelineRun._record", lambda *_: 1 / 0)
        find_timeline(YEARS, time="year", out=tmp_path)
    file = sorted(tmp_path.glob(f"_unfinished/periods/*/{pattern}"))[1]
    file.write_bytes(file.read_bytes()[:50])
    assert_same_result(
        find_timeline(YEARS, time="year", out=tmp_path), find_timeline(YEARS, time="year")
    )


def test_a_warning_of_one_period_is_logged_and_reaches_the_notes(caplog):
    edges = pd.concat([war("a", "b").assign(year=2020, weight=-9), war("a", "b").assign(year=2021)])
    (note,) = find_timeline(edges, time="year").run["notes"]
    assert "--missing=-9 (That is in period 2020.)" in note and caplog.messages.count(note) == 1
