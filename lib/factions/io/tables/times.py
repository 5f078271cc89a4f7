"""When a row happened: as seconds since 1970, or as the label of its period."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.errors import InputError, quoted
from factions.io.tables.weights import is_number

_DAYS = [f"%Y{m}%m{m}%d" for m in "/."] + [
    order.replace(" ", mark) for order in ("%d %m %Y", "%m %d %Y") for mark in "/.-"
]
_DAYS += [order.replace(" ", mark) for order in ("%d %m %y", "%m %d %y") for mark in "/."]
_DAYS += [
    day.replace("b", month) for month in "bB" for day in ("%d %b %Y", "%d-%b-%Y", "%b %d, %Y")
]
_PATTERNS = [day + time for day in _DAYS for time in ("", " %H:%M", " %H:%M:%S")]
_PATTERNS += ["%b %Y", "%B %Y", "%m/%Y", "%Y/%m"]
_ISO = re.compile(r"\d{4}-\d\d(-\d\d([T ].*)?)?")
_QUARTER = re.compile(r"(\d{4})[ -]?Q([1-4])|Q([1-4])[ /-]?(\d{4})", re.IGNORECASE)
KINDS = ("iso", "unix", "year", "quarter", "number", "label")


class TimeParser(NamedTuple):
    """How a column gives times: one of KINDS, or a pattern of strftime."""

    kind: str

    def parse(self, column: pa.Array) -> pa.Array:
        """Text for labels, and otherwise whole numbers. Null where a value is no such time."""
        if pa.types.is_temporal(column.type):
            moments = column.cast(pa.timestamp("s", getattr(column.type, "tz", None)), safe=False)
            return moments.cast(pa.string() if self.kind == "label" else pa.int64())
        if self.kind == "unix":
            with suppress(pa.ArrowInvalid):  # then each value is looked at below
                return _whole(_in_seconds(column.cast(pa.float64(), safe=False).to_numpy(False)))
        encoded = column.cast(pa.string()).dictionary_encode()
        if self.kind == "label":
            return pc.if_else(pc.equal(text := encoded.dictionary_decode(), ""), None, text)
        return self._parsed(encoded.dictionary.to_pandas().str.strip()).take(encoded.indices)

    def parse_error(self, value: object) -> str:
        odd = f"the time {quoted(value)} is not like the others (see --time-format)"
        return odd if value else "no time"

    def _parsed(self, texts: "pd.Series[str]") -> pa.Array:
        if self.kind in ("unix", "year", "number"):
            numbers = pd.to_numeric(texts, errors="coerce").to_numpy(float)
            if self.kind != "year":
                return _whole(_in_seconds(numbers) if self.kind == "unix" else numbers)
            known = (numbers >= 1) & (numbers < 10_000)
            years = (np.where(known, numbers, 1970).astype(np.int64) - 1970).astype("datetime64[Y]")
            return pa.array(years.astype("datetime64[s]").astype(np.int64), mask=~known)
        if self.kind == "quarter":
            texts = texts.map(_first_month)
        elif self.kind == "%Y%m%d":
            texts = texts.str.removesuffix(".0")
        pattern = "ISO8601" if self.kind in ("iso", "quarter") else self.kind
        moments = pd.to_datetime(texts, format=pattern, errors="coerce", utc=True).dt.tz_localize(
            None
        )
        seconds = moments.to_numpy().astype("datetime64[s]")
        missed = np.flatnonzero(np.isnat(seconds))
        seconds[missed] = [_distant_time(text, pattern) for text in texts.iloc[missed]]
        return pa.array(seconds.astype(np.int64), mask=np.isnat(seconds))


def _distant_time(text: str, pattern: str) -> np.datetime64:
    """Parse a time that pandas may refuse because nanoseconds cannot reach it. Others give NaT."""
    with suppress(ValueError, OverflowError):
        if pattern == "ISO8601":
            moment = datetime.fromisoformat(text + {4: "-01-01", 7: "-01"}.get(len(text), ""))
        else:
            moment = datetime.strptime(text, pattern)
        if not pd.Timestamp.min.year < moment.year < pd.Timestamp.max.year:
            moment = moment.astimezone(UTC) if moment.tzinfo else moment
            return np.datetime64(moment.replace(tzinfo=None), "s")
    return np.datetime64("NaT", "s")


def _in_seconds(numbers: np.ndarray) -> np.ndarray:
    """Milliseconds and finer are told by their size: no date before 1973 is taken for them."""
    for _ in range(3):
        numbers = np.where(np.abs(numbers) >= 1e11, numbers / 1000, numbers)
    return numbers


def _whole(numbers: np.ndarray) -> pa.Array:
    known = np.abs(numbers) < 2**53
    return pa.array(np.floor(np.where(known, numbers, 0)).astype(np.int64), mask=~known)


def _first_month(text: str) -> str:
    if not (found := _QUARTER.fullmatch(text)):
        return ""
    return f"{found[1] or found[4]}-{3 * int(found[2] or found[3]) - 2:02}"


def detect_times(where: str, label: str, values: Sequence[str], stated: str | None) -> TimeParser:
    """From a sample. A column whose type is a time shows none, and needs no rule."""
    if stated is not None:
        if stated not in KINDS and "%" not in stated:
            raise InputError(
                f"--time-format must be {', '.join(KINDS)}, or a pattern such as '%d/%m/%Y'."
            )
        try:
            TimeParser(stated).parse(pa.array(["1"]))
        except (ValueError, re.error) as error:
            raise InputError(f"--time-format {quoted(stated)} is no pattern ({error}).") from None
        return TimeParser(stated)
    found = pa.array(sorted({value.strip() for value in values}), pa.string())

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(value)) for value in found.to_pylist()) > len(found)

    def misses(kind: str) -> int:
        return int(TimeParser(kind).parse(found).null_count)

    if not len(found) or (
        most(_ISO.fullmatch) and 2 * misses("iso") < len(found) and not _are_seasons(found)
    ):
        return TimeParser("iso")
    if most(_QUARTER.fullmatch):
        return TimeParser("quarter")
    if most(lambda value: is_number(value) and "," not in value):
        if most(re.compile(r"(1[5-9]|20)\d{6}(\.0)?").fullmatch) and not misses("%Y%m%d"):
            return TimeParser("%Y%m%d")
        middle = pd.to_numeric(found.to_pandas(), errors="coerce").median()
        return TimeParser(
            "year" if 1000 <= middle < 2200 else "unix" if middle >= 1e8 else "number"
        )
    fewest = min(map(misses, _PATTERNS))
    fitting = [
        pattern for pattern in _PATTERNS if 2 * fewest < len(found) and misses(pattern) == fewest
    ]
    if len({pattern.startswith("%m") for pattern in fitting}) > 1:
        raise InputError(
            f"{where}: in {label}, {quoted(found[0])} may have its day or its month first. "
            f"Pass --time-format '{fitting[0]}' or --time-format '{fitting[-1]}'."
        )
    if not fitting and most(re.compile(r"\d+[/.-]\d+[/.-]\d+.*").fullmatch):
        raise InputError(
            f"{where}: {label} has dates such as {quoted(found[0])}. Say how with --time-format."
        )
    return TimeParser(fitting[0] if fitting else "label")


def _are_seasons(found: pa.Array) -> bool:
    """2009-10 and 2010-11 are seasons, not months."""
    texts = found.to_pylist()
    return len(texts) > 1 and all(
        len(t) == 7 and t[:4].isdigit() and t[5:] == f"{(int(t[:4]) + 1) % 100:02}" for t in texts
    )
