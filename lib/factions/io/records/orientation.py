"""Tell from its labels whether a table has its vertices in the rows or in the columns."""

import re
from collections.abc import Sequence

import numpy as np

from factions.core.errors import quoted
from factions.core.native import Array
from factions.io.tables.roles import VARIABLE_NAMES, words

DATE = re.compile(
    r"X?((1[5-9]|20)\d\d([-/.]?\d\d?([-/.]?\d\d?)?|[ -]?q\d)?|\d\d?[-/.]\d\d?[-/.]\d{2,4})([T ].*)?"
    r"|(\d\d?[ -])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?[ -]\d.*",
    re.IGNORECASE,
)
_VARIABLE = re.compile(
    r"(z?otu|asv|gene|taxon|probe|feature|species|var|variable|ens[a-z]*|ilmn|cg)[ _.-]?\d.*"
    r"|[dkpg]__.*|\d+(_[a-z])?_at",
    re.IGNORECASE,
)
_OBSERVATION = re.compile(
    r"(s|t|samp|sample|subject|patient|obs|site|plot|day|week|time|rep|run|cell|gsm|[sed]rr|ctrl"
    r"|control|treated|tcga)[ _.-]?\d.*",
    re.IGNORECASE,
)
ITEM = re.compile(
    r"(item|bill|vote|rc|roll ?call|roll|motion|res|resolution|a/res|q|question|division|case"
    r"|h\.? ?r|s\.? ?res|[hs]b|b)[ _./#-]*\d.*",
    re.IGNORECASE,
)
VOTER = re.compile(
    r"(voter|member|mp|mep|senator|legislator|judge|person|user|participant)[ _.-]?\d+",
    re.IGNORECASE,
)
_DIGIT = re.compile(r".*\d.*")
# In a table of genes by samples, nearly all the variance lies between the rows.
BETWEEN_ROWS = 0.85


def mostly(pattern: re.Pattern[str], names: Sequence[str]) -> bool:
    """Tell whether most of the first names match a pattern."""
    return 2 * sum(bool(pattern.fullmatch(name)) for name in names[:200]) > len(names[:200])


def variables_in_rows(
    corner: str, rows: Sequence[str], columns: Sequence[str], values: Array
) -> str | None:
    """Return the evidence, in words, that the rows of a table of measurements are its variables.

    `corner` is the name of the column that holds the labels `rows`.
    """
    if mostly(DATE, columns) and not mostly(DATE, rows):
        return f"its columns are named by times, such as {quoted(columns[0])}"
    if not rows or len(set(rows)) < len(rows) or mostly(_VARIABLE, columns):
        return None
    if mostly(_VARIABLE, rows) or VARIABLE_NAMES & set(words(corner)):
        return f"its rows have names of variables, such as {quoted(rows[0])} in {quoted(corner)}"
    if mostly(DATE, rows) or mostly(_OBSERVATION, rows) or _is_counting(rows):
        return None
    if _is_counting(columns) and len(columns) > len(rows):
        return "it has more columns than rows, and only the rows have names"
    if mostly(_OBSERVATION, columns):
        return f"its columns have names of samples, such as {quoted(columns[0])}"
    complete = values[np.isfinite(values).all(1)]
    if min(complete.shape) < 5:
        return None
    scaled = np.log1p(complete) if complete.min() >= 0 else complete / np.abs(complete).max()
    if scaled.mean(1).var() > BETWEEN_ROWS * scaled.var():
        return "its rows differ far more than its columns do"
    return None


def _is_counting(names: Sequence[str]) -> bool:
    numbers = [int(name) for name in names[:200] if name.isdecimal() and len(name) < 19]
    return len(numbers) == len(names[:200]) and set(np.diff(numbers)) <= {1}


def may_have_items_in_rows(rows: Sequence[str], columns: Sequence[str], voter_named: bool) -> bool:
    """Tell whether a table of votes is as likely to have a row for each item as for each voter."""
    if mostly(ITEM, columns) or mostly(DATE, columns) or mostly(VOTER, rows):
        return False
    if mostly(ITEM, rows) or mostly(VOTER, columns):
        return True
    if voter_named:
        return False
    # Items are usually numbered, and people are not.
    return not mostly(_DIGIT, columns) or (mostly(_DIGIT, rows) and len(rows) > len(columns))
