"""An analysis that is defined here, outside the package, gets all that the pipeline offers."""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import factions
from factions.core.matrix import Block
from factions.core.options import option
from factions.core.registry import register, registered
from factions.core.search_options import SearchOptions
from factions.pipeline.analysis import Analysis, Findings
from factions.pipeline.run import run
from factions.report.wording import Wording
from networks import frame, refused


@dataclass(frozen=True)
class FeudOptions(SearchOptions):
    least: float = option(1.0, "The least enmity of a feud.")


class FeudWording(Wording):
    noun, title = "feud", "Bitter feuds"


class Feuds(Analysis):
    """Disjoint pairs of foes, the bitterest first. What it finds is their edges."""

    name, options_class, wording = "feuds", FeudOptions, FeudWording()

    def search(self, graph, earlier):
        edges, taken, chosen = Block.of(graph.whole_matrix()).entries(False), set(), []
        for at in np.argsort(edges.weight, kind="stable"):
            ends = {edges.src[at], edges.dst[at]}
            if -edges.weight[at] >= self.options.least and not ends & taken:
                taken |= ends
                chosen.append(at)
        return edges.take(np.array(chosen, int))

    def score(self, graph, found):
        return -found.weight.sum()

    def labels(self, graph, found):
        label = np.full(graph.shards.vertices, -1)
        label[found.src] = label[found.dst] = np.arange(len(found.src))
        return label

    def findings(self, job, found, shuffles):
        group = np.arange(len(found.src))
        vertex = np.column_stack([found.src, found.dst]).ravel()
        tables = {
            "members": job.named(
                group=group.repeat(2), side=np.arange(len(vertex)) % 2, vertex=vertex
            ),
            "groups": pa.table({"group": group, "size": np.full(len(group), 2)}),
            "edges": job.edge_table(found, group=group),
        }
        return Findings(tables, {"feuds": len(group)}, ["Warning: feuds are a toy."])


MONDAY = frame([("a", "b", -5), ("b", "c", -4), ("c", "d", -3), ("d", "e", 1), ("e", "f", -0.5)])
TUESDAY = pd.concat([MONDAY, frame([("x", "y", -9)])])


@pytest.fixture(
    params=[
        "local",
        pytest.param("spark", marks=[pytest.mark.spark, pytest.mark.xdist_group("spark")]),
    ]
)
def engine(request):
    register(Feuds)
    if request.param == "spark":
        from pyspark import cloudpickle

        request.getfixturevalue("spark")
        cloudpickle.register_pickle_by_value(sys.modules[__name__])  # as a notebook's classes are
    yield request.param
    del registered[Feuds.name]


def pairs(members):
    return members.groupby("group").vertex.agg("".join).tolist()


def test_it_gets_a_folder_tracks_stability_and_a_report(engine, tmp_path, caplog):
    run(Feuds(FeudOptions()), MONDAY, {"out": tmp_path / "monday", "engine": engine})
    shared = {"out": tmp_path / "tuesday", "since": tmp_path / "monday", "engine": engine}
    run(Feuds(FeudOptions(resamples=20)), TUESDAY, shared)
    result = factions.read_result(tmp_path / "tuesday")
    assert result.run["engine"] == engine and pairs(result.members) == ["xy", "ab", "cd"]
    assert result.groups.track.tolist() == [2, 0, 1]
    assert result.changes.change.tolist() == ["born", "same", "same"]
    assert result.groups.stability.between(0.5, 1).all() and result.groups.stability.min() < 1
    assert result.run["notes"] == ["Warning: feuds are a toy."] and "a toy" in caplog.text
    assert "3 feuds." in repr(result) and "Bitter feuds" in result.to_html()
    assert result.plot().get_title().startswith("Feud 0")


def test_it_gets_a_timeline_that_takes_its_own_option(engine):
    dated = pd.concat([MONDAY.assign(year=2020), TUESDAY.assign(year=2021)])
    timeline = factions.find_timeline(dated, time="year", job="feuds", least=4, engine=engine)
    assert [pairs(timeline.period(year).members) for year in (2020, 2021)] == [["ab"], ["xy", "ab"]]
    assert timeline.groups.track.tolist() == [0, 1, 0]
    assert "Bitter feuds" in timeline.to_html() and timeline.plot()
    with refused("--least is no option of --job gangs"):
        factions.find_timeline(dated, time="year", least=4)
