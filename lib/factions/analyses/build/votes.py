"""Make a signed network from votes, for all of them or for each period."""

from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.algorithms.tracking.periods import TimeGrid
from factions.analyses.build.pairs import checked_out, pair_network, pair_table
from factions.builders.options import CorrelationOptions
from factions.builders.voting import MEASURES
from factions.core.arrow import from_series
from factions.core.errors import InputError, check_choice, quoted
from factions.core.progress import log, track_steps
from factions.core.types import Columns, Signs
from factions.io.records.options import Codes, RecordOptions, as_list
from factions.io.records.vote_codes import is_vote, listed
from factions.io.records.vote_columns import RowTimes, Votes
from factions.io.records.votes import read_votes
from factions.io.storage.paths import Location
from factions.io.tables.options import ReadOptions
from factions.io.tables.reader import LoadedTable, column_named, open_table
from factions.io.tables.time_formats import detect_times

# The distinct times that show how a column writes them.
SAMPLE_TIMES = 1_000


def build_votes(
    table: Location | pd.DataFrame,
    *,
    measure: Literal["correlation", "agreement"] = "correlation",
    fdr: float = CorrelationOptions.fdr,
    min_shared: int = CorrelationOptions.min_shared,
    time: str | int | None = None,
    every: str | int | None = None,
    time_format: str | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    signs: Signs | None = None,
    missing: Codes | None = None,
    merge: Literal["last"] | None = None,
    columns: Columns | None = None,
    ignore: Columns | None = None,
    transpose: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comments: str | None = None,
    skip_lines: int | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Join voters who vote alike, or apart, more than chance would have them.

    An abstention lies halfway between yes and no, and an absence counts for nothing. Too few votes
    give no edges, and a warning that says why.

    Parameters
    ----------
    table : path, URI or pandas.DataFrame
        Rows of voter, item and vote; or voters by items; or items by voters.
    measure : {"correlation", "agreement"}
        The weight of a pair: the correlation of their votes, centred on each item's mean, or their
        share of like votes, scaled so that never is -1, chance is 0 and always is 1.
    fdr : float
        The false-discovery rate: the expected share of edges that are due to chance.
    min_shared : int
        The number of items that both of a pair must have voted on to be tested.
    time : str or int, optional
        The column of times, by name or by position from 1. With it, each period gets a network.
    every : str or int, optional
        The length of a period, such as "1y", "6m" or "2w". By default a year, or each label.
    time_format : str, optional
        How the times are written, as for `find_timeline`: a pattern such as "%d/%m/%Y".
    out : path or URI, optional
        A .csv, .csv.gz or .parquet file to write the edges to.
    overwrite : bool
        Whether to replace `out` if it exists.
    signs : str or dict, optional
        What the codes mean, as in "1=+,2=-,3=0,*=drop": yes, no, abstention and absence.
    missing : str, number or list, optional
        Codes that stand for an absence, such as 9.
    merge : {"last"}, optional
        "last" keeps a voter's last vote on an item: the latest by `time`, or else the lowest row.
        By default, two different votes are refused.
    columns : str or list, optional
        The voter, the item and the vote, by name or by position from 1. "session+number" is a key
        of two columns.
    ignore : str or list, optional
        Columns to leave out, by name or by position from 1.
    transpose : bool, optional
        True for a row per item and a column per voter, and False for a row per voter. This and
        the following options are worked out from the table by default.
    delimiter : str, optional
        A character, or "tab", "comma", "semicolon", "pipe" or "space".
    encoding : str, optional
        The encoding of a text file, such as "utf-16" or "cp1251".
    header : bool, optional
        Whether the first row names the columns.
    comments : str, optional
        The characters that start a comment line, or "none". By default, "#%".
    skip_lines : int, optional
        The number of lines above the table.
    sheet : str, optional
        The sheet of a workbook, or the member of a zip file, if there are several.

    Returns
    -------
    pandas.DataFrame
        The edges `src`, `dst` and `weight`, and with `time` their `period`. `attrs["notes"]` has
        the warnings, and its other keys count what was read, tested and kept.

    References
    ----------
    Benjamini and Hochberg, "Controlling the false discovery rate", 1995.

    Examples
    --------
    >>> import pandas as pd
    >>> left, right = ["yes", "no"] * 10, ["no", "yes"] * 10
    >>> table = pd.DataFrame([left, left, right, right], index=["ann", "bob", "cat", "dan"])
    >>> build_votes(table).head(2).to_numpy().tolist()
    [['ann', 'bob', 1.0], ['ann', 'cat', -1.0]]
    """
    check_choice("measure", measure, MEASURES)
    options = CorrelationOptions(fdr, min_shared)
    records = RecordOptions(transpose=transpose, missing=missing, ignore=ignore, merge=merge)
    if columns is not None and len(as_list(columns)) != 3:
        raise InputError(f"--columns must be VOTER,ITEM,VOTE, not {quoted(columns)}.")
    if time is None and (every is not None or time_format is not None):
        raise InputError("--every and --time-format need --time, the column of times.")
    reading = ReadOptions(
        delimiter=delimiter,
        encoding=encoding,
        header=header,
        columns=columns,
        comments=comments,
        skip_lines=skip_lines,
        sheet=sheet,
        signs=signs,
    )
    file = checked_out(table, out, overwrite)
    loaded = open_table(table, reading, is_value=lambda cell: is_vote(cell, reading.sign_map))
    times = None if time is None else _row_times(loaded, str(time), every, time_format)
    votes = read_votes(loaded, reading, records, times)
    log.info("Reading %s as %s, %s.", loaded.name, loaded.read_as, votes.read_as)
    log.info("Votes: %s.", votes.meanings or "none")
    counts = {
        "voters": len(votes.voters),
        "items": len(votes.values),
        "votes": int(np.isfinite(votes.values).sum()),
        "abstentions": int((votes.values == 0).sum()),
    }
    if times is None:
        edges, tests = _edges(votes.voters, votes.values, measure, options)
        return pair_network(file, votes.voters, edges, options, counts | tests, votes.notes)
    edges, tests, notes = _edges_by_period(votes, times.names, measure, options)
    notes = [*times.notes, *votes.notes, *notes]
    return pair_network(file, votes.voters, edges, options, counts | tests, notes)


def _edges(
    voters: pa.Array, values: np.ndarray, measure: str, options: CorrelationOptions
) -> tuple[pa.Table, dict[str, int]]:
    """Return the edges, and the numbers of pairs that were tested and that were not."""
    pairs = MEASURES[measure](values, options)
    untested = len(voters) * (len(voters) - 1) // 2 - pairs.tested
    return pair_table(voters, pairs), {"tested": pairs.tested, "untested": untested}


def _edges_by_period(
    votes: Votes, periods: list[str], measure: str, options: CorrelationOptions
) -> tuple[pa.Table, dict[str, int], list[str]]:
    """Return the edges of each period, built from its votes alone, with counts and warnings."""
    tables, counts = [], {"periods": len(periods), "tested": 0, "untested": 0}
    for at in track_steps("comparing", range(len(periods))):
        values = votes.values[votes.period == at]
        present = np.isfinite(values).any(0)
        edges, tests = _edges(votes.voters.filter(present), values[:, present], measure, options)
        tables.append(edges.append_column("period", pa.repeat(periods[at], len(edges))))
        counts |= {name: counts[name] + count for name, count in tests.items()}
    empty = [name for name, table in zip(periods, tables, strict=True) if not len(table)]
    note = (
        f"Warning: no edge is significant in {len(empty):,} of the {len(periods):,} periods "
        f"({listed(empty)}), whose votes are too few or too even. A longer --every pools more."
    )
    return pa.concat_tables(tables), counts, [note] * (0 < len(empty) < len(periods))


def _row_times(
    table: LoadedTable, wanted: str, every: str | int | None, time_format: str | None
) -> RowTimes:
    """Parse the column of times, and cut them into periods as `find_timeline` does."""
    name = column_named(table, wanted)
    if not len(column := from_series(table.frame[name])):
        raise InputError(f"{table.name}: has no rows, and so no periods.")
    if pa.types.is_nested(column.type):
        raise InputError(f"{table.name}: the column {quoted(name)} holds lists, not times.")
    column = column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
    distinct = [] if pa.types.is_temporal(column.type) else column.drop_null().unique().to_pylist()
    sample = [str(value) for value in distinct[:: 1 + len(distinct) // SAMPLE_TIMES] if value != ""]
    parser = detect_times(table.name, f"column {quoted(name)}", sample, time_format)
    grid, parsed = TimeGrid.of(every, None, parser.kind), parser.parse(column)
    if parsed.null_count:
        row = int(parsed.is_null().to_numpy(zero_copy_only=False).argmax())
        raise InputError(f"{table.where(row)}: {parser.parse_error(column[row].as_py())}.")
    stamps = parsed.to_numpy(zero_copy_only=False)
    index, buckets = pd.factorize(stamps if parser.kind == "label" else grid.buckets(stamps))
    periods = [period for period in grid.periods(buckets.tolist()) if period.buckets]
    number = {bucket: at for at, period in enumerate(periods) for bucket in period.buckets}
    period = np.array([number[bucket] for bucket in buckets.tolist()])[index]
    order = period if parser.kind == "label" else stamps
    names = [period.name for period in periods]
    return RowTimes(name, period, order, names, list(filter(None, [parser.warning])))
