"""Which columns are taken, and when the reader asks."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factions import InputError, describe, load
from forms import as_dict, edges_of, read, write
from networks import random_edges, refused

ROWS = [("owl", "hen", 1), ("fox", "cat", 1), ("owl", "fox", -1), ("owl", "cat", -1)]
ROWS += [("hen", "fox", -1), ("hen", "cat", -1), ("elk", "owl", 1)]
CODES = {"owl": 20, "hen": 40, "fox": 70, "cat": 90, "elk": 95}


def table(header, template, plus="1", minus="-1"):
    """{n} counts the rows; {a} and {b} are names, {i} and {j} their codes, and {s} the sign."""
    rows = (
        template.format(
            n=n, a=a, b=b, i=CODES[a], j=CODES[b], s=plus if w > 0 else minus, y=2001 + n % 3
        )
        for n, (a, b, w) in enumerate(ROWS, 1)
    )
    return "\n".join(filter(None, [header, *rows])) + "\n"


READ = {
    "a year first": table("jahr,wer,wen,wie", "{y},{a},{b},{s}"),
    "a year first, without a header": table("", "{y} {a} {b} {s}"),
    "a row number first": table("...1,p,q,r", "{n},{a},{b},{s}"),
    "an edge id first": table("edge,left,right,sign", "e{n},{a},{b},{s}"),
    "the relation between": table("", "{a}\t{s}\t{b}"),
    "words between": table("tf,mode,gene", "{a},{s},{b}", "Activation", "Repression"),
    "types beside the ends": table("kind1,sp1,kind2,sp2,w", "bird,{a},bird,{b},{s}"),
    "pathway words": table("a,b,c", "{a},{b},{s}", "up-regulates activity", "down-regulates"),
    "words beside a weight": table("from,to,weight,x", "{a},{b},1,{s}", "friendly", "hostile"),
    "a signed column among others": table("from,to,p,rho", "{a},{b},0.0{n},{s}.0"),
    "twins that describe the ends": table("tf,gene,w,degree_a,degree_b", "{a},{b},{s},{i},{j}"),
    "years as twins": table("wer,wen,w,start_year,end_year", "{a},{b},{s},{y},{y}"),
    "pandas' numbers for a header": table(",0,1,2", "{n},{a},{b},{s}"),
    "r's rows after a filter": table("from to sign", "{n}7 {a} {b} {s}"),
    "a reference after a word": table("", "{a},{b},{s},26005{n}", "Activation", "Repression"),
    "a count line": "5 7\n" + table("", "{a} {b} {s}"),
    "a count line of a matrix": "5 5 7\n" + table("", "{a} {b} {s}"),
}
ASKED = {
    "codes and names": (table("c1,n_a,c2,n_b,w", "{i},{a},{j},{b},{s}"), "--columns"),
    "two pairs of unknown names": (table("p,q,r,s,t", "{a},{i},{b},{j},{s}"), "--columns"),
    "unknown words": (table("", "{a},{b},{s}", "soothes", "vexes"), '"vexes", "soothes".*--signs'),
    "unknown words, unused": (table("from,to,how", "{a},{b},{s}", "warm", "cold"), "how.*--signs"),
    "a correlation beside 1": (table("from,to,weight,r", "{a},{b},1,{s}", ".5", "-.5"), '"r"'),
    "flags": (table("from,to,p,q", "{a},{b},{s}", "TRUE,FALSE", "FALSE,TRUE"), '"q".*--signs'),
    "a named flag": (table("from,to,inhibition", "{a},{b},{s}", "False", "True"), "inhibition"),
    "two signed columns": (table("from,to,p,q", "{a},{b},{s}", "0.5,-2", "-0.5,3"), "--columns"),
    "a database as source": (table("tf,target,w,source", "{a},{b},{s},db{i}"), "tf and target"),
    "one flag": (table("from,to,is_inhibition", "{a},{b},{s}", "0", "1"), "is_inhibition.*--signs"),
    "names with spaces": ("snowy owl hen 1\nhen fox -1\nfox cat 1\n", "spaces in them"),
    "an adjacency list": ("owl,hen,fox,cat\nhen,fox\nfox,cat,elk\ncat,elk\n", "adjacency list"),
    "a numbered one": ("1 2 3 4 5\n2 3\n3 4 5 1\n4 5 2\n5 1\n", "adjacency list"),
    "a doubtful count line": ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n", "--skip-lines 1"),
    "measurements": (
        "gene,t1,t2,t3\n" + "".join(f"g{n},0.{n}1,1.{n}2,-2.{n}\n" for n in range(9)),
        "--columns",
    ),
}


@pytest.mark.parametrize("kind", READ)
def test_the_one_likely_reading_is_taken(kind, tmp_path):
    assert edges_of(load(write(tmp_path / "e", READ[kind]))._graph) == as_dict(ROWS)


@pytest.mark.parametrize("kind", ASKED)
def test_a_doubtful_file_is_refused_with_its_cause(kind, tmp_path):
    with refused(ASKED[kind][1]):
        load(write(tmp_path / "e", ASKED[kind][0]))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (ASKED["unknown words"][0], {"signs": "soothes=+,Vexes=-"}),
        (ASKED["unknown words, unused"][0] + "elk,cat,odd\n", {"signs": "warm=+,cold=-,*=drop"}),
        (ASKED["flags"][0], {"signs": {True: "-", False: "+"}, "columns": "from,to,q"}),
        (table("", "{a} {b} {s}", "1", "2"), {"signs": "2=-"}),
        (table("first,other,how", "{a},{b},{s}", "A", "R"), {"signs": "A=+,R=-"}),
        (table("from,to,weight,sign", "{a},{b},1,{s}", "1.0", "0.0"), {"signs": "0=-"}),
    ],
)
@pytest.mark.parametrize("typed", [False, True])
def test_signs_settles_words_and_codes(content, options, typed, tmp_path):
    data = write(tmp_path / "e", content)
    if typed:
        data = pd.read_csv(
            data, sep="[, ]", engine="python", header=0 if content[0] == "f" else None
        )
    assert edges_of(read(data, **options)) == as_dict(ROWS)


def test_a_hub_without_a_header_keeps_its_column(tmp_path):
    rows = "".join(f"0,{n + 5},{n % 7 - 3.5},{n * 7 % 20}\n" for n in range(60))
    assert describe(write(tmp_path / "e", rows))["degree_max"] == 60


def test_signs_maps_the_codes_and_not_the_weights_beside_them(tmp_path):
    rows = "from,to,weight,art\n" + "".join(
        f"{n},{n + 1},{n % 5 + 1},{n % 2 + 1}\n" for n in range(10)
    )
    assert list(load(write(tmp_path / "e", rows), signs="2=-").edges.weight[:3]) == [1, -2, 3]


def test_a_rare_unknown_word_is_a_bad_row_that_lists_the_others(tmp_path):
    content = table("", "{a},{b},{s}", "activates", "inhibits") + "elk,cat,binds\n"
    with refused(r'line 8: .*"inhibits", "activates", "binds".*--signs'):
        read(write(tmp_path / "e", content))


@pytest.mark.parametrize("signs", ["", "a", "a=maybe", "a=+,A=-", "=+", "a=1e999"])
def test_a_bad_map_of_signs_is_refused(signs):
    with refused("--signs"):
        load("sample:wordnet", signs=signs)


def test_an_unused_column_is_no_obstacle_once_an_edge_is_negative(tmp_path):
    rows = "".join(f"{n},{n + 1},1,-0.5\n" for n in range(2000)) + "0,5,-1,-0.5\n"
    assert describe(write(tmp_path / "e", "from,to,weight,lon\n" + rows))["notes"] == []


def test_skipped_lines_do_not_take_an_equal_row_with_them(tmp_path):
    assert read(write(tmp_path / "e", "3 4\n1 2\n3 4\n"), skip_lines=1).counts["edges"] == 2


DECOYS = {
    "row": lambda rng, n: np.arange(n) + rng.integers(2),
    "year": lambda rng, n: rng.integers(1950, 2020, n),
    "edge id": lambda rng, n: rng.permutation(n),
    "text id": lambda rng, n: [f"e{at}" for at in rng.permutation(n)],
    "count": lambda rng, n: rng.integers(1, 9, n),
    "time": lambda rng, n: rng.integers(10**9, 2 * 10**9, n),
    "p": lambda rng, n: rng.random(n).round(3),
    "residual": lambda rng, n: rng.normal(size=n).round(2),
    "place": lambda rng, n: rng.choice(["north", "south", "east", "west"], n),
    "flag": lambda rng, n: rng.choice(["True", "False"], n),
    "constant": lambda rng, n: [1] * n,
}


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.lists(st.sampled_from(list(DECOYS)), max_size=4), st.booleans())
def test_shuffled_columns_give_the_network_or_a_question(tmp_path_factory, seed, decoys, named):
    rng = np.random.default_rng(seed)
    edges = random_edges(seed, rng.choice([8, 30, 90]), rng.choice([0.3, 0.8]), 0.5, seed % 2)
    edges = edges.round(2).sample(frac=1, random_state=seed) if seed % 3 else edges.round(2)
    if not (edges.weight < 0).any() or len(edges) < 6:
        return
    edges[["src", "dst"]] = edges[["src", "dst"]].map("v{}".format if named else int)
    wide = edges.assign(
        **{f"d{at}": DECOYS[kind](rng, len(edges)) for at, kind in enumerate(decoys)}
    )
    wide = wide[rng.permutation(wide.columns)]
    wide.columns = rng.permutation(["eins", "zwo", "drei", "vier", "fuenf", "sechs", "acht"])[
        : wide.shape[1]
    ]
    wide.to_csv(path := tmp_path_factory.getbasetemp() / "shuffled.csv", index=False)
    try:
        assert edges_of(load(path)._graph) == as_dict(edges.itertuples(index=False))
    except InputError as error:
        assert "--columns" in error.for_shell or "--signs" in error.for_shell
        assert decoys or not named, "nothing here is in doubt"
