"""Notice a second table below the first."""

from itertools import pairwise

from factions.core.errors import InputError, quoted
from factions.io.tables.fields import split_line
from factions.io.tables.headers import Top, ValueTest

# A file with a blank line after every row needs no look at each of them.
MAX_BREAKS = 200


def check_one_table(
    name: str,
    lines: list[bytes],
    breaks: list[int],
    first_line: int,
    top: Top,
    delimiter: str,
    is_value: ValueTest,
) -> list[str]:
    """Refuse a header under a title of its own, and return a warning for any weaker sign.

    `lines` are those below the header, of which the first has the number `first_line`. `breaks`
    has the indices at which the run of full rows is interrupted.
    """
    notes: list[str] = []
    corner = top.header[0] if top.header else ""
    for start, stop in pairwise([*breaks[:MAX_BREAKS], len(lines)]):
        title, blank = None, 0
        for at in range(start, min(stop, start + 20)):
            text = lines[at].decode()
            row = split_line(text, delimiter)
            repeated = text in top.lines[top.titles :]
            if not row or (text.startswith(("#", "%")) and not repeated):
                blank += not row
                continue
            if text in top.lines[: top.titles] or len(row) == 1:
                title = None if text in top.lines else title or (at, row[0])
                continue
            words = not any(map(is_value, row)) and len(set(row)) == len(row) > 2
            if (title and (repeated or (blank and words))) or (blank and words and not repeated):
                at, text = title or (at, text)
                raise InputError(
                    f"{name}, line {first_line + at}: a second table starts here, with "
                    f"{quoted(text)}. Save each table in a file of its own."
                )
            set_apart = blank > 1 and len(breaks) < 4
            if repeated or set_apart or (blank and (title or (top.header and row[0] == corner))):
                notes.append(
                    f"Warning: {name}, line {first_line + (title[0] if title else at)}: a second "
                    "table may start here, and its rows are read with those above. If they do not "
                    "belong together, save each table in a file of its own."
                )
            break
    return notes[:1]
