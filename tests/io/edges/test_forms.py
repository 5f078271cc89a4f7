from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from factions.io.tables import decoding
from forms import (
    FORMS,
    GRAPH,
    LABELLED,
    MATRIX,
    PAIRS,
    PLAIN,
    ROWS,
    as_dict,
    edges_of,
    late_text_id,
    lines,
    read,
    saved,
    write,
    zipped,
)
from networks import frame, refused


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_edges(form, tmp_path):
    content, rows = FORMS[form]
    assert edges_of(read(write(tmp_path / "my net [1]", content))) == as_dict(rows)


@pytest.mark.parametrize(
    ("data", "rows"),
    [
        (frame(ROWS), ROWS),
        (pd.DataFrame(ROWS), ROWS),
        (GRAPH, ROWS),
        (nx.MultiGraph(GRAPH), ROWS),
        (LABELLED, ROWS),
        (LABELLED.reset_index(), ROWS),
        (LABELLED.reset_index(drop=True), ROWS),
        (LABELLED.where(np.tri(6) > 0), ROWS),
        (MATRIX, PAIRS),
        (sp.csr_matrix(MATRIX), PAIRS),
        (sp.triu(MATRIX), PAIRS),
        (frame(PAIRS).astype(float), PAIRS),
        (frame(ROWS).astype("category"), ROWS),
    ],
)
def test_objects_in_memory_give_the_same_edges(data, rows):
    assert edges_of(read(data)) == as_dict(rows)


def test_a_folder_of_parts_with_and_without_headers(tmp_path):
    write(tmp_path / "part-0.csv", "src,dst,weight\n" + lines("{},{},{}", ROWS[:2]))
    write(tmp_path / "part-1.csv", lines("{},{},{}", ROWS[2:]))
    for litter in ("_SUCCESS", ".part-0.csv.crc", "part-2.csv"):
        write(tmp_path / litter, "" if "2" in litter else "x")
    assert edges_of(read(tmp_path)) == as_dict(ROWS)
    write(tmp_path / "part-3.csv", "weight,src,dst\n1,2,3\n")
    with refused("parts of one edge list"):
        read(tmp_path)


def test_a_text_id_after_a_million_numbers_makes_all_ids_text(tmp_path):
    graph = read(late_text_id(tmp_path / "late.csv"))
    assert {"7", "007"} <= set(graph.names.to_pylist())
    assert (graph.counts["vertices"], graph.counts["edges"]) == (2002, 1_000_002)


@given(
    st.lists(
        st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from([-2, -0.3, 0, 0.1, 0.2, 1]))
    ),
    st.booleans(),
)
def test_a_pair_weighs_the_mean_of_its_rows(rows, directed):
    kept = frame(rows).query("src != dst and weight != 0")
    pair = [frozenset(ends) for ends in zip(kept.src, kept.dst, strict=True)]
    keys = [pd.Series(pair, kept.index, dtype=object), kept.src if directed else 0 * kept.src]
    means = kept.weight.groupby(keys, sort=False).mean().groupby(level=0, sort=False).sum() / (
        1 + directed
    )
    expected = {key: weight for key, weight in means.items() if abs(weight) > 1e-9}
    graph = read(frame(rows), directed=directed)
    assert edges_of(graph) == pytest.approx(expected)
    assert graph.counts["loops"] == sum(a == b for a, b, _ in rows)
    assert graph.counts["vertices"] == len(set().union(*expected))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_line_numbers_hold_across_chunks(end, tmp_path, monkeypatch):
    monkeypatch.setattr(decoding.unpacked, "__defaults__", (7,))
    path = write(tmp_path / "e.csv", (PLAIN + "\n# note\nann,bob,x\n").replace("\n", end))
    with refused('line 11: weight "x"'):
        read(path)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("ann,eve,n/a", 'weight "n/a" is not a number'),
        ("ann,eve,NaN", 'weight "NaN"'),
        ("ann,eve,1e999", "is infinite"),
        ("ann,eve,", "no weight"),
        ("ann", "only one vertex"),
        (",eve,1", "only one vertex"),
        ('"ann,eve,1', "quote"),
        ("ann,eve,0,5", "a field more"),
        ("Smith, J.,eve,1", 'weight "eve"'),
    ],
)
@pytest.mark.parametrize("first", [False, True])
def test_a_bad_row_stops_the_run_or_is_counted(row, message, first, tmp_path):
    content = PLAIN.replace("\n", f"\n{row}\n", 1) if first else PLAIN + row
    path = write(tmp_path / "e.csv", content)
    with refused(f"e.csv, line {2 if first else 9}: .*{message}.*--skip-bad-rows"):
        read(path)
    graph = read(path, skip_bad_rows=True)
    assert edges_of(graph) == as_dict(ROWS) and graph.counts["bad_rows"] == 1


@pytest.mark.parametrize("row", ["1,2,oops", "1", "1,2"])
def test_a_broken_first_row_is_not_taken_for_a_header_or_title(row, tmp_path):
    with refused("line 1"):
        read(write(tmp_path / "e.csv", f"{row}\n" + lines("{},{},{}", PAIRS)))


def two_sheets(file):
    with pd.ExcelWriter(file) as book:
        frame([(1, 2, 3)]).to_excel(book, sheet_name="old", index=False)
        frame([(1, 2, -1)]).to_excel(book, sheet_name="new", index=False)


