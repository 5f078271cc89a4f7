"""One table of measurements, written in many ways, gives one network or says what is unclear."""

import numpy as np
import pandas as pd
import pytest

from factions import InputError, build_correlation

RNG = np.random.default_rng(0)
VALUES = (50 + 8 * RNG.normal(size=(16, 1)) * [1, -1, 1] + RNG.normal(size=(16, 3)) * 2).round()
VALUES = VALUES.astype(int)
EXPECTED = np.corrcoef(VALUES.T)[np.triu_indices(3, 1)]


def text(top, form="s{0},{1},{2},{3}", values=VALUES, bottom=""):
    rows = (form.format(at + 1, *row) for at, row in enumerate(values))
    return "\n".join([*top.splitlines(), *rows, *bottom.splitlines()]) + "\n"


@pytest.fixture
def build(tmp_path):
    def run(content, **options):
        (tmp_path / "t.csv").write_text(content, "utf-8")
        return build_correlation(tmp_path / "t.csv", **options)

    return run


def names(edges):
    return " ".join(map(str, sorted({*edges.src, *edges.dst})))


def said(edges):
    return " ".join(edges.attrs["notes"])


TABS = "s{0}\t{1}\t{2}\t{3}"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (text("sample,70,52,48"), "48 52 70"),
        (text("Prices,,,\nwhen,7157,672,1956", "2020-01-{0:02},{1},{2},{3}"), "672 1956 7157"),
        (text(",70,52,48", "{0},{1},{2},{3}"), "48 52 70"),
        (text("a\tb\tc", TABS), "a b c"),
        (text("a,b,c"), "a b c"),
        (text("a b c", "{0}0 {1} {2} {3}"), "a b c"),
        (text("70\t52\t48", TABS), "48 52 70"),
        (text("# Constructed from a file\n#SampleID\ta\tb\tc", TABS), "a b c"),
        (text("#id,a,b,c\n#q2:types,numeric,numeric,numeric"), "a b c"),
        (text("#a\tb\tc", TABS), "a b c"),
        (text("#sample,70,52,48"), "48 52 70"),
        (text("#,a,b,c", "{0},{1},{2},{3}"), "a b c"),
        (text("site,a,b,c", 's{0},{1}%,"${2},000.50",{3} kg'), "a b c"),
        (text("site;a;b;c", "s{0};{1}\xa0000,5;{2},0 €;{3}'000"), "a b c"),
        (text("a,b,c", "{1}D+02,{2},{3}"), "a b c"),
    ],
)
def test_what_the_content_shows_is_read_without_a_word(build, content, expected):
    edges = build(content)
    assert (names(edges), said(edges)) == (expected, "")
    assert sorted(edges.weight) == pytest.approx(sorted(EXPECTED))


def with_code(code):
    values = np.vstack([VALUES, [[0, 0, 0]]]).astype(object)
    values[-1] = code
    return text("site,a,b,c", values=values)


TRANSPOSED = pd.DataFrame(VALUES.T, pd.Index([*"abc"], name="gene")).add_prefix("x")


@pytest.mark.parametrize(
    ("content", "cause", "options"),
    [
        (text("Price,Close,Close,Close\nTicker,a,b,c\nDate,,,"), "--skip-lines", {"skip_lines": 1}),
        (text("site,a,b,c\n,mm,1/s,m3"), "header has 2 rows", {}),
        (with_code(-99.99), "--missing=-99.99", {"missing": -99.99}),
        (with_code(999), "--missing=999", {"missing": "999,-1"}),
        (with_code(-1), "--missing=-1", {"missing": [-1]}),
        (with_code("n.d."), "missing", {"missing": "N.D."}),
        (TRANSPOSED.to_csv(), "--transpose", {"transpose": True}),
        (TRANSPOSED.assign(taxonomy="k__Bacteria").to_csv(), "--transpose", {"transpose": True}),
        (text("site,a,b,c,nr", "s{0},{1},{2},{3},{0}"), "--ignore nr", {"ignore": "nr"}),
        (text("a,b,c,lap", "{1},{2},{3},{1}:30"), "--ignore lap", {"ignore": "lap"}),
        (text("a,b,c,group", "{1},{2},{3},{1}"), "--ignore group", {"ignore": [4]}),
    ],
)
def test_what_is_unclear_is_said_with_a_flag_that_works(build, content, cause, options):
    try:
        message = said(build(content, min_shared=3))
    except InputError as error:
        message = error.for_shell
    assert cause in message
    edges = build(content, **options)
    assert names(edges) == "a b c" and edges.weight.tolist() == pytest.approx(EXPECTED)


def test_numbers_that_may_be_names_are_pointed_out(build):
    assert "--header" in said(build(text("strain,70,52,48")))
    assert names(build(text("strain,70,52,48"), header=True)) == "48 52 70"


def test_no_row_of_a_header_that_names_the_columns_alone_gives_them_all(build):
    content = text(",mean,,max\nsite,a,b,a")
    assert names(build(content)) == "max a mean a mean b"


@pytest.mark.parametrize(
    "bottom",
    ["\nYearly\nsite,a,b,c\ny,1,2,3", "\nplace,d,e,f\ny,1,2,3", "Yearly,,,\nsite,a,b,c\ny,1,2,3"],
)
def test_a_second_table_is_refused(build, bottom):
    with pytest.raises(InputError, match=r"line 1[89]: a second table"):
        build(text("site,a,b,c", bottom=bottom))


def test_a_repeated_header_may_start_a_second_table(build):
    assert "line 19" in said(build(text("site,a,b,c", bottom="\nsite,a,b,c\ny,50,50,50")))


@pytest.mark.parametrize("cell", ["<5", "5 g", "5 ± 1"])
def test_a_column_of_numbers_is_never_left_out(build, cell):
    with pytest.raises(InputError, match='in "c"'):
        build(text("site,a,b,c", "s{0},{1},{2},{3} kg", bottom=f"y,1,2,{cell}"))


def test_names_that_differ_invisibly_are_pointed_out(build):
    assert "differ only in" in said(build(text("site,a b,a\xa0b,c")))
