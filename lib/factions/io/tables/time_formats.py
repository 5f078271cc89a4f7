"""Work out from a sample how a column writes its times."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.core.errors import InputError, quoted
from factions.io.tables.spellings import normalize_whole_number
from factions.io.tables.times import COMPACT, FIRST_YEAR, ISO_DAY, KINDS, QUARTER, TimeParser
from factions.io.tables.weights import is_number

_DAYS = [f"%Y{mark}%m{mark}%d" for mark in "/."]
_DAYS += [order.replace(" ", mark) for order in ("%d %m %Y", "%m %d %Y") for mark in "/.-"]
_DAYS += [order.replace(" ", mark) for order in ("%d %m %y", "%m %d %y") for mark in "/."]
_DAYS += ["%d-%b-%y", "%d %b %y", "%d%b%y", "%d/%b/%y", "%b %d, %y"]
_TIMES = ("", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p")
_PATTERNS = [day + time for day in _DAYS for time in _TIMES] + ["%m/%Y", "%Y/%m", "%b-%y"]
_ISO = re.compile(r"\d{4}-\d\d(-\d\d([T ].*)?)?")
_YEAR = r"(?<!\d)(1[5-9]|2[01])\d\d(?!\d)"
_DAY = rf"(\d+[/.-]\d+[/.-]\d+|\d\d?\.? ?(de )?[^\W\d]{{3,}}\.?,? (de )?{_YEAR})"
# Gephi's <[2001, 2003]>, a range of a database, or two whole dates.
_INTERVAL = re.compile(rf"<?[\[(].*\d.*[,;].*[\])]>?|{_DAY}.*[^\d/.:-].*{_DAY}.*|{_DAY}/{_DAY}")
_DATE_LIKE = re.compile(rf"{_YEAR}|\d:\d\d|\d+[/.-]\d+[/.-]\d+|(?<!\d)(19|20)\d{{6}}")
# Excel's numbers for the years from 1954 to 2064.
_EXCEL_DAYS = 20_000, 60_000


def detect_times(where: str, label: str, values: Sequence[str], stated: str | None) -> TimeParser:
    """Return the parser for a column, of which `values` is a sample and `label` the name.

    A column whose type is a time gives no sample, and any parser reads it.
    """
    found = sorted({" ".join(value.split()) for value in values})
    parser = _inferred(f"{where}: {label}", found) if stated is None else _stated(stated)
    if "%y" in parser.kind and " from " not in (stated or "") and found:
        found = [value for value in found if not ISO_DAY.fullmatch(value)] or found
        seconds = parser.parse(pa.array(found)).fill_null(0)[0].as_py()
        return parser._replace(
            warning=f"Warning: {label} gives no century, so its years are taken to lie from "
            f"{FIRST_YEAR} to {FIRST_YEAR + 99}, and {quoted(found[0])} is "
            f"{np.datetime64(seconds, 's').astype('datetime64[D]')}. For another order or century, "
            f"pass a pattern such as --time-format '{parser.kind} from 1900'."
        )
    return parser


def _stated(stated: str) -> TimeParser:
    """Return the parser that --time-format names, perhaps with " from YEAR" for its %y."""
    kind, first_year = stated, FIRST_YEAR
    if found := re.fullmatch(r"(.*%y.*) from (\d{4})", stated):
        kind, first_year = found[1], int(found[2])
    if kind not in KINDS and "%" not in kind:
        raise InputError(
            f"`--time-format` must be {', '.join(KINDS)}, or a pattern such as '%d/%m/%Y'."
        )
    try:
        TimeParser(kind).parse(pa.array(["1"]))
    except (ValueError, re.error) as error:
        raise InputError(f"`--time-format` {quoted(stated)} is no pattern ({error}).") from None
    return TimeParser(kind, first_year)


def _most(test: Callable[[str], object], found: list[str]) -> bool:
    return 2 * sum(bool(test(value)) for value in found) > len(found)


def _misses(kind: str, found: list[str]) -> int:
    return int(TimeParser(kind).parse(pa.array(found, pa.string())).null_count)


def _inferred(column: str, found: list[str]) -> TimeParser:
    def fits(kind: str) -> bool:
        return 2 * _misses(kind, found) < len(found)

    if not found:
        return TimeParser("iso")
    if _most(_INTERVAL.fullmatch, found):
        raise InputError(
            f"{column} holds intervals, such as {quoted(found[0])}, but `--time` needs one time "
            "for each row. Give each edge a row for each period in which it holds, or pass "
            "`--time-format label` to make each distinct interval a period."
        )
    if _are_seasons(found):
        return TimeParser("label")
    others = [value for value in found if not ISO_DAY.fullmatch(value)]
    if 0 < len(others) < len(found) and all(re.search(_DAY, value) for value in others):
        if not _misses("words", others):
            return TimeParser("words")
        if (by_pattern := _by_pattern(column, others)) is not None:
            return by_pattern._replace(warning=_half_converted(column, found, others, by_pattern))
    if _most(_ISO.fullmatch, found) and fits("iso"):
        return TimeParser("iso")
    if _most(QUARTER.fullmatch, found):
        return TimeParser("quarter")
    if _most(_is_compact, found) and not _misses("compact", list(filter(_is_compact, found))):
        two_ways = len(found[0]) == 6 and not _misses("%y%m%d", found)
        warning = (
            f"Warning: {column} is read as years and months, but {quoted(found[0])} may be a day "
            "without its century. Pass --time-format '%Y%m' or --time-format '%y%m%d'."
        )
        return TimeParser("compact", warning=warning if two_ways else None)
    if _most(is_number, found) and (numeric := _numeric(column, found)):
        return numeric
    if fits("words"):
        return TimeParser("words")
    return _by_pattern(column, found) or _labels(column, found)


def _half_converted(
    column: str, found: list[str], others: list[str], parser: TimeParser
) -> str | None:
    """Warn if the ISO dates are just those that a spreadsheet could read the other way round."""
    iso = [value for value in found if ISO_DAY.fullmatch(value)]
    days = pc.day(parser.parse(pa.array(others)).cast(pa.timestamp("s"))).drop_null().to_pylist()
    if max(int(value[8:10]) for value in iso) > 12 or min(days) <= 12:
        return None
    return (
        f"Warning: in {column}, only the dates up to the 12th are written as {quoted(iso[0])} is. "
        "A spreadsheet may have converted those and swapped their days and months. Check them."
    )


def _is_compact(text: str) -> bool:
    text = normalize_whole_number(text)
    # With ten or more digits, a number that starts with 15 to 18 is a Unix time of our years.
    century = "1[5-9]|20" if len(text) == 8 else "19|20"
    fitting = not text.isdigit() or len(text) in (6, 8, 10, 12, 14, 17)
    return bool(fitting and re.match(century, text) and COMPACT.fullmatch(text))


def _numeric(column: str, found: list[str]) -> TimeParser | None:
    numbers = pd.to_numeric(pd.Series(found).str.replace(",", "."), errors="coerce")
    middle = numbers.median()
    if _EXCEL_DAYS[0] <= numbers.min() and numbers.max() < _EXCEL_DAYS[1]:
        day = np.datetime64("1899-12-30") + int(middle)
        return TimeParser(
            "excel",
            warning=f"Warning: {column} is read as Excel's serial dates, in which {middle:.0f} is "
            f"{day}. Pass --time-format excel if it is, and otherwise --time-format number.",
        )
    if _most(lambda value: "," in value, found):
        return None
    if 1000 <= middle < 2200 or middle >= 1e8:
        return TimeParser("year" if middle < 2200 else "unix")
    warning = (
        f"Warning: {column} is read as plain numbers. If {quoted(found[0])} is a date, say how it "
        "is written, as with --time-format '%y%m%d' or --time-format unix."
    )
    return TimeParser("number", warning=warning if middle >= 10_000 else None)


def _by_pattern(column: str, found: list[str]) -> TimeParser | None:
    """Return the pattern that fits most values, and refuse two that fit equally well."""

    def fits_some(pattern: str) -> bool:
        for value in found[:: 1 + len(found) // 5]:
            with suppress(ValueError):
                return bool(datetime.strptime(value, pattern))
        return False

    misses = {pattern: _misses(pattern, found) for pattern in filter(fits_some, _PATTERNS)}
    fewest = min(misses.values(), default=len(found))
    fitting = [pattern for pattern in misses if misses[pattern] == fewest < len(found) / 2]
    if len({pattern.startswith("%m") for pattern in fitting}) > 1:
        raise InputError(
            f"{column} has dates such as {quoted(found[0])}, which may have its day or its month "
            f"first. Pass `--time-format '{fitting[0]}'` or `--time-format '{fitting[-1]}'`."
        )
    return TimeParser(fitting[0]) if fitting else None


def _labels(column: str, found: list[str]) -> TimeParser:
    """Return the parser for labels of periods, with a refusal or a warning if they look dated."""
    if _most(re.compile(_DAY).match, found):
        raise InputError(
            f"{column} has dates such as {quoted(found[0])}. Say how they are written with "
            "`--time-format`, or pass `--time-format label` to make each distinct one a period."
        )
    if dated := next(filter(_DATE_LIKE.search, found), None):
        return TimeParser(
            "label",
            warning=f"Warning: {column} is read as labels, so each distinct value is a period, "
            f"but {quoted(dated)} looks like a date or an interval. Say how it is written with "
            "--time-format, or pass --time-format label.",
        )
    return TimeParser("label")


def _are_seasons(found: list[str]) -> bool:
    """Tell whether values such as 2009-10 and 2010-11 are seasons, and not months."""
    return len(found) > 1 and all(
        len(t) == 7 and t[:4].isdigit() and t[5:] == f"{(int(t[:4]) + 1) % 100:02}" for t in found
    )
