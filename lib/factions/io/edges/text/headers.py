"""Tell the titles and the header of an edge list from its first rows of data.

In doubt, a first row of words is an edge here, since to take it for a header would lose it without
a word. In the tables of `io.tables.headers`, which nearly always have a header, it is the header.
"""

from factions.io.edges.columns.differences import split_difference
from factions.io.tables import roles as columns
from factions.io.tables.fields import split_line
from factions.io.tables.layout import MAX_TITLE_LINES, TextSample, usual_width
from factions.io.tables.options import SPACES, ReadOptions
from factions.io.tables.roles import Roles, Sample
from factions.io.tables.weights import MISSING, is_number, is_weight


def find_header(layout: TextSample, options: ReadOptions, roles: Roles) -> tuple[int, bool]:
    """Return the number of title rows, and whether a header follows them."""
    rows, wanted = layout.rows, options.column_list or []
    wanted += [str(options.time)] * (options.time is not None)
    reach = MAX_TITLE_LINES if options.skip_lines is None else 0
    for at, row in enumerate(rows[: reach + 1]):
        if at == 0 and options.header is None and _is_header_by_values(row, rows[1:], options):
            return 0, True
        if _is_data(row, rows[at + 1 :]) and not _names_columns(row, wanted):
            break
        fits = len(row) + 1 >= usual_width(rows[at + 1 :]) and len(row) > 1
        known = _names_columns(row, wanted) or _is_known_header(row, rows[at + 1 :], roles)
        if fits and known and options.header is not False:
            return at, True
    titles = 0
    while titles < min(reach, len(rows) - 1) and _is_title(rows[titles], rows[titles + 1 :]):
        titles += 1
    if options.header is not None or not rows:
        return titles, bool(options.header and rows)
    return titles, _differs_from_rows(rows[titles], rows[titles + 1 :])


def _is_header_by_values(row: list[str], later: Sample, options: ReadOptions) -> bool:
    """Tell whether a row is pandas' 0, 1, 2, or names a column of words that --signs lists."""
    named = [field for field in row if field]
    if len(row) > 2 and named == [str(at) for at in range(len(named))] and later:
        return not row[0] or not any(is_number(other[0]) for other in later)
    signs = options.sign_map
    if signs is None or _recurs(row, later) or any(map(is_weight, row)) or signs.listed(row):
        return False
    below = [columns.values(later, at) for at in range(len(row))]
    return any(signs.listed(found) and row[at] not in found for at, found in enumerate(below))


def _names_columns(row: list[str], wanted: list[str]) -> bool:
    names = {name.casefold() for name in wanted if not name.isdigit()}
    at = {field.casefold(): at for at, field in enumerate(row)}
    return bool(names) and all(name in at or split_difference(name, at.get) for name in names)


def _is_data(row: list[str], later: Sample) -> bool:
    return len(row) == usual_width(later) and len(row) > 1 and is_number(row[-1])


def _recurs(row: list[str], later: Sample) -> bool:
    return bool({field for other in later for field in other[:2]} & set(row[:2]))


def _is_known_header(row: list[str], later: Sample, roles: Roles) -> bool:
    others = [other for other in later if other != row]
    if any(map(is_number, row)):
        return False
    if not columns.names_both_ends(row, roles):
        return _has_paired_names(row, others)
    # `u,v` may be an edge, and `Data from here to there` a title.
    prose = len(row) > usual_width(later) > 0
    lone_letters = len(row[0]) == 1 and len(row) == 2 and _recurs(row, others)
    return not lone_letters and not (prose and _differs_from_rows(list(later[0]), later[1:]))


def _has_paired_names(row: list[str], later: Sample) -> bool:
    """Tell whether a row has names such as gene_a and gene_b, unlike the vertices below it."""
    stems = [row[a][:3].casefold() for a, b in columns.paired_names(row[:30])]
    below = {field.casefold() for other in later for field in other}
    alike = any(field.startswith(stem) for stem in stems for field in below)
    return bool(later and stems) and min(map(len, row)) > 3 and not alike


def _is_title(row: list[str], later: Sample) -> bool:
    """Tell whether a row is prose above the table. One that may be a broken edge is not."""
    width = usual_width(later)
    if row == [str(len(later))] or row == [str(len({f for other in later for f in other[:2]}))]:
        return width > 1  # it counts the edges, or the vertices
    if all(map(is_number, row)) or _recurs(row, later):
        return False
    if len(row) == 1:
        return width > 1
    above_header = len(row) != len(later[0]) and _differs_from_rows(list(later[0]), later[1:])
    name_columns = len(row) > width + 1 and not is_weight(row[2])
    return above_header or name_columns


def _differs_from_rows(row: list[str], later: Sample) -> bool:
    """Tell whether a row has words above columns of numbers or signs, as a header does."""
    if len(row) < 2 or any(map(is_number, row)) or _recurs(row, later):
        return False
    numeric = [
        at
        for at in range(len(row))
        if (found := columns.values(later, at)) and 2 * sum(map(is_weight, found)) > len(found)
    ]
    # A sign among signs is a value, but "inhibition" may head a column of flags.
    signed = any(
        is_weight(row[at])
        for at in numeric
        if not row[at].isalpha() or not all(map(is_number, columns.values(later, at)))
    )
    return not signed and any(row[at].casefold() not in MISSING for at in numeric)


def header_in_comments(layout: TextSample, roles: Roles) -> list[str] | None:
    """Return the names in the last comment above the rows, where SNAP and numpy put them."""
    for comment_line in layout.leading_comments[-1:]:
        for delimiter in (layout.delimiter, SPACES, ","):
            row = split_line(comment_line.lstrip(" \t" + layout.comments), delimiter)
            if len(row) == usual_width(layout.rows) and _is_known_header(row, [], roles):
                return row
    return None
