"""Limits on input, well above real use. Past them a reader refuses at once (docs/input.md)."""

from factions.core.errors import InputError

LINE_BYTES = 1 << 20
NESTING = 100
DENSE_VERTICES = 10_000
SHEET_ROWS = 1 << 20
# The size of a file that is parsed whole, as all but edge lists and Parquet are.
WHOLE_FILE_BYTES = 1 << 30
# Compressed input may always unpack to the first, and beyond it to the second times its own size.
# Edge lists shrink 3 to 10 times; a file made to exhaust memory, a thousand times.
UNPACKED_BYTES, UNPACKED_RATIO = 1 << 28, 100
# The rows times the columns of a table that is held whole.
TABLE_CELLS = 100_000_000
# The number of voters or variables. Every pair is tested, and all 50 million may be kept.
CORRELATED = 10_000


def check_unpacked(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(UNPACKED_BYTES, UNPACKED_RATIO * packed):
        raise InputError(
            f"{name}: unpacks to over {UNPACKED_BYTES >> 20} MiB and over {UNPACKED_RATIO} times "
            "its size, which is the limit. If you trust the file, unpack it first."
        )


def check_whole_file(name: str, size: int) -> None:
    if size > WHOLE_FILE_BYTES:
        raise InputError(
            f"{name}: this format is read whole, up to a limit of {WHOLE_FILE_BYTES >> 30} GiB. "
            "Save the network as an edge list or as Parquet."
        )


def check_dense(name: str, vertices: int) -> None:
    if vertices > DENSE_VERTICES:
        raise InputError(
            f"{name}: a dense matrix of {vertices:,} vertices is over the limit of "
            f"{DENSE_VERTICES:,}. Save the network as an edge list."
        )


def check_nesting(name: str, depth: int) -> None:
    if depth > NESTING:
        raise InputError(f"{name}: nested deeper than the limit of {NESTING} levels.")


def check_correlated(name: str, count: int, what: str, hint: str = "") -> None:
    if count > CORRELATED:
        raise InputError(
            f"{name}: {count:,} {what} are over the limit of {CORRELATED:,}, since every pair of "
            f"them is tested. Take a part of it.{hint}"
        )


def check_cells(name: str, rows: int, columns: int) -> None:
    if rows * columns > TABLE_CELLS:
        raise InputError(
            f"{name}: {rows:,} rows by {columns:,} columns are over the limit of "
            f"{TABLE_CELLS:,} cells. Take a part of it."
        )
