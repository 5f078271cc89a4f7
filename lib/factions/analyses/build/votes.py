"""Make a signed network from votes, for all of them or for each period."""

from typing import Literal, Unpack

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.algorithms.tracking.periods import TimeGrid
from factions.analyses.build.pairs import checked_out, pair_network, pair_table
from factions.builders.options import Measure, VoteOptions
from factions.builders.voting import MEASURES
from factions.core.arrow import from_series
from factions.core.errors import InputError, quoted
from factions.core.progress import log, track_steps
from factions.core.types import ArrowTable
from factions.io.records.options import RecordOptions
from factions.io.records.vote_codes import is_vote, listed
from factions.io.records.vote_columns import RowTimes, Votes
from factions.io.records.votes import read_votes
from factions.io.results.writing import OutFile
from factions.io.storage.paths import Location
from factions.io.tables.options import Columns, ReadOptions, Signs, TextOptions
from factions.io.tables.reader import LoadedTable, column_named, open_table
from factions.io.tables.time_formats import detect_times
from factions.pipeline.keywords import (
    RecordKeywords,
)
from factions.pipeline.options import FileOptions
from factions.pipeline.signatures import takes

# The distinct times that show how a column writes them.
SAMPLE_TIMES = 1_000


@takes(VoteOptions, FileOptions, RecordOptions, TextOptions)
def build_votes(
    table: Location | pd.DataFrame | ArrowTable,
    *,
    measure: Measure = VoteOptions.measure,
    fdr: float = VoteOptions.fdr,
    min_shared: int = VoteOptions.min_shared,
    time: str | int | None = None,
    every: str | int | None = None,
    time_format: str | None = None,
    signs: Signs | None = None,
    merge: Literal["last"] | None = None,
    columns: Columns | None = None,
    **shared: Unpack[RecordKeywords],
) -> pd.DataFrame:
    """Join voters who vote alike, or apart, more than chance would have them.

    An abstention lies halfway between yes and no, and an absence counts for nothing. Too few votes
    give no edges, and a warning that says why.

    Parameters
    ----------
    table : path, URI or pandas.DataFrame
        Rows of voter, item and vote; or voters by items; or items by voters.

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
    options = VoteOptions(fdr, min_shared, measure, time, every, time_format, signs, merge, columns)
    records = RecordOptions.of({**shared, "merge": merge})
    reading = ReadOptions.of({**shared, "columns": columns, "signs": signs})
    file = checked_out(table, FileOptions.of(shared))
    loaded = open_table(table, reading, is_value=lambda cell: is_vote(cell, reading.sign_map))
    times = None if time is None else _row_times(loaded, str(time), every, time_format)
    votes = read_votes(loaded, reading, records, times)
    log.info("Reading %s as %s, %s.", loaded.name, loaded.read_as, votes.read_as)
    log.info("Votes: %s.", votes.meanings or "none")
    return _network(votes, times, options, file)


def _network(
    votes: Votes, times: RowTimes | None, options: VoteOptions, file: OutFile | None
) -> pd.DataFrame:
    counts = {
        "voters": len(votes.voters),
        "items": len(votes.values),
        "votes": int(np.isfinite(votes.values).sum()),
        "abstentions": int((votes.values == 0).sum()),
    }
    if times is None:
        edges, tests = _edges(votes.voters, votes.values, options)
        return pair_network(file, votes.voters, edges, options, counts | tests, votes.notes)
    edges, tests, notes = _edges_by_period(votes, times.names, options)
    notes = [*times.notes, *votes.notes, *notes]
    return pair_network(file, votes.voters, edges, options, counts | tests, notes)


def _edges(
    voters: pa.Array, values: np.ndarray, options: VoteOptions
) -> tuple[pa.Table, dict[str, int]]:
    """Return the edges, and the numbers of pairs that were tested and that were not."""
    pairs = MEASURES[options.measure](values, options)
    untested = len(voters) * (len(voters) - 1) // 2 - pairs.tested
    return pair_table(voters, pairs), {"tested": pairs.tested, "untested": untested}


def _edges_by_period(
    votes: Votes, periods: list[str], options: VoteOptions
) -> tuple[pa.Table, dict[str, int], list[str]]:
    """Return the edges of each period, built from its votes alone, with counts and warnings."""
    tables, counts = [], {"periods": len(periods), "tested": 0, "untested": 0}
    for at in track_steps("comparing", range(len(periods))):
        values = votes.values[votes.period == at]
        present = np.isfinite(values).any(0)
        edges, tests = _edges(votes.voters.filter(present), values[:, present], options)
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
    periods = grid.periods(buckets.tolist(), with_empty=False)
    number = {bucket: at for at, period in enumerate(periods) for bucket in period.buckets}
    period = np.array([number[bucket] for bucket in buckets.tolist()])[index]
    order = period if parser.kind == "label" else stamps
    names = [period.name for period in periods]
    return RowTimes(name, period, order, names, list(filter(None, [parser.warning])))
