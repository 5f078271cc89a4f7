"""Read votes: rows of voter, item and vote, or a table of voters by items."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.core.errors import InputError, quoted
from factions.core.ids import id_array, number_ids
from factions.core.native import Array
from factions.io.records import vote_codes
from factions.io.tables import limits
from factions.io.tables.options import ReadOptions
from factions.io.tables.reader import LoadedTable, column_named
from factions.io.tables.roles import words

# Without case or punctuation. A name of the first kind settles it, whatever else is there.
VOTERS = (
    "voter voterid icpsr",
    "member memberid legislator legislatorid senator representative mp mpid mep mepid deputy "
    "councillor judge justice justicename person personid country countrycode ccode name",
)
ITEMS = (
    "item itemid rollnumber rcid",
    "rollcall rollcallid roll voteid votenumber bill billid motion division divisionid resolution "
    "resid proposal question issue case caseid measure",
)
VOTES = ("vote castcode", "votes position choice cast ballot option votecast voted decision value")
_WHOLE = re.compile(r"(-?\d+)\.0+")


class Votes(NamedTuple):
    voters: pa.Array
    values: Array  # items by voters
    read_as: str
    meanings: str


def read_votes(table: LoadedTable, options: ReadOptions) -> Votes:
    roles = _roles(table, options)
    return _from_grid(table, options) if roles is None else _from_rows(table, *roles, options)


def _plain(name: str) -> str:
    return "".join(words(name))


def _named(names: list[str], usual: tuple[str, str]) -> list[str]:
    sure, likely = ([name for name in names if _plain(name) in tier.split()] for tier in usual)
    return sure or likely


def _coded(column: pd.Series) -> tuple[Array, list[str]]:
    """A column as places among its distinct texts. A gap is empty, and 14226.0 is 14226."""
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        raise InputError(f"The column {quoted(column.name)} holds lists, not votes.") from None
    texts = [str(value).strip() for value in distinct] + [""] * bool((codes < 0).any())
    # Among 1.1 and 1.10, as sections are numbered, 1.0 is a name.
    if not any("." in text and text != "." and not _WHOLE.fullmatch(text) for text in texts):
        texts = [text.partition(".")[0] or text for text in texts]
    places, merged = pd.factorize(np.array(texts, object))
    return places[codes], list(merged)


def _holds_vote_words(column: pd.Series) -> bool:
    said = [vote_codes.from_word(str(text)) for text in column.head(1_000) if str(text)]
    return 2 * sum(vote is not None for vote in said) > len(said)


def _roles(table: LoadedTable, options: ReadOptions) -> tuple[str, str, str] | None:
    """The columns of voter, item and vote. None for a table of voters by items."""
    frame, names = table.frame, list(table.frame)
    if wanted := options.column_list:
        if len(chosen := [column_named(table, name) for name in wanted]) != len(set(chosen)):
            raise InputError(f"--columns names a column twice, in {quoted(','.join(wanted))}.")
        return chosen[0], chosen[1], chosen[2]
    voter, item, vote = (_named(names, usual) for usual in (VOTERS, ITEMS, VOTES))
    if len(vote) != 1:
        vote = [name for name in vote or names[:50] if _holds_vote_words(frame[name])] or vote
    if not table.has_header and len(names) == 3 and _repeats(frame) and vote in ([], names[2:]):
        return names[0], names[1], names[2]
    if not vote and voter and item and len(names) == 3:
        vote = [name for name in names if name not in voter + item]
    one_row_each = not item and not _named(names, VOTES) and not _repeats(frame)
    if one_row_each or (len(vote) != 1 and not (voter and item)):
        return None
    voter, item = ([name for name in role if name not in vote] for role in (voter, item))
    if len(names) == 3 and len(rest := [n for n in names if n not in voter + item + vote]) == 1:
        voter, item = voter or rest, item or rest
    if len(vote) == 1 and _alike(frame, voter) and _alike(frame, item):
        return voter[0], item[0], vote[0]
    raise _unclear(table)


def _repeats(frame: pd.DataFrame) -> bool:
    return bool(frame.iloc[:, :1].astype(str).duplicated().any())


def _alike(frame: pd.DataFrame, names: list[str]) -> bool:
    """Whether these columns tell the same things apart, as a country and its code do."""
    codes = [_coded(frame[name])[0] for name in names] if len(names) > 1 else []
    return bool(names) and all(np.array_equal(codes[0], other) for other in codes)


def _unclear(table: LoadedTable) -> InputError:
    return InputError(
        f"{table.name}: cannot tell the voter, the item and the vote among its columns "
        f"{', '.join(map(quoted, list(table.frame)[:20]))}. Name them with --columns "
        "VOTER,ITEM,VOTE. Or give each voter one row, which starts with a name of its own."
    )


def _ids(table: LoadedTable, column: str, what: str) -> tuple[Array, list[str]]:
    codes, texts = _coded(table.frame[column])
    if "" in texts:
        row = int((codes == texts.index("")).argmax())
        raise InputError(f"{table.where(row)}: names no {what} in {quoted(column)}. Fix the row.")
    return codes, texts


def _from_rows(table: LoadedTable, voter: str, item: str, vote: str, options: ReadOptions) -> Votes:
    # Voteview numbers the roll calls of each congress and chamber from 1.
    scope = ("congress", "chamber") if _plain(item) == "rollnumber" else ()
    keys = [name for name in table.frame if _plain(name) in scope and name != voter] + [item]
    who, names = _ids(table, voter, "voter")
    what = np.zeros(len(who), np.int64)
    for key in keys:
        codes, texts = _ids(table, key, "item")
        what = pd.factorize(what * len(texts) + codes)[0]
    items = int(what.max(initial=-1)) + 1
    limits.check_correlated(table.name, len(names), "voters")
    limits.check_cells(table.name, len(names), items)

    said, texts = _coded(table.frame[vote])
    known = vote_codes.all_meanings(table.name, texts, options.sign_map, _plain(vote) == "castcode")
    cast = np.array([known[text] for text in texts], float)[said]
    rows = np.flatnonzero(np.isfinite(cast))
    voters, place = number_ids([id_array(names)])
    cells = what[rows], place[who[rows]]
    values = np.full((items, len(names)), np.nan)
    values[cells] = cast[rows]
    if len(clashes := rows[values[cells] != cast[rows]]):
        row = int(clashes[0])
        raise InputError(
            f"{table.where(row)}: {quoted(names[who[row]])} votes {quoted(texts[said[row]])} on "
            f"{quoted(table.frame[item].iloc[row])}, and otherwise in another row. Remove one, or "
            "name a column that tells the items apart, with --columns VOTER,ITEM,VOTE."
        )
    read_as = f"voter={voter}, item={'+'.join(keys)}, vote={vote}"
    return Votes(voters, values, read_as, vote_codes.describe(known))


def _from_grid(table: LoadedTable, options: ReadOptions) -> Votes:
    coded = {name: _coded(column) for name, column in table.frame.items()}
    items = _item_columns(table, coded, options)
    labels = sorted(coded.keys() - items, key=list(coded).index)
    distinct = [name for name in labels if len(coded[name][1]) == len(table.frame)]
    if (labels and not distinct) or len(items) < 2:
        raise _unclear(table)
    found = list({text: None for name in items for text in coded[name][1]})
    known = vote_codes.all_meanings(table.name, found, options.sign_map, False)
    values = np.array([np.array([known[t] for t in coded[n][1]])[coded[n][0]] for n in items])

    if not _named(labels, VOTERS) and (label := next(iter(_named(labels, ITEMS)), None)):
        names, values, read_as = items, values.T, f"items by voters, item={label}"
    elif label := next(iter(_named(distinct, VOTERS) or distinct), None):
        if _named(labels, (VOTERS[0], "")) not in ([], [label]):  # a voter has several rows
            raise _unclear(table)
        names, read_as = _ids(table, label, "voter")[1], f"voters by items, voter={label}"
    else:
        # A file's rows count from 1, and a DataFrame's have its index.
        names = [str(at + (table.lines is not None)) for at in table.frame.index]
        read_as = "voters by items, voters numbered by row"
    if len(set(names)) < len(names):
        raise _unclear(table)
    if others := [name for name in labels if name != label]:
        read_as += f", left out {vote_codes.listed(others)}"
    limits.check_correlated(table.name, len(names), "voters")
    voters, place = number_ids([id_array(names)])
    return Votes(voters, values[:, np.argsort(place)], read_as, vote_codes.describe(known))


def _item_columns(
    table: LoadedTable, coded: dict[str, tuple[Array, list[str]]], options: ReadOptions
) -> list[str]:
    """From the first column of votes to the last, so that an odd one between them is refused."""
    names, rows = list(coded), len(table.frame)
    labels = {*_named(names, VOTERS), *_named(names[:1], ITEMS)}
    labels |= {name for name in names[:1] if len(coded[name][1]) == rows > 3}
    names = [name for name in names if name not in labels]
    # Labels come first, so the later columns show whether votes are words or codes.
    found = {text for name in names[len(names) // 2 :] for text in coded[name][1]}
    known = vote_codes.meanings(found, options.sign_map, False)
    others = {text for name in names for text in coded[name][1]} - found
    known |= vote_codes.meanings(others | {"yes"}, options.sign_map, False)
    # Among codes, any digit looks like a vote, so one of unknown meaning is refused.
    digits = {"-1", *"0123456789"}
    votelike = known.keys() | (digits if known.keys() & digits else set())

    def holds_votes(codes: Array, texts: list[str]) -> bool:
        counts = zip(texts, np.bincount(codes, minlength=len(texts)), strict=True)
        return sum(n if t in votelike else -n for t, n in counts if not vote_codes.is_gap(t)) > 0

    places = [at for at, name in enumerate(names) if holds_votes(*coded[name])]
    if not places:  # unknown codes, which the refusal will list
        return names[(len(names) - 1) // 2 :]
    first, last = places[0], places[-1]
    # At either end, a column with few votes may still hold nothing but what the others hold.
    usual = {text for name in names[first : last + 1] for text in coded[name][1]} | {""}
    while first > 0 and set(coded[names[first - 1]][1]) <= usual:
        first -= 1
    while last + 1 < len(names) and set(coded[names[last + 1]][1]) <= usual:
        last += 1
    return names[first : last + 1]
