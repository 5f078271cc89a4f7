import pytest

import factions
from factions import InputError, load
from networks import assert_same_result, frame, random_edges, war

EDGES = random_edges(1, vertices=30, density=0.5)
QUESTIONS = [
    (factions.find_gangs, {}),
    (factions.find_gangs, {"around": [3], "seed": 2}),
    (factions.find_dacs, {"undirected": True, "scc": "scipy"}),
    (factions.find_clusters, {"method": "fec", "directed": True}),
]


def test_a_network_is_read_once_and_answers_as_its_file_does(tmp_path):
    EDGES.to_csv(path := tmp_path / "edges.csv", index=False)
    network, stats = load(path), factions.describe(path)
    expected = [job(path, **options) for job, options in QUESTIONS]
    path.unlink()
    for (job, options), result in zip(QUESTIONS * 2, expected * 2, strict=True):
        assert_same_result(job(network, **options), result)
    assert factions.describe(network) == stats
    assert factions.evaluate(network, expected[0])["ham"] == pytest.approx(
        expected[0].run["metrics"]["ham"]
    )
    assert network.edges.equals(EDGES)


def test_it_shows_its_counts_and_gives_merged_edges_or_arcs(tmp_path):
    rows = frame([("a", "b", 1), ("b", "a", 3), ("c", "a", -1), ("c", "c", 1)])
    rows.to_csv(path := tmp_path / "<b>.csv", index=False)
    network = load(path)
    assert network.edges.to_numpy().tolist() == [["a", "b", 2], ["a", "c", -1]]
    assert load(rows, directed=True).edges.to_numpy().tolist() == rows[:3].to_numpy().tolist()
    assert "3 vertices, 2 edges (1 negative); loops dropped: 1" in repr(network)
    assert "3 vertices" in network._repr_html_() and "<b>" not in network._repr_html_()


def test_it_refuses_what_comes_too_late_and_protects_its_file(tmp_path):
    war("a", "b").to_csv(tmp_path / "edges.csv", index=False)
    with load(tmp_path / "edges.csv") as network:
        for late in ({"columns": "1,2"}, {"engine": "spark"}):
            with pytest.raises(InputError, match=f"Pass {next(iter(late))} to load"):
                factions.find_gangs(network, **late)
        with pytest.raises(InputError, match="overlaps the input"):
            factions.find_gangs(network, out=tmp_path)
    with pytest.raises(InputError, match="closed"):
        factions.find_gangs(network)


@pytest.mark.parametrize(
    ("name", "loaded", "default"),
    [("weights", "sign", "raw"), ("merge", "sum", "mean"), ("skip_bad_rows", True, False)],
)
def test_a_reading_option_may_be_repeated_but_not_taken_back(name, loaded, default):
    network = load(EDGES, **{name: loaded})
    assert factions.describe(network, **{name: loaded}, header=None) == factions.describe(network)
    with pytest.raises(InputError, match=f"Pass {name} to load"):
        factions.find_gangs(network, **{name: default})


def test_on_spark_it_keeps_its_work_files_until_it_is_closed(spark, tmp_path):
    with load(spark.createDataFrame(EDGES), work_dir=tmp_path / "work") as network:
        for number, (job, options) in enumerate(QUESTIONS[1:3]):
            job(network, out=tmp_path / str(number), **options)
            assert_same_result(factions.read_result(tmp_path / str(number)), job(EDGES, **options))
        assert network.edges.orderBy("src", "dst").toPandas().equals(EDGES)
        assert list((tmp_path / "work").glob("factions-*/attempt-*"))
    assert not list((tmp_path / "work").glob("factions-*/attempt-*"))
