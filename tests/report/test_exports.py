import csv
import io
import xml.etree.ElementTree as ET

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from factions import find_clusters, read_result
from factions.datasets import blocks
from factions.report import layout
from factions.report.maps import ResultMap
from networks import refused, war

HOSTILE = ["=1+1", "@SUM(A1)", '</text><b a="">&amp;', "$x^$", 'Zoë, "Z"', "-2+3"]
COLUMN = "=<i>[red]$\\frac$"
PEOPLE = pd.DataFrame({"id": list("abcxyz"), "name": HOSTILE, COLUMN: [HOSTILE[2]] * 3 + ["+"] * 3})


@pytest.fixture(scope="module")
def result():
    return find_clusters(war("abc", "xyz"), attributes=PEOPLE)


def test_a_spreadsheet_gets_a_row_for_each_member_and_no_formula(result, tmp_path):
    result.to_csv(file := tmp_path / "members.csv")
    header, *rows = csv.reader(io.StringIO(file.read_text("utf-8-sig")))
    assert file.read_bytes().startswith(b"\xef\xbb\xbf") and header[-1] == f"'{COLUMN}"
    assert [row[-2].removeprefix("'") for row in rows] == HOSTILE
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)


def test_graphml_has_the_vertices_with_their_attributes_and_positions(result, tmp_path):
    result.to_graphml(file := tmp_path / "map.graphml", vertices=True)
    graph = nx.read_graphml(file)
    assert [graph.nodes[v]["label"] for v in "abcxyz"] == HOSTILE and len(graph.edges) == 15
    assert graph.nodes["a"][COLUMN] == HOSTILE[2] and {"x", "y", "cluster"} < set(graph.nodes["a"])
    assert list(result.to_networkx()) == [0, 1]  # as released: the graph of the clusters


def test_names_stay_text_in_a_plot(result):
    import matplotlib as mpl

    with mpl.rc_context({"svg.fonttype": "none"}):
        result.plot(colour=COLUMN).figure.savefig(picture := io.BytesIO(), format="svg")
    axes = result.plot(kind="map")
    assert {HOSTILE[0], HOSTILE[2], HOSTILE[3]} < {text.get_text() for text in axes.texts}
    assert COLUMN in "".join(ET.fromstring(picture.getvalue()).itertext())
    with refused('no column "party"'):
        result.plot(colour="party")


def test_names_cannot_steer_the_terminal(cli, tmp_path):
    war("abc", "xyz").to_csv(edges := tmp_path / "edges.csv", index=False)
    people = PEOPLE.assign(name="[red]\x1b[2J").rename(columns={COLUMN: "\x1b[0m"})
    people.to_parquet(file := tmp_path / "people.parquet")
    said = cli("cluster", edges, "--attributes", file, "--out", tmp_path / "out")
    assert "[red]\\x1b[2J" in said.stdout and "\x1b" not in said.stdout + said.stderr
    assert set(read_result(tmp_path / "out").members.name) == {"[red]\x1b[2J"}


def test_on_the_map_planted_friends_are_near_and_no_labels_collide():
    edges = blocks.block_model(3, [40], 0.3, 0.05, seed=0).edges
    dots = ResultMap(find_clusters(edges, k=3)._local(None)).overview().dots
    far, group = cdist(dots[["x", "y"]], dots[["x", "y"]]), dots.group.to_numpy()
    assert far[group[:, None] == group].mean() < far[group[:, None] != group].mean() / 2
    shown = dots.dropna(subset="label_x")
    left, y = shown.label_x.to_numpy(), shown.label_y.to_numpy()
    overlap = left[:, None] < left + shown.label.map(layout.text_width).to_numpy()
    collide = overlap & overlap.T & (np.abs(y[:, None] - y) < layout.FONT)
    assert collide.sum() == len(shown) > len(dots) / 2
