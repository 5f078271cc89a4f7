"""Work out from its first lines how a delimited file is written, once for both engines."""

import re
from dataclasses import dataclass, replace
from typing import Any

from factions.core.errors import InputError
from factions.io.edges.columns.choice import ColumnChoice, choose
from factions.io.edges.text import shapes
from factions.io.edges.text.headers import find_header, header_in_comments
from factions.io.tables import roles as columns
from factions.io.tables.fields import split_line
from factions.io.tables.layout import TextSample, describe_format, usual_width
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import EdgeColumns, Roles, Sample
from factions.io.tables.weights import decimal_mark


@dataclass(frozen=True)
class Dialect:
    """All that is needed to parse any part of a delimited edge list on its own."""

    encoding: str
    delimiter: str
    comments: str
    choice: ColumnChoice
    width: int
    header: tuple[str, ...] | None
    ignored: tuple[str, ...]  # titles and the header, wherever they appear: parts repeat them
    decimal: str | None
    directed: bool | None
    options: ReadOptions
    # Lines to drop by their position, since they look like rows that may come again.
    leading: int = 0
    declared_rows: int | None = None

    @property
    def columns(self) -> EdgeColumns:
        return self.choice.columns

    @property
    def about(self) -> dict[str, Any]:
        """The keyword arguments that its Source takes from it."""
        header, ends = self.header or (), (self.columns.source, self.columns.target)
        return {
            "unsigned_error": self.choice.unsigned_error,
            "notes": self.choice.notes,
            "declared_rows": self.declared_rows,
            "is_finished": True,
            "end_names": tuple(header[at] for at in ends if at < len(header)),
            "time_parser": self.choice.time_parser,
            "rating_scale": self.choice.rating_scale,
        }

    def describe(self) -> str:
        titles = self.leading + len(self.ignored) - (self.header is not None)
        parts = describe_format(self.delimiter, self.encoding, titles, self.header is not None)
        parts += ["decimal commas"] * (self.decimal == ",")
        return ", ".join([*parts, self.choice.describe(self.header)])


def sniff(
    name: str, layout: TextSample, encoding: str, options: ReadOptions, roles: Roles
) -> Dialect:
    """Return the dialect that the first lines of a file show."""
    declared = None
    if options.delimiter is None:
        shapes.refuse_stanzas(name, layout.lines, layout.rows)
    if roles == columns.EDGES and options.skip_lines is None and options.header is None:
        declared = shapes.declared_rows(name, layout.rows, layout.complete)
    if declared is not None:
        counts, lines, rows = layout.lines[0], layout.lines[1:], layout.rows[1:]
        layout = replace(layout, skipped=[counts], lines=lines, rows=rows)
    if options.header is None:
        shapes.refuse_numbered_header(name, layout.rows)
    titles, has_header = find_header(layout, options, roles)
    header, sample = layout.rows[titles] if has_header else None, layout.rows[titles + has_header :]
    width, above = usual_width(sample), layout.lines[: titles + has_header]
    # What stands above the rows is passed over wherever it comes again, as in joined files.
    rowlike = [
        line for line in layout.skipped if len(split_line(line, layout.delimiter)) >= width > 0
    ]
    leading = len(layout.skipped) if rowlike and declared is None and header is None else 0
    ignored = (*layout.skipped[leading:], *above)
    sample = [r for line, r in zip(layout.lines, layout.rows, strict=True) if line not in ignored]
    if header is None and options.header is None and (header := header_in_comments(layout, roles)):
        ignored = (*ignored, layout.leading_comments[-1])
    if header and width == len(header) + 1 and _names_rows(sample, len(header)):
        header = ["", *header]  # R writes no name for its row numbers

    if not sample and not header:
        choice = ColumnChoice(EdgeColumns(0, 1))
    elif max(width, len(header or ())) < 2:
        raise InputError(
            f"{name}: found no separator in {layout.lines[0][:60]!r}. A row is source, target and "
            "weight. If they are there, name what is between them with `--delimiter`."
        )
    else:
        if not options.column_list and roles == columns.EDGES:
            shapes.refuse_ragged(name, header, sample, layout.delimiter)
        usual = (
            sample
            if options.column_list
            else [row[: max(width, len(header or ()), 3)] for row in sample]
        )
        choice = choose(name, header, usual, options, roles, layout.complete)
    found = choice.columns
    if options.column_list:
        width = max(map(len, sample), default=0)
    elif header:
        # Rows wider than their header may be decimal commas, unless commas separate nothing.
        width = width if layout.delimiter != "," and found.weight is not None else 0
    if header:
        header += [f"column {at + 1}" for at in range(len(header), width)]

    weights = [] if found.weight is None else columns.values(sample, found.weight)
    return Dialect(
        encoding,
        layout.delimiter,
        layout.comments,
        choice,
        max(width, len(header or ()), 1 + max(at or 0 for at in (*found, choice.time))),
        tuple(header) if header else None,
        tuple(line for line in ignored if line),
        options.decimal or decimal_mark(weights),
        _direction(name, layout, header, sample, options) if options.directed is None else None,
        options,
        leading,
        declared,
    )


def _names_rows(sample: Sample, named: int) -> bool:
    """Tell whether the first column holds R's row numbers, which have gaps after a filter."""
    firsts = [row[0] for row in sample]
    if firsts[:20] == [str(at + 1) for at in range(len(firsts[:20]))]:
        return True
    return named > 2 and all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts) > 3


def _direction(
    name: str, layout: TextSample, header: list[str] | None, sample: Sample, options: ReadOptions
) -> bool | None:
    if layout.leading_comments and (
        konect := re.match(r"%\s*(a?sym|bip)\b", layout.leading_comments[0])
    ):
        if konect[1] == "bip" and not options.two_mode:
            raise InputError(
                f"{name}: KONECT numbers the two halves of a bipartite network alike, so equal ids "
                "are different vertices. Pass `--two-mode`."
            )
        return None if konect[1] == "bip" else konect[1] == "asym"
    return columns.stated_direction(name, header or [], sample)
