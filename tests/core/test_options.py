from dataclasses import dataclass
from typing import Literal

import pytest

from factions.core.options import Options, declarations, option, passed_on
from networks import refused


@dataclass(frozen=True)
class Walk(Options):
    steps: int | Literal["all"] = option(3, "Steps.", least=1, most=9)
    jump: float | None = option(None, "Chance of a jump.", most=1)


@dataclass(frozen=True)
class LazyWalk(Walk):
    rests: tuple[int, ...] = option((), "Rests.", least=2, passed_on=False)
    order: str = option("first", "Order.", choices=("first", "last"))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"steps": 0}, "--steps must be a whole number of at least 1, not 0"),
        ({"steps": 10}, "at most 9"),
        ({"steps": None}, "not None"),
        ({"steps": True}, "not True"),
        ({"jump": float("nan")}, "from 0 to 1"),
        ({"rests": (2, 1)}, "at least 2, not 1"),
        ({"order": "any"}, "one of first, last"),
    ],
)
def test_a_value_out_of_its_declared_bounds_is_refused(keywords, message):
    with refused(message):
        LazyWalk(**keywords)


def test_a_class_takes_its_own_keywords_and_lists_its_own_options_first():
    assert Walk.of({"steps": "all", "jump": 1, "order": "any"}) == Walk("all", 1)
    assert list(declarations(LazyWalk)) == ["rests", "order", "steps", "jump"]


def test_options_that_are_passed_on_name_their_owners_and_have_no_default():
    options = passed_on({"walk": Walk, "lazy": LazyWalk})
    assert {name: (o.default, o.description) for name, o in options.items()} == {
        "steps": (None, "For walk, lazy: Steps."),
        "jump": (None, "For walk, lazy: Chance of a jump."),
        "order": (None, "For lazy: Order."),
    }