@pytest.mark.parametrize(
    ("content", "flag", "options", "rows"),
    [
        ("a;b;1,234\n", "--decimal", {"decimal": ","}, [("a", "b", 1.234)]),
        ("a;b;1,234\n", "--decimal", {"decimal": "."}, [("a", "b", 1234)]),
        (
            "Иван,Пётр,1\n".encode("cp1251"),
            "--encoding",
            {"encoding": "cp1251"},
            [("Иван", "Пётр", 1)],
        ),
        (
            "a,b,1\n#x,#y,-1\n",
            "--comments",
            {"comments": "none"},
            [("a", "b", 1), ("#x", "#y", -1)],
        ),
        ("a,b,1\n#x,#y,-1\n", "--comments", {"comments": "#"}, [("a", "b", 1)]),
        ("src,dst,x,y\n1,2,3,4\n", "--columns", {"columns": "src,dst,y"}, [(1, 2, 4)]),
        ("1 2 5 -1\n2 3 4 1\n", "--columns", {"columns": "1,2,3,4"}, [(1, 2, -5), (2, 3, 4)]),
        (
            "0,1,1\n1,0,1\n1,1,0\n",
            "--format",
            {"format": "matrix"},
            [(0, 1, 1), (0, 2, 1), (1, 2, 1)],
        ),
        ("0,1,1\n1,0,1\n1,1,0\n", "--format", {"format": "edges"}, [(0, 1, 1)]),
        ("a:b:1\n", "--delimiter", {"delimiter": ":"}, [("a", "b", 1)]),
        (saved(two_sheets), "--sheet", {"sheet": "new"}, [(1, 2, -1)]),
    ],
    ids=lambda value: value if isinstance(value, str) and value[0] == "-" else "",
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(content, flag, options, rows, tmp_path):
    path = write(tmp_path / "e", content)
    with refused(flag):
        read(path)
    assert edges_of(read(path, **options)) == as_dict(rows)


@pytest.mark.parametrize(
    ("content", "options"),
    [("x,y\na,b\n", {"header": True}), ("any,thing\nat,all\na,b\n", {"skip_lines": 2})],
)
def test_flags_override_a_guess(content, options, tmp_path):
    assert edges_of(read(write(tmp_path / "e", content), **options)) == as_dict([("a", "b", 1)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("DL\nN=2\nFORMAT = FULLMATRIX\nDATA:\n0 1\n1 0\n", "UCINET DL"),
        ('{"nodes": [], "links": []}', "JSON"),
        (b"\x80\x04\x95payload", "pickle"),
        (FORMS["gzip"][0][:-20], "cut short"),
        (FORMS["parquet"][0][:-20], "Parquet"),
        (FORMS["market"][0].rsplit(b"\n", 2)[0], "promises 7"),
        (FORMS["graphml"][0][:-20], "XML"),
        (FORMS["gml"][0][:-5], "cut short"),
        (FORMS["pajek matrix"][0][:-5], "entries"),
        (FORMS["labelled matrix"][0].replace("1.5", "x"), '"x" is not a number'),
        (FORMS["labelled matrix"][0].rsplit("\n", 2)[0], "matrix"),
        ("a,b,c,\n0,1,-1,a\n1,0,2,b\n-1,2,0,c\n", "labels must come first"),
        (",a,b,c\n,-,-,-\na,0,1,-1\nb,1,0,2\nc,-1,2,0\n", "line [12]|matrix"),
        (saved(lambda file: np.save(file, np.array([{}]))), "pickled"),
        (saved(partial(zipped, {"a.csv": PLAIN, "b.csv": PLAIN})), '"a.csv", "b.csv".*--sheet'),
        (saved(partial(zipped, {"a.zip": FORMS["zip"][0]})), "inside an archive"),
        ("a b {'weight': __import__('os').getpid()}\nb c {'weight': 1}", "an expression"),
        (FORMS["metis"][0].replace("6 7 1", "6 8 1"), "promises 16"),
        (FORMS["labelled matrix"][0] + "eve,1,1,1,1,1,1\n", '"eve" labels only a row'),
        (",a,b,c\na,0,NA,1\nb,NA,0,-1\nc,1,-1,0\n", "no edge"),
        ("", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_what_cannot_be_read_is_refused_by_name(content, message, tmp_path):
    with refused(message):
        read(write(tmp_path / "e", content))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (frame([(1, 2, 1), (2, 3, np.nan)]), "row 2: weight is missing"),
        (frame([(1, 2, np.inf)]), 'row 1: weight "inf"'),
        (frame([(1, None, 1), (1, 2, 1)]), "dst is missing"),
        (frame([(1.5, 2, 1)]), "integer or text"),
        (np.ones((2, 3)), "square"),
        ([1, 2], "tuples of one length"),
    ],
)
def test_bad_objects_are_refused(data, message):
    with refused(message):
        read(data)


def test_graphml_defaults_and_igraph_names_are_used(tmp_path):
    content = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
      <key id="w" for="edge" attr.name="weight" attr.type="double"><default>-2</default></key>
      <key id="n" for="node" attr.name="name" attr.type="string"/><graph edgedefault="undirected">
      <node id="n0"><data key="n">a</data></node><node id="n1"><data key="n">b</data></node>
      <edge source="n0" target="n1"/></graph></graphml>"""
    assert edges_of(read(write(tmp_path / "e", content))) == as_dict([("a", "b", -2)])
