"""Check that the column chosen for the ratings holds ratings, and note their scale."""

from typing import NamedTuple

import pyarrow as pa

from factions.core.errors import InputError
from factions.io.edges.columns.evidence import Column
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EdgeColumns, names_a_weight
from factions.io.tables.spellings import spelling_warning_for

# A column that agrees with the item this many times, and always, describes the item.
MIN_REPEATS = 4
# No usual scale of ratings has a larger value.
HIGHEST_RATING = 100


class RatingScale(NamedTuple):
    """The distinct ratings in the first rows, in order, and the warnings that those rows give."""

    values: tuple[float, ...]
    notes: tuple[str, ...]


def check(
    where: str, columns: list[Column], found: EdgeColumns, options: ReadOptions
) -> RatingScale:
    """Return the scale, and refuse a column that describes the item or the user instead."""
    if found.weight is None:
        return RatingScale((), ())
    user, item, rating = columns[found.source], columns[found.target], columns[found.weight]
    ids = (pa.array(sorted(set(column.found)), pa.string()) for column in (user, item))
    notes = list(filter(None, map(spelling_warning_for, ids)))
    others = [
        column
        for column in columns
        if column.at not in found and _could_be_ratings(column) and not _describes(column, item)
    ]
    if others and not (options.columns or options.signs or names_a_weight(rating.name or "")):
        advice = "If {0.label} holds the ratings, pass `--columns {1.key},{2.key},{0.key}`"
        advice = advice.format(others[0], user, item)
        otherwise = f"and otherwise `--columns {user.key},{item.key},{rating.key}`"
        if not rating.holds_weights or _describes(rating, item) or _describes(rating, user):
            raise InputError(
                f"{where}: {rating.label} holds {rating.shown()}, and seems to be a category "
                f"rather than a rating. {advice}, {otherwise}"
            )
        notes.append(
            f"Warning: {rating.label} of {where} is read as the rating. {advice}, {otherwise}"
        )
    scale = () if options.signs else tuple(sorted(set(rating.numbers)))
    return RatingScale(scale, tuple(notes))


def _could_be_ratings(column: Column) -> bool:
    numbers = set(column.numbers)
    return len(numbers) > 1 and max(map(abs, numbers)) <= HIGHEST_RATING and not column.bookkeeping


def _describes(column: Column, ids: Column) -> bool:
    """Tell whether each id has one value in the column, on enough repeats to rule out chance."""
    distinct = len(set(ids.cells))
    pairs = len(set(zip(ids.cells, column.cells, strict=True)))
    return pairs == distinct and len(ids.cells) - distinct >= MIN_REPEATS
