"""Make a signed network from votes or measurements, by correlating them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.api.build import collect_edges
from factions.core.errors import InputError, quoted
from factions.core.progress import log
from factions.core.types import Columns, Signs
from factions.datasets.correlation import Pairs, correlated_variables, correlated_voters
from factions.datasets.options import CorrelationOptions
from factions.io.records.measurements import read_measurements
from factions.io.records.vote_codes import listed
from factions.io.records.votes import read_votes
from factions.io.results.writing import check_target
from factions.io.storage.paths import Location, StoragePath
from factions.io.tables.files import input_path, is_location
from factions.io.tables.options import ReadOptions
from factions.io.tables.reader import open_table


def build_votes(
    table: Location | pd.DataFrame,
    *,
    fdr: float = CorrelationOptions.fdr,
    min_shared: int = CorrelationOptions.min_shared,
    out: Location | None = None,
    overwrite: bool = False,
    signs: Signs | None = None,
    columns: Columns | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comments: str | None = None,
    skip_lines: int | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Join voters by the correlation of their votes, centred per item, where it is significant.

    `table` has rows `voter, item, vote`, or is voters by items. An abstention lies halfway between
    yes and no, and an absence counts for nothing. Too few votes give no edges, and no error.
    `attrs` says what was read and kept.

    >>> left, right = ["yes", "no"] * 10, ["no", "yes"] * 10
    >>> table = pd.DataFrame([left, left, right, right], index=["ann", "bob", "cat", "dan"])
    >>> build_votes(table).head(2).to_numpy().tolist()
    [['ann', 'bob', 1.0], ['ann', 'cat', -1.0]]
    """
    options = CorrelationOptions(fdr, min_shared)
    if columns is not None and len(_listed(columns)) != 3:
        raise InputError(f"--columns must be VOTER,ITEM,VOTE, not {quoted(columns)}.")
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
    file = _target(table, out, overwrite)
    whole = open_table(table, reading)
    votes = read_votes(whole, reading)
    log.info("Reading %s as %s, %s.", whole.name, whole.read_as, votes.read_as)
    log.info("Votes: %s.", votes.meanings or "none")
    counts = {
        "voters": len(votes.voters),
        "items": len(votes.values),
        "votes": int(np.isfinite(votes.values).sum()),
        "abstentions": int((votes.values == 0).sum()),
    }
    return _network(file, votes.voters, correlated_voters(votes.values, options), options, counts)


def build_correlation(
    table: Location | pd.DataFrame,
    *,
    fdr: float = CorrelationOptions.fdr,
    min_shared: int = CorrelationOptions.min_shared,
    out: Location | None = None,
    overwrite: bool = False,
    columns: Columns | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comments: str | None = None,
    skip_lines: int | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Join variables by Pearson's correlation, where it is significant.

    `table` is observations by variables, and may have gaps. Columns of labels are left out, unless
    `columns` names the variables. `attrs` says what was read and kept.

    >>> rain = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3]
    >>> table = pd.DataFrame({"rain": rain, "sun": [10 - mm for mm in rain], "year": range(10)})
    >>> build_correlation(table).to_numpy().tolist()
    [['rain', 'sun', -1.0]]
    """
    options = CorrelationOptions(fdr, min_shared)
    reading = ReadOptions(
        delimiter=delimiter,
        encoding=encoding,
        header=header,
        decimal=decimal,
        comments=comments,
        skip_lines=skip_lines,
        sheet=sheet,
    )
    file = _target(table, out, overwrite)
    whole = open_table(table, reading)
    found = read_measurements(whole, None if columns is None else _listed(columns), decimal)
    log.info("Reading %s as %s.", whole.name, whole.read_as)
    if found.labels:
        log.info("Left out as labels: %s. To choose, pass --columns.", listed(found.labels))
    counts = {
        "variables": len(found.variables),
        "observations": len(found.values),
        "gaps": int(np.isnan(found.values).sum()),
    }
    pairs = correlated_variables(found.values, options)
    edges = _network(file, found.variables, pairs, options, counts)
    edges.attrs["labels"] = found.labels
    return edges


def _listed(columns: Columns) -> list[str]:
    given = columns.split(",") if isinstance(columns, str) else columns
    return [str(column).strip() for column in given]


def _target(
    table: Location | pd.DataFrame, out: Location | None, overwrite: bool
) -> StoragePath | None:
    inputs = [input_path(table)] if is_location(table) else []
    return None if out is None else check_target(out, overwrite, inputs)


def _network(
    file: StoragePath | None,
    names: pa.Array,
    pairs: Pairs,
    options: CorrelationOptions,
    counts: Mapping[str, int],
) -> pd.DataFrame:
    linked = np.zeros(len(names), np.bool_)
    linked[pairs.src] = linked[pairs.dst] = True
    alone = names.filter(~linked).to_pylist()
    log.info("Found %s.", ", ".join(f"{what}: {count:,}" for what, count in counts.items()))
    kept, tested = f"{len(pairs.src):,}", f"{pairs.tested:,}"
    log.info("Kept %s of %s pairs, at a false-discovery rate of %g.", kept, tested, options.fdr)
    if untested := len(names) * (len(names) - 1) // 2 - pairs.tested:
        why = f"share fewer than {options.min_shared} values (--min-shared), or do not vary"
        log.info("Pairs not tested, as they %s: %s.", why, f"{untested:,}")
    if alone:
        log.info("Without an edge, and so not in the network: %s.", listed(map(str, alone)))
    # The last digits depend on the order of the sums, and so on the machine.
    columns = [names.take(pairs.src), names.take(pairs.dst), pairs.weight.round(12)]
    table = pa.table(columns, ["src", "dst", "weight"])
    edges = collect_edges(file, table.schema, [table])
    edges.attrs.update(counts, tested=pairs.tested, untested=untested, without_edge=len(alone))
    return edges
