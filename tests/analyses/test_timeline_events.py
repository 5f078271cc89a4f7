"""Each event of a timeline has a cause in the edges, and a real change is not hidden."""

import pandas as pd
import pytest

from factions import find_camps, find_clusters, find_timeline
from factions.analyses.timeline import periods
from networks import assert_same_result, assert_sound_gangs, frame, planted_camps, random_edges, war

EDGES = random_edges(2, vertices=150, density=0.12, weighted=False)
FEWER = EDGES.sample(frac=0.98, random_state=0)


def dated(*networks):
    return pd.concat(edges.assign(year=2000 + at) for at, edges in enumerate(networks))


def events(timeline, year):
    """The rows of changes in a year, as the kind of change and who joined and left."""
    rows = timeline.changes[timeline.changes.period == str(year)]
    return sorted(
        (row.change, "".join(row.joined), "".join(row.left))
        for row in rows[rows.change != "same"].itertuples()
    )


@pytest.mark.parametrize("options", [{}, {"k": 3}, {"min_size": 2}, {"k": "auto"}])
def test_dropped_edges_end_no_gang_that_has_all_its_own(options):
    timeline = find_timeline(dated(EDGES, FEWER), time="year", **options)
    dropped = EDGES.drop(FEWER.index)
    for members in timeline.changes.query("change == 'ended'").left:
        assert (dropped.src.isin(members) & dropped.dst.isin(members)).any()
    assert_sound_gangs(FEWER, timeline.period(2001), min_size=options.get("min_size", 1))


@pytest.mark.parametrize("options", [{"k": 3}, {"effort": 0}, {"top": 5}, {"grow": 0.5}])
def test_a_change_far_away_causes_no_event_among_the_gangs(options):
    timeline = find_timeline(
        dated(EDGES, pd.concat([EDGES, war([900, 901])])), time="year", **options
    )
    assert set(timeline.changes.query("period == '2001'").change) == {"same"}


@pytest.mark.parametrize("seed", range(3))
def test_dropped_edges_leave_a_grown_gang_that_has_all_its_own(seed):
    fewer = EDGES.sample(frac=0.95, random_state=seed)
    timeline = find_timeline(dated(EDGES, fewer), time="year", grow=0.3)
    dropped, first = EDGES.drop(fewer.index), timeline.period(2000)
    track = first.members.merge(first.groups[["group", "track"]]).set_index("vertex").track
    src, dst = dropped.src.map(track), dropped.dst.map(track)
    changes = timeline.period(2001).changes
    assert set(changes.track[changes.change.isin(["ended", "merged"])]) <= set(src[src == dst])
    assert timeline.period(2001).members.vertex.is_unique


def test_new_edges_merge_grown_gangs_whose_own_edges_stay():
    parts = pd.concat([war("abcde", "fghij"), war("pqr", "xyz")])
    ties = war("abcdepqr", "fghijxyz").assign(weight=lambda e: e.weight / 10)
    whole = pd.concat([parts, ties]).drop_duplicates(["src", "dst"])
    timeline = find_timeline(dated(parts, whole), time="year", grow=0.5)
    assert events(timeline, 2001) == [("changed", "pqrxyz", ""), ("merged", "", "pqrxyz")]


def test_new_edges_take_members_from_a_gang_whose_own_edges_stay():
    quarrel = war("a", "q")
    timeline = find_timeline(dated(quarrel, pd.concat([quarrel, war("abc", "def")])), time="year")
    assert events(timeline, 2001) == [("born", "abcdef", ""), ("ended", "", "aq")]


def test_a_vertex_that_a_gang_releases_forms_a_gang_from_old_edges():
    quarrel = war("a", "q")
    timeline = find_timeline(dated(pd.concat([quarrel, war("abc", "def")]), quarrel), time="year")
    assert events(timeline, 2001) == [("born", "aq", ""), ("ended", "", "abcdef")]


def test_a_grown_gang_that_splits_off_its_fringe_keeps_both_parts():
    core, fringe = war("abcde", "fghij"), war("pqr", "xyz").assign(weight=lambda e: e.weight / 2)
    ties = war("abcdepqr", "fghijxyz").assign(weight=lambda e: e.weight / 10)
    parts = pd.concat([core, fringe])
    whole = pd.concat([parts, ties]).drop_duplicates(["src", "dst"])
    timeline = find_timeline(dated(whole, parts), time="year", grow=0.05)
    assert events(timeline, 2001) == [("changed", "", "pqrxyz"), ("split", "pqrxyz", "")]


