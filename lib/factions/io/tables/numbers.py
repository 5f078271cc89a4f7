"""Read a column of measurements as it is displayed: 12%, $1,200.50, (3.2), 1 234,5 or 7 kg."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from factions.io.tables.weights import decimal_mark, is_number, parse_weight

_DISPLAYED = re.compile(
    r"""(?P<open>\()? (?P<sign>[+-]?) \s*
        (?P<prefix> [^\w\s\#().,+-]{0,2} | [A-Z]{1,2}\$ | kr\.? | Rs\.?
                  | USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|BRL|MXN|ZAR|KRW )
        \s* (?P<inner_open>\()? (?P<inner_sign>[+-]?)
        (?P<digits> \d{1,3} (?P<mark>[.,' ]) (?:\d{2,3}(?P=mark))* \d{3} (?:(?!(?P=mark))[.,]\d+)?
                  | \d+ (?:[.,]\d*)? | [.,]\d+ )
        (?: (?:[eEdD]|\s*[x\xd7*]\s*10\^) (?P<exponent>[+-]?\d+) )?
        (?P<suffix> [^\d()]{0,12} ) (?P<close>\))?""",
    re.VERBOSE | re.ASCII,
)
# A number with its error, as in 1.5 ± 0.2 or 1.5 (0.2), or with a unit that has a digit.
_ANNOTATED = re.compile(r"[+-]?\d+([.,]\d+)?(\s*(±|\+/-|\().*| [^\W\d]+/?[^\W\d]*\d)")
_MARKS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u200b": "", "\ufeff": ""})
_MULTIPLIERS = {"", "k", "m", "b", "bn"}


class Displayed(NamedTuple):
    """A cell split into its number, with any marks of thousands, and the unit around it."""

    number: str
    prefix: str
    suffix: str

    @property
    def unit(self) -> str:
        return self.prefix + self.suffix.strip()


def split_unit(text: str) -> Displayed | None:
    """Return the parts of a displayed number, or None for any other text."""
    found = _DISPLAYED.fullmatch(unicodedata.normalize("NFKC", text).translate(_MARKS).strip())
    if not found or bool(found["open"] or found["inner_open"]) != bool(found["close"]):
        return None
    # Accountants put a negative number in parentheses.
    negative = found["close"] or "-" in (found["sign"], found["inner_sign"], found["suffix"])
    number = "-" * bool(negative) + re.sub("[' ]", "", found["digits"])
    number += f"e{found['exponent']}" if found["exponent"] else ""
    return Displayed(number, found["prefix"], found["suffix"].removesuffix("-"))


def holds_numbers(texts: list[str]) -> bool:
    """Tell whether the filled cells of a column are numbers in some spelling, and no labels."""
    parts = [split_unit(text) for text in texts]
    numbers = [part for part in parts if part]
    suffixes = {part.suffix.casefold() for part in numbers}
    codes = all(part.number.isdigit() and part.suffix.isalpha() for part in numbers)
    if codes and len(suffixes) > 1 and not suffixes <= _MULTIPLIERS:  # 1A, 1B or 1st, 2nd
        return False
    if any(re.match(r"[ -](jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", s) for s in suffixes):
        return False
    words = [t for t, p in zip(texts, parts, strict=True) if not (p or _ANNOTATED.fullmatch(t))]
    # A few words among many different numbers stand for gaps, as "not detected" does.
    return 2 * len(words) <= len(texts) or len(set(words)) < min(3, len(set(numbers)) - 1)


def grouping_decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that grouped thousands prove: 1,234.5 and 1,234,567 prove a point."""
    for part in filter(None, map(split_unit, texts)):
        if len(marks := re.findall("[.,]", part.number)) > 1:
            return marks[-1] if marks[0] != marks[-1] else ".,"[marks[0] == "."]
    return None


def parse_displayed(texts: list[str], mark: str | None, stated: bool) -> list[float | str]:
    """Return the number in each text, or else what is wrong with it.

    A unit is dropped if the whole column has the same one, since no correlation depends on it.
    """
    parts = [split_unit(text) for text in texts]
    units = Counter(part.unit for part in parts if part)
    usual = max(units, key=units.__getitem__, default="")
    if not stated and (proven := grouping_decimal_mark(texts)):
        mark, stated = proven, True
    mark = mark or decimal_mark(part.number for part in parts if part)

    def parse(part: Displayed | None) -> float | str:
        if part is None or set(part.prefix) & set("<>≤≥"):
            return "is not a number"
        if part.unit != usual and not (is_number(part.number) and set(part.number) <= set("0.,")):
            return "has another unit than the rest of its column"
        try:
            value = parse_weight(part.number, mark, stated)
        except ValueError as error:
            return str(error)
        return value if math.isfinite(value) else "is infinite"

    return [parse(part) for part in parts]
