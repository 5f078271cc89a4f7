"""What a vote says: yes is 1, no is -1, an abstention is 0, and an absence is NaN."""

import math
from collections.abc import Collection, Iterable

from factions.core.errors import InputError, quoted
from factions.io.tables.roles import words
from factions.io.tables.weights import SignMap, approximate_value, is_number

_WORDS = {
    1.0: "yes,y,yea,yay,aye,for,in favour,in favor,true,guilty,content,ja,oui,pour,si,sí,sim",
    -1.0: "no,n,nay,noe,against,false,not guilty,not content,nein,non,contre,não",
    0.0: "abstain,abstains,abstained,abstaining,abstention,present,enthaltung",
    math.nan: "absent,absence,not voting,did not vote,didn t vote,no vote recorded,nv,excused,"
    "not present,not a member,paired,missing",
}
WORDS = {word: vote for vote, listed in _WORDS.items() for word in listed.split(",")}
GAPS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "."}
VOTEVIEW = {1: 1.0, 2: 1.0, 3: 1.0, 4: -1.0, 5: -1.0, 6: -1.0} | dict.fromkeys(
    (0, 7, 8, 9), math.nan
)


def is_gap(text: str) -> bool:
    return text.strip().casefold() in GAPS


def from_word(text: str) -> float | None:
    return WORDS.get(" ".join(words(text.casefold())))


def meanings(found: Collection[str], signs: SignMap | None, voteview: bool) -> dict[str, float]:
    """Of the values whose meaning is known without the * of --signs."""
    stated = {text: _stated(text, signs) for text in found if signs and signs.listed([text])}
    known = {text: math.nan for text in found if is_gap(text)}
    known |= {text: vote for text in found if (vote := from_word(text)) is not None}
    if "+" in found:  # alone, a dash may as well be a gap
        known |= {"+": 1.0, "-": -1.0}
    known |= stated
    numbers = {
        text: approximate_value(text) for text in found if is_number(text) and text not in known
    }
    codes: dict[int, float] = VOTEVIEW if voteview else {}
    # Beside words or other codes, 0 could be anything.
    if not voteview and all(map(math.isnan, known.values())):
        codes = {1: 1.0, 0: 0.0 if -1 in numbers.values() else -1.0, -1: -1.0}
    usual = {float(code): vote for code, vote in codes.items()}
    return known | {text: usual[code] for text, code in numbers.items() if code in usual}


def all_meanings(
    name: str, found: Collection[str], signs: SignMap | None, voteview: bool
) -> dict[str, float]:
    known = meanings(found, signs, voteview)
    if signs and signs.others is not None:  # but `*=-` makes no vote of an empty cell
        known |= {text: _stated(text, signs) for text in found if not is_gap(text)}
    if unknown := [text for text in found if text not in known]:
        raise InputError(
            f"{name}: cannot tell what the votes {listed(unknown)} mean. It holds {listed(found)}. "
            "Say which are yes, no, abstention and absence, as in --signs '1=+,2=-,3=0,9=drop'."
        )
    return {text: known[text] for text in found}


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
    ordered = sorted(values)
    more = f" and {len(ordered) - most:,} more" * (len(ordered) > most)
    return ", ".join(map(quoted, ordered[:most])) + more