@pytest.mark.parametrize("options", [{}, {"objective": "modularity"}, {"k": 3}])
def test_a_change_far_away_moves_no_member_of_a_cluster(options):
    before, after = (pd.concat([EDGES, frame([(900, 901, weight)])]) for weight in (1, 2))
    timeline = find_timeline(dated(before, after), time="year", job="cluster", effort=0, **options)
    assert set(timeline.period(2001).changes.change) == {"same"}


def test_a_vertex_that_is_gone_parts_the_clusters_that_it_joined():
    halves = pd.concat([war("abcd"), war("xyz"), frame([("a", "x", -1)])])
    bridged = pd.concat([halves, frame([("m", end, 1) for end in "abcxyz"])])
    timeline = find_timeline(dated(bridged, halves), time="year", job="cluster")
    assert events(timeline, 2001) == [("changed", "", "mxyz"), ("split", "xyz", "")]


def test_k_clusters_keep_their_resolution_while_it_serves():
    blocs = pd.concat([war("abcdef"), war("uvwxyz"), frame([("a", "u", 1), ("b", "v", -0.1)])])
    periods = find_timeline(dated(blocs, blocs[1:]), time="year", job="cluster", k=2).run["metrics"]
    first, second = (period["metrics"]["resolution"] for period in periods["periods"])
    assert second == first != find_clusters(blocs[1:], k=2).run["metrics"]["resolution"]


@pytest.mark.parametrize(("strength", "members"), [(1.03, "abcdefgh"), (1.2, "stuvwxyz")])
def test_camps_give_way_to_another_war_only_if_that_is_clearly_greater(strength, members):
    rival = war("stuv", "wxyz")
    years = [
        pd.concat([war("abcd", "efgh"), rival.assign(weight=rival.weight * factor)])
        for factor in (0.9, strength)
    ]
    timeline = find_timeline(dated(*years), time="year", job="camps", effort=0)
    assert set(timeline.period(2001).members.vertex) == set(members)


@pytest.mark.parametrize(("job", "find"), [("cluster", find_clusters), ("camps", find_camps)])
def test_a_period_is_what_since_gives(job, find):
    edges = planted_camps(2)[0]
    fewer = edges.sample(frac=0.9, random_state=0)
    timeline = find_timeline(dated(edges, fewer), time="year", job=job, effort=0)
    later = find(fewer, since=find(edges, effort=0), effort=0)
    assert timeline.period(2001).members.equals(later.members)
    assert list(timeline.period(2001).groups.track) == list(later.groups.track)


def test_a_member_with_equal_ties_to_two_clusters_never_changes_sides():
    blocs = war("abcdef", "uvwxyz")
    torn = frame([(f"t{n}", end, 1) for n in range(9) for end in "au"])
    years = [pd.concat([blocs.drop(blocs.index[year]), torn]) for year in range(4)]
    timeline = find_timeline(dated(*years), time="year", job="cluster")
    assert set(timeline.changes.query("period > '2000'").change) == {"same"}


def test_a_resumed_run_carries_its_gangs_on_as_a_whole_run_does(tmp_path, monkeypatch):
    edges, mine = dated(EDGES, FEWER), periods.PeriodMiner.__call__

    def first_only(miner, engine, pieces, earlier):
        if earlier is not None:
            raise KeyboardInterrupt
        return mine(miner, engine, pieces, earlier)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(periods.PeriodMiner, "__call__", first_only)
        find_timeline(edges, time="year", k=3, out=tmp_path)
    resumed = find_timeline(edges, time="year", k=3, out=tmp_path)
    assert_same_result(resumed, find_timeline(edges, time="year", k=3))


def test_spark_carries_gangs_within_a_task_between_tasks_and_into_a_large_period(spark):
    small = EDGES[:600]
    years = dated(small, small[9:], small[18:], pd.concat([EDGES, EDGES]))
    options = {"time": "year", "k": 3, "region_edges": len(EDGES)}
    found, local = find_timeline(years, engine="spark", **options), find_timeline(years, **options)
    assert_same_result(found, local)
    assert list(found.changes.change) == list(local.changes.change)


def test_spark_undoes_the_same_moves_between_clusters_in_a_large_period(spark):
    years = dated(EDGES, pd.concat([FEWER, FEWER]))
    options = {"time": "year", "job": "cluster", "effort": 0, "region_edges": len(EDGES)}
    found, local = find_timeline(years, engine="spark", **options), find_timeline(years, **options)
    assert found.members.cluster.equals(local.members.cluster)
