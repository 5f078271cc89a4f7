"""Recognise, by the widths of its rows, text that is not a plain table of edges."""

import re
from collections.abc import Sequence

from factions.core.errors import InputError
from factions.core.words import first_few
from factions.io.tables.options import SPACES
from factions.io.tables.roles import Sample
from factions.io.tables.weights import approximate_value, is_number, is_weight

# b:-1, or the end of networkx's {'weight': -1}.
_NEIGHBOUR = re.compile(r"[^:]*[^:\d]:-?[\d.]+|-?[\d.]+\}|\d+:-?\d(\.\d+)?")
_KEY = re.compile(r"([^\W\d][\w./ -]*)[:=](?![:/])")


def _whole_numbers(row: Sequence[str]) -> list[int]:
    plain = all(field.isascii() and field.isdigit() and len(field) < 19 for field in row)
    return list(map(int, row)) if plain else []


def declared_rows(name: str, rows: Sample, complete: bool) -> int | None:
    """Return the number of edges if the first row is `vertices [vertices] edges`, or None."""
    if len(rows) < 3 or not 2 <= len(counts := _whole_numbers(rows[0])) <= 3:
        return None
    body, (vertices, *_, edges) = rows[1:], counts
    ids = {field for row in body for field in row[:2]}
    if counts[:-1] != [vertices] * (len(counts) - 1) or len(ids) > vertices:
        if _stands_apart(counts, body):
            raise _may_count(name, rows[0])
        return None
    fits = len(body) in (edges, 2 * edges) if complete else 2 * edges >= len(body)
    if all(len(row) > len(counts) for row in body[:20]):
        # A first row that has lost its weight names two of the vertices.
        return edges if fits or not set(rows[0]) <= ids else None
    if len(counts) == 3:  # as a row, it would be a loop
        return edges if fits else None
    if fits and complete and len(body) > 3 and rows[0][1] not in ids:
        raise _may_count(name, rows[0])
    return None


def _stands_apart(counts: list[int], body: Sample) -> bool:
    """Tell whether three numbers could count the rows below them, and are unlike any of those."""
    if len(counts) < 3 or len(body) < 10 or not all(len(r) > 2 and is_weight(r[2]) for r in body):
        return False
    heaviest = max(abs(approximate_value(row[2])) for row in body)
    sources, targets = (len({row[end] for row in body}) for end in (0, 1))
    return (
        counts[2] > max(5 * heaviest, len(body) / 2)
        and counts[0] >= sources
        and counts[1] >= targets
    )


def _may_count(name: str, row: Sequence[str]) -> InputError:
    return InputError(
        f"{name}: its first line, {' '.join(row)}, may count the vertices and the edges, or be an "
        "edge.",
        "Pass `--skip-lines 1` or `--no-header`.",
    )


def refuse_stanzas(name: str, lines: list[str], rows: Sample) -> None:
    """Refuse lines of the form KEY:VALUE, whose keys come again in the same order."""
    keys = [found[1] if (found := _KEY.match(line)) else "" for line in lines[:200]]
    # Ids may have prefixes, as user:1 has.
    is_table = len(set(map(len, rows))) == 1 and len(rows[0]) > 1 and rows[0][0][-1:] not in ":="
    kinds = list(dict.fromkeys(filter(None, keys)))
    if len(kinds) > 1 and keys[: 2 * len(kinds)] == 2 * kinds and not is_table:
        raise InputError(
            f"{name}: has records of several lines, with the keys {first_few(kinds)}. Save it with "
            "one edge on each row."
        )


def refuse_numbered_header(name: str, rows: Sample) -> None:
    """Refuse a first row 0, 1, 2, which may be pandas' header or an edge of weight 2."""
    if len(rows) > 5 and list(rows[0]) == ["0", "1", "2"] and is_number(rows[1][0]):
        weights = {row[-1] for row in rows[1:]}
        if weights <= {"1", "-1", "0"} or all("." in weight for weight in weights):
            raise InputError(
                f"{name}: its first line may be a header.", "Pass `--header` or `--no-header`."
            )


def refuse_ragged(name: str, header: Sequence[str] | None, rows: Sample, delimiter: str) -> None:
    """Refuse an adjacency list, or names with spaces in a file that spaces separate."""
    widths = {len(row) for row in rows}
    if (
        rows
        and 2 * sum(bool(_NEIGHBOUR.fullmatch(row[-1])) for row in rows) > len(rows)
        and len(widths) > 1
    ):
        raise InputError(
            f"{name}: its rows differ in width and hold weights beside their neighbours, so it "
            "seems to be an adjacency list. Save it with one edge on each row."
        )
    if len(widths | ({len(header)} if header else set())) < 2 or not rows:
        return
    span = f"its rows differ in width, from {min(widths)} to {max(widths)} fields"
    if delimiter == SPACES and (spaced := _with_spaced_names(rows, len(header or ""))):
        raise InputError(
            f"{name}: its names seem to have spaces in them, as in {' '.join(spaced)[:60]!r}, and "
            "spaces also separate the fields. Quote the names, or save it with commas or tabs."
        )
    if len(widths) > 1 and not header and _lists_neighbours(rows, len(widths)):
        raise InputError(
            f"{name}: {span}, and name further vertices, so it seems to be an adjacency list. "
            "Save it with one edge on each row."
        )


def _with_spaced_names(rows: Sample, header_width: int) -> Sequence[str] | None:
    """Return a row with more than two words before its weight, if all rows end in a weight."""
    if header_width > 3 or not all(is_weight(row[-1]) for row in rows):
        return None
    return next((row for row in rows if len(row) > 3 and not is_weight(row[2])), None)


def _lists_neighbours(rows: Sample, widths: int) -> bool:
    vertices = {field for row in rows for field in row[:2]}
    further = [field for row in rows for field in row[2:] if field in vertices]
    beyond = [field for row in rows for field in row[3:]]
    if not all(map(is_number, further)):
        return 3 * sum(not is_number(field) for field in further) >= len(rows)
    # Numbers may be ids by chance, but an optional column of them gives only two widths.
    whole = [field for field in beyond if field.isdigit()]
    return (
        widths > 2
        and 5 * len(whole) >= len(rows)
        and 3 * len(whole) >= len(beyond)
        and 3 * len(further) >= len(whole)
    )
