"""Divide time into periods.

Each input row falls into one bucket, the longest span that divides both the step and the window. A
period is a run of buckets, so overlapping periods share theirs.
"""

import calendar
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from factions.core.errors import InputError, flag, quoted
from factions.core.native import Array

MAX_PERIODS = 5_000
# For each unit of a span: the numpy unit that it is counted in, and how many of those it has.
_UNITS = {
    "y": ("M", 12),
    "q": ("M", 3),
    "m": ("M", 1),
    "w": ("h", 168),
    "d": ("h", 24),
    "h": ("h", 1),
    "": ("", 1),
}
_NAMES = {
    name.casefold(): at
    for names in (calendar.month_abbr, calendar.month_name)
    for at, name in enumerate(names)
    if name
}
_NAMES |= {"spring": 3, "summer": 6, "autumn": 9, "fall": 9, "winter": 12}
_NAMES |= {
    "before": -1,
    "pre": -1,
    "early": -1,
    "during": 0,
    "mid": 0,
    "after": 1,
    "post": 1,
    "late": 1,
}
Bucket = int | str


class Period(NamedTuple):
    name: str
    buckets: list[Bucket]
    span: str  # in words


def parse_span(keyword: str, text: str | int) -> tuple[str, int]:
    """Parse a span such as 6m into a numpy unit and a count. `keyword` names it in errors."""
    found = re.fullmatch(r"([1-9]\d{0,5}) ?([yqmwdh]?)", str(text).strip().lower())
    if not found:
        raise InputError(
            f"`{flag(keyword)}` must be a span such as 1y, 1q, 6m, 2w, 10d or 12h, or a number of "
            f"labels, not {quoted(text)}."
        )
    unit, size = _UNITS[found[2]]
    return unit, size * int(found[1])


@dataclass(frozen=True)
class TimeGrid:
    """The step and the window of a timeline. A window of None reaches back to the start.

    `unit` is "M" for months, "h" for hours, or "" for plain numbers and labels.
    """

    unit: str
    step: int
    window: int | None

    @classmethod
    def of(cls, every: str | int | None, window: str | int | None, kind: str) -> "TimeGrid":
        """Parse --every and --window for times of a kind: "label", "number", "year" or a date."""
        dated = kind not in ("label", "number")

        def span(keyword: str, text: str | int) -> tuple[str, int]:
            unit, size = parse_span(keyword, text)
            if kind == "year" and not unit:
                return "M", 12 * size
            if dated != bool(unit):
                wanted = (
                    "a unit, as in 1y or 6m"
                    if dated
                    else "a plain number, as its times are no dates"
                )
                raise InputError(f"`{flag(keyword)}` {quoted(text)} needs {wanted} for this input.")
            return unit, size

        unit, step = span("every", ("1y" if dated else 1) if every is None else every)
        other, width = (unit, step) if window in (None, "all") else span("window", window or "")
        if other != unit:
            raise InputError(
                "`--every` and `--window` must both be in y, q or m, or both in w, d or h."
            )
        return cls(unit, step, None if window == "all" else width)

    @property
    def _bucket_size(self) -> int:
        return math.gcd(self.step, self.window or 0)

    @property
    def _origin(self) -> int:
        """Where bucket 0 starts, from 1970: decades start in a round year, weeks on Monday."""
        return {"M": -1970 * 12, "h": -72, "": 0}[self.unit]

    def buckets(self, stamps: Array) -> Array:
        """Return the bucket of each time, given in Unix seconds or as a plain number."""
        if self.unit:
            stamps = (
                stamps.astype("datetime64[s]").astype(f"datetime64[{self.unit}]").astype(np.int64)
            )
        return np.asarray((stamps - self._origin) // self._bucket_size)

    def periods(self, found: Collection[Bucket], with_empty: bool = True) -> list[Period]:
        """Return the periods that cover the buckets found, and `with_empty` those between.

        A period ends where its step ends, and its window reaches back from there.
        """
        labels = sorted((b for b in found if isinstance(b, str)), key=_natural_sort_key)
        bucket_size = 1 if labels else self._bucket_size
        numbers = range(len(labels)) if labels else sorted(int(bucket) for bucket in found)
        if not numbers:
            return []
        step = self.step // bucket_size
        width = math.inf if self.window is None else self.window // bucket_size
        steps: Collection[int] = range(numbers[0] // step, numbers[-1] // step + 1)
        steps = steps if with_empty else sorted({number // step for number in numbers})
        if len(steps) > MAX_PERIODS:
            raise InputError(
                f"That would be {len(steps):,} periods, and the limit is {MAX_PERIODS:,}. "
                "Check `--time` and `--time-format`, or raise `--every`."
            )
        periods = []
        for at in steps:
            first = int(max((at + 1) * step - width, min(numbers[0], at * step)))
            stop = (at + 1) * step
            inside = [number for number in numbers if first <= number < stop]
            if labels:
                own = labels[at * step : stop]
                name = own[0] if len(own) == 1 else f"{own[0]} to {own[-1]}"
                span = " to ".join(dict.fromkeys([labels[inside[0]], labels[inside[-1]]]))
                periods.append(Period(name, [labels[number] for number in inside], span))
            else:
                span = " to ".join(
                    dict.fromkeys(
                        [self._name(first * bucket_size), self._name(stop * bucket_size - 1)]
                    )
                )
                periods.append(Period(self._name(at * self.step), list(inside), span))
        return periods

    def _name(self, moment: int) -> str:
        if not self.unit:
            return str(moment)
        whole, coarser = (12, "Y") if self.unit == "M" else (24, "D")
        time = np.datetime64(moment + self._origin, self.unit)  # type: ignore[call-overload]
        return str(
            time.astype(f"datetime64[{coarser}]") if self._bucket_size % whole == 0 else time
        )


def _natural_sort_key(label: str) -> tuple[list[str], list[tuple[int, str]], str]:
    """Sort labels by year, then by their numbers, months, seasons and words such as "before"."""
    parts = re.findall(r"\d{1,18}|[^\W\d]+", label.casefold())
    keys = [
        (int(p), "") if p.isdecimal() else (_NAMES[p], "") if p in _NAMES else (0, p) for p in parts
    ]
    return re.findall(r"(?<!\d)[12]\d{3}(?!\d)", label), keys, label
