"""Parse weights as people write them: numbers in any local style, signs, and words."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.core.native import Array

_PAIRS = [
    ("+", "-"), ("positive", "negative"), ("pos", "neg"), ("plus", "minus"), ("trust", "distrust"),
    ("trusts", "distrusts"), ("friend", "foe"), ("friends", "foes"), ("ally", "enemy"),
    ("allies", "enemies"), ("like", "dislike"), ("likes", "dislikes"), ("support", "oppose"),
    ("agree", "disagree"), ("synonym", "antonym"), ("friendly", "hostile"),
    ("friendship", "enmity"), ("friendly", "unfriendly"), ("amicable", "adversarial"),
    ("alliance", "rivalry"), ("allied", "rival"), ("cooperation", "conflict"), ("up", "down"),
    ("cooperative", "conflictual"), ("supports", "opposes"), ("agrees", "disagrees"),
    ("agreement", "disagreement"), ("pro", "con"), ("for", "against"), ("amity", "hostility"),
    ("mutualism", "competition"), ("synergistic", "antagonistic"), ("agonist", "antagonist"),
    ("approve", "disapprove"), ("->", "-|"), ("-->", "--|"),
]  # fmt: skip
SIGNS = {"neutral": 0.0} | {w: s for pair in _PAIRS for w, s in zip(pair, (1.0, -1.0), strict=True)}
# As pathway databases word it: activates, inhibitor, "down-regulates quantity by repression".
_ENDINGS = "(e|es|ed|s|ing|ion|or|ory|er|ive|ement)?"
_EFFECTS = {
    sign: re.compile(rf"({stems}){_ENDINGS}( (activity|quantity|expression)\b.*)?")
    for sign, stems in {
        1.0: "activat|stimulat|induc|induct|promot|enhanc|increas|excit|excitat"
        "|(up|positive|positively)[-_ ]?regulat",
        -1.0: "inhibit|repress|suppress|inactivat|deactivat|decreas"
        "|(down|negative|negatively)[-_ ]?regulat",
    }.items()
}
_NO_VALUE = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?"}
GAPS = _NO_VALUE | {"."}  # in a matrix, or in a table of votes or of measurements
MISSING = _NO_VALUE | {"inf", "-inf", "+inf", "infinity"}  # in a column of weights

_TYPOGRAPHY = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-"))
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def _tidy(text: str) -> str:
    return text.translate(_TYPOGRAPHY).strip().casefold()


@lru_cache(1 << 12)
def _sign(tidy: str) -> float | None:
    effects = (sign for sign, pattern in _EFFECTS.items() if pattern.fullmatch(tidy))
    return SIGNS[tidy] if tidy in SIGNS else next(effects, None)


def is_gap(text: str) -> bool:
    return text.strip().casefold() in GAPS


def is_sign(text: str) -> bool:
    return _sign(_tidy(text)) is not None


def approximate_value(text: str) -> float:
    """Return the value of a number or a sign, taking a comma for a decimal mark."""
    sign = _sign(text := _tidy(text))
    return float(text.replace(",", ".")) if sign is None else sign


@dataclass(frozen=True)
class SignMap:
    """The parsed --signs. A value that it does not list is `others`, or keeps its usual meaning."""

    pairs: tuple[tuple[str | float, float], ...]
    others: float | None
    # In a network, drop and 0 both leave no edge. Among votes, one is absent and one abstains.
    dropped: frozenset[str | float] = frozenset()

    @classmethod
    def of(cls, given: str | Mapping[Any, Any]) -> "SignMap":
        items = (
            [item.rpartition("=")[::2] for item in given.split(",") if item.strip()]
            if isinstance(given, str)
            else [(str(key), str(meaning)) for key, meaning in given.items()]
        )
        meanings: dict[str | float, float] = {}
        for key, meaning in items:
            value = 0.0 if (meaning := _tidy(meaning)) == "drop" else math.nan
            value = approximate_value(meaning) if is_weight(meaning) else value
            if (
                not key.strip()
                or not math.isfinite(value)
                or meanings.setdefault(_key(key), value) != value
            ):
                raise InputError(
                    "`--signs` must give each value once, as +, -, drop or a number, such as "
                    f"'activates=+,2=-,*=drop', not {quoted(given)}."
                )
        if not meanings:
            raise InputError("`--signs` lists no value.")
        others = meanings.pop("*", None)
        dropped = frozenset(_key(key) for key, meaning in items if _tidy(meaning) == "drop")
        return cls(tuple(meanings.items()), others, dropped)

    def listed(self, values: Iterable[str]) -> int:
        """Return how many of the values that --signs lists are among these."""
        return len({key for key, _ in self.pairs} & set(map(_key, set(values))))

    def get(self, text: str) -> float | None:
        return dict(self.pairs).get(_key(text), self.others)

    def drops(self, text: str) -> bool:
        return (_key(text) if self.listed([text]) else "*") in self.dropped

    def of_numbers(self, numbers: Array) -> Array:
        mapped = numbers.copy() if self.others is None else np.full(len(numbers), self.others)
        for key, meaning in self.pairs:
            if isinstance(key, float):
                mapped[numbers == key] = meaning
        return mapped


def _key(text: str) -> str | float:
    return approximate_value(text) if is_number(text) else _tidy(text)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(_tidy(text).replace(",", ".")))


def is_weight(text: str) -> bool:
    return is_number(text) or is_sign(text)


def decimal_mark(values: Iterable[str]) -> str | None:
    """Return the decimal mark that a sample proves, or None: 0,5 proves one and 1,234 does not."""
    numbers = [_tidy(value) for value in values if is_number(value)]
    for mark in ",.":
        if any(mark in number and not _GROUPED[mark].fullmatch(number) for number in numbers):
            return mark
    return None


def parse_weight(text: str, decimal: str | None, stated: bool = False) -> float:
    """Return a weight, or raise ValueError with the rest of the sentence 'weight "x" ...'.

    Thousands are only ever grouped in a file whose decimal mark the user has `stated`.
    """
    text = _tidy(text)
    if (sign := _sign(text)) is not None:
        return sign
    other = "." if decimal == "," else ","
    if _GROUPED[other].fullmatch(text.partition(decimal or ".")[0]):
        if not stated:
            raise ValueError(
                "could have a decimal mark or grouped thousands (say which: `--decimal`)"
            )
        text = text.replace(other, "")
    elif stated and other in text:
        raise ValueError(f'is not a number with the decimal mark "{decimal}"')
    if not _NUMBER.fullmatch(text := text.replace(",", ".")):
        raise ValueError("is not a number" if text else "is empty")
    if not math.isfinite(value := float(text)):
        raise ValueError("is infinite")
    return value


def parse_weights(
    column: pa.Array, decimal: str | None, stated: bool = False, signs: SignMap | None = None
) -> Array:
    """Return a column of text as numbers, with NaN where `parse_weight` would raise."""
    if decimal != "," and signs is None:
        try:
            return column.cast(pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            pass
    encoded = column.fill_null("").dictionary_encode()
    values = np.full(len(encoded.dictionary), np.nan)
    for i, text in enumerate(encoded.dictionary.to_pylist()):
        if signs is not None and (meaning := signs.get(text)) is not None:
            values[i] = meaning
        elif parse_error(text, decimal, stated) is None:
            values[i] = parse_weight(text, decimal, stated)
    return values[encoded.indices.to_numpy()]


def parse_error(text: str, decimal: str | None, stated: bool = False) -> str | None:
    """Return why `parse_weight` refuses a text, or None if it does not."""
    try:
        parse_weight(text, decimal, stated)
    except ValueError as error:
        return str(error)
    return None


def signed(weight: Array, sign: Array) -> Array:
    """Return weights with the signs of another column, and NaN where the two contradict."""
    valid = np.isfinite(sign) & ~((weight < 0) & (sign > 0))
    with np.errstate(invalid="ignore"):
        return np.where(valid, np.abs(weight) * np.sign(sign), np.nan)


def signs_hint(words: str) -> str:
    """Return the advice to add to a bad row's error, if its column holds these words."""
    return f". The column holds {words}: say what they mean with `--signs`" * bool(words)
