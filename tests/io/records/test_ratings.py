import pandas as pd
import pytest

from factions import InputError, build_ratings

FRIENDS = pd.DataFrame({"src": [1, 3], "dst": [2, 4]})


@pytest.fixture
def build(tmp_path):
    def run(form, low=1, high=5, **options):
        cells = [(u, i, high if (u > 2) == i % 2 else low) for u in range(1, 5) for i in range(6)]
        rows = [form.format(user, item, rating, item % 3) for user, item, rating in cells]
        (tmp_path / "r.dat").write_text("\n".join(rows))
        edges = build_ratings(FRIENDS, tmp_path / "r.dat", **options)
        return edges.attrs["negative"], " ".join(edges.attrs["notes"])

    return run


@pytest.mark.parametrize("form", ["{0}::{1}::{2}::978300760", "{0}::Film {1}, The::{2}"])
def test_double_colons_separate_fields(build, form):
    assert build(form) == build(form, columns="1,2,3", delimiter="::") == (4, "")


@pytest.mark.parametrize("form", ["{0},{1},{3},{2}", "{0},{1},kind{3},{2},2011-03-04"])
def test_a_category_before_the_rating_is_refused(build, form):
    with pytest.raises(InputError, match="columns='1,2,4'"):
        build(form)
    assert build(form, columns="1,2,4") == (4, "")


def test_a_category_after_the_rating_is_passed_over(build):
    assert build("{0},{1},{2},{3}") == (4, "")


@pytest.mark.parametrize(("high", "advice"), [(1, 0.5), (100, 25)])
def test_a_scale_that_the_threshold_does_not_suit_is_warned_of(build, high, advice):
    assert f"--threshold {advice}" in build("{0},{1},{2}", 0, high)[1]
    assert build("{0},{1},{2}", 0, high, threshold=advice) == (4, "")
