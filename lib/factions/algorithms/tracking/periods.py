"""Cut time into periods. Rows fall into buckets, and a period is a run of those."""

import calendar
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from factions.core.errors import InputError, flag, quoted
from factions.core.native import Array

MOST_PERIODS = 5_000
# The finest unit of each span, as numpy calls it, and how many of those it has.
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


def span_of(keyword: str, text: str | int) -> tuple[str, int]:
    found = re.fullmatch(r"([1-9]\d{0,5}) ?([yqmwdh]?)", str(text).strip().lower())
    if not found:
        raise InputError(
            f"{flag(keyword)} must be a span such as 1y, 1q, 6m, 2w, 10d or 12h, or a number of "
            f"labels, not {quoted(text)}."
        )
    unit, size = _UNITS[found[2]]
    return unit, size * int(found[1])


@dataclass(frozen=True)
class Ruler:
    """In months, hours, or plain numbers and labels (""). A window of None holds all so far."""

    unit: str
    step: int
    window: int | None

    @classmethod
    def of(cls, every: str | int | None, window: str | int | None, kind: str) -> "Ruler":
        """`kind` is that of the times: "label", "number", "year", or any other for dates."""
        dated = kind not in ("label", "number")

        def span(keyword: str, text: str | int) -> tuple[str, int]:
            unit, size = span_of(keyword, text)
            if kind == "year" and not unit:
                return "M", 12 * size
            if dated != bool(unit):
                wanted = (
                    "a unit, as in 1y or 6m"
                    if dated
                    else "a plain number, as its times are no dates"
                )
                raise InputError(f"{flag(keyword)} {quoted(text)} needs {wanted} for this input.")
            return unit, size

        unit, step = span("every", ("1y" if dated else 1) if every is None else every)
        other, width = (unit, step) if window in (None, "all") else span("window", window or "")
        if other != unit:
            raise InputError(
                "--every and --window must both be in y, q or m, or both in w, d or h."
            )
        return cls(unit, step, None if window == "all" else width)

    @property
    def _grain(self) -> int:
        return math.gcd(self.step, self.window or 0)

    @property
    def _origin(self) -> int:
        """Decades start in a round year, and weeks on Monday."""
        return {"M": -1970 * 12, "h": -72, "": 0}[self.unit]

    def buckets(self, stamps: Array) -> Array:
        if self.unit:
            stamps = (
                stamps.astype("datetime64[s]").astype(f"datetime64[{self.unit}]").astype(np.int64)
            )
        return np.asarray((stamps - self._origin) // self._grain)

    def periods(self, found: Collection[Bucket]) -> list[Period]:
        """A period ends with its step, and its window reaches back from there."""
        labels = sorted((b for b in found if isinstance(b, str)), key=_natural)
        grain = 1 if labels else self._grain
        numbers = range(len(labels)) if labels else sorted(int(bucket) for bucket in found)
        if not numbers:
            return []
        step, width = self.step // grain, math.inf if self.window is None else self.window // grain
        steps = range(numbers[0] // step, numbers[-1] // step + 1)
        if len(steps) > MOST_PERIODS:
            raise InputError(
                f"That would be {len(steps):,} periods, and the limit is {MOST_PERIODS:,}. "
                "Check --time and --time-format, or raise --every."
            )
        periods = []
        for at in steps:
            first, stop = (
                int(max((at + 1) * step - width, min(numbers[0], at * step))),
                (at + 1) * step,
            )
            inside = [number for number in numbers if first <= number < stop]
            if labels:
                own = labels[at * step : stop]
                name = own[0] if len(own) == 1 else f"{own[0]} to {own[-1]}"
                span = " to ".join(dict.fromkeys([labels[inside[0]], labels[inside[-1]]]))
                periods.append(Period(name, [labels[number] for number in inside], span))
            else:
                span = " to ".join(
                    dict.fromkeys([self._name(first * grain), self._name(stop * grain - 1)])
                )
                periods.append(Period(self._name(at * self.step), list(inside), span))
        return periods

    def _name(self, moment: int) -> str:
        if not self.unit:
            return str(moment)
        whole, coarser = (12, "Y") if self.unit == "M" else (24, "D")
        time = np.datetime64(moment + self._origin, self.unit)  # type: ignore[call-overload]
        return str(time.astype(f"datetime64[{coarser}]") if self._grain % whole == 0 else time)


def _natural(label: str) -> tuple[list[str], list[tuple[int, str]], str]:
    """Years first; then numbers by their size, and months, seasons and before/after by name."""
    parts = re.findall(r"\d{1,18}|[^\W\d]+", label.casefold())
    keys = [
        (int(p), "") if p.isdecimal() else (_NAMES[p], "") if p in _NAMES else (0, p) for p in parts
    ]
    return re.findall(r"(?<!\d)[12]\d{3}(?!\d)", label), keys, label
