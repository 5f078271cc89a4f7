"""Translate votes to numbers: yes is 1, no is -1, an abstention is 0, and an absence is NaN."""

import math
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from factions.core.errors import InputError
from factions.core.words import first_few
from factions.io.tables.roles import words
from factions.io.tables.weights import SignMap, approximate_value, is_gap, is_number

_WORDS = {
    1.0: "yes,y,yea,yay,aye,for,in favour,in favor,true,guilty,content,ja,oui,pour,si,sí,sim",
    -1.0: "no,n,nay,noe,against,false,not guilty,not content,nein,non,contre,não",
    0.0: "abstain,abstains,abstained,abstaining,abstention,present,enthaltung",
    math.nan: "absent,absence,not voting,did not vote,didn t vote,no vote recorded,nv,excused,"
    "not present,not a member,paired,missing",
}
WORDS = {word: vote for vote, listed in _WORDS.items() for word in listed.split(",")}
VOTEVIEW = {1: 1.0, 2: 1.0, 3: 1.0, 4: -1.0, 5: -1.0, 6: -1.0} | dict.fromkeys(
    (0, 7, 8, 9), math.nan
)


def from_word(text: str) -> float | None:
    return WORDS.get(" ".join(words(text.casefold())))


def is_vote(text: str, signs: SignMap | None) -> bool:
    """Tell whether a cell could be a vote: a number, a known word, or a word that --signs lists."""
    listed_word = signs is not None and signs.listed([text]) > 0
    return is_number(text) or from_word(text) is not None or text in ("+", "-") or listed_word


class VoteCodes(NamedTuple):
    """What the user and the column's name say about the meaning of the cells."""

    signs: SignMap | None
    missing: list[str]
    voteview: bool = False
    signed: bool = False  # whether no is -1, even if nobody says it

    def is_gap(self, text: str) -> bool:
        return is_gap(text) or _value(text) in map(_value, self.missing)

    def known(self, found: Collection[str]) -> dict[str, float]:
        """Return the votes for those of the texts whose meaning needs no `*` in --signs."""
        known = {text: vote for text in found if (vote := from_word(text)) is not None}
        if "+" in found:  # alone, a dash may as well be a gap
            known |= {"+": 1.0, "-": -1.0}
        known |= {text: math.nan for text in found if self.is_gap(text)}
        if signs := self.signs:
            known |= {text: _stated(text, signs) for text in found if signs.listed([text])}
        numbers = {t: approximate_value(t) for t in found if is_number(t) and t not in known}
        codes: dict[int, float] = VOTEVIEW if self.voteview else {}
        # Beside words or other codes, 0 could be anything.
        if not self.voteview and all(map(math.isnan, known.values())):
            codes = {1: 1.0, 0: 0.0 if self.signed or -1 in numbers.values() else -1.0, -1: -1.0}
        usual = {float(code): vote for code, vote in codes.items()}
        return known | {text: usual[code] for text, code in numbers.items() if code in usual}

    def meanings(
        self, found: Collection[str], locate: Callable[[list[str]], tuple[str, str]]
    ) -> dict[str, float]:
        """Return the vote for each text, or refuse those that have no known meaning.

        `locate` says where such texts first occur, and gives any further advice.
        """
        known = self.known(found)
        if self.signs and self.signs.others is not None:  # `*=-` makes no vote of an empty cell
            known |= {text: _stated(text, self.signs) for text in found if not self.is_gap(text)}
        if unknown := [text for text in found if text not in known]:
            where, advice = locate(unknown)
            raise InputError(
                f"{where}: cannot tell what the votes {listed(unknown)} mean. The table holds "
                f"{listed(found)}. Say which are yes, no, abstention and absence, as in "
                "`--signs '1=+,2=-,3=0,9=drop'`, or name a code for an absence with "
                f"`--missing`.{advice}"
            )
        return {text: known[text] for text in found}


def _value(text: str) -> str | float:
    return approximate_value(text) if is_number(text) else text.strip().casefold()


def _stated(text: str, signs: SignMap) -> float:
    vote = signs.get(text)
    return math.nan if vote is None or signs.drops(text) else vote


def describe(known: dict[str, float]) -> str:
    kinds: dict[str, list[str]] = {"yes": [], "no": [], "abstention": [], "absent": []}
    for text, vote in known.items():
        kind = "yes" if vote > 0 else "no" if vote < 0 else "abstention" if vote == 0 else "absent"
        kinds[kind].append(text)
    return "; ".join(f"{kind} is {listed(texts)}" for kind, texts in kinds.items() if texts)


def listed(values: Iterable[str], most: int = 12) -> str:
    return first_few(sorted(values), most)
