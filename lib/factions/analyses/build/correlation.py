"""Make a signed network from measurements, by correlating them."""

from typing import Unpack

import numpy as np
import pandas as pd

from factions.analyses.build.pairs import checked_out, pair_network, pair_table
from factions.builders.correlation import correlated_variables
from factions.builders.diagnostics import diagnose
from factions.builders.options import CorrelationOptions, Method, Transform
from factions.builders.transforms import out_of_domain
from factions.core.errors import InputError, quoted
from factions.core.progress import log
from factions.core.types import ArrowTable
from factions.io.records.measurements import Measurements, read_measurements
from factions.io.records.options import RecordOptions
from factions.io.records.vote_codes import listed
from factions.io.results.writing import OutFile
from factions.io.storage.paths import Location
from factions.io.tables.numbers import split_unit
from factions.io.tables.options import Columns, ReadOptions, TextOptions, as_list
from factions.io.tables.reader import open_table
from factions.pipeline.keywords import RecordKeywords
from factions.pipeline.options import FileOptions
from factions.pipeline.signatures import takes


@takes(CorrelationOptions, FileOptions, RecordOptions, TextOptions)
def build_correlation(
    table: Location | pd.DataFrame | ArrowTable,
    *,
    method: Method = CorrelationOptions.method,
    transform: Transform = CorrelationOptions.transform,
    fdr: float = CorrelationOptions.fdr,
    min_shared: int = CorrelationOptions.min_shared,
    columns: Columns | None = None,
    decimal: str | None = None,
    **shared: Unpack[RecordKeywords],
) -> pd.DataFrame:
    """Join variables by their correlation, where it is significant.

    Each pair is correlated over the rows that it shares. Trends, parts of a whole and heavy skew
    make independent variables correlate, so they get a warning that names the remedy.

    Parameters
    ----------
    table : path, URI or pandas.DataFrame
        A row for each observation and a column for each variable. It may have gaps.

    Returns
    -------
    pandas.DataFrame
        The edges `src`, `dst` and `weight`, which is the correlation. `attrs["notes"]` has the
        warnings, `attrs["labels"]` the columns left out, and its other keys count what was read,
        tested and kept.

    References
    ----------
    Benjamini and Hochberg, "Controlling the false discovery rate", 1995.
    Aitchison, "The statistical analysis of compositional data", 1982.

    Examples
    --------
    >>> import pandas as pd
    >>> rain = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3]
    >>> table = pd.DataFrame({"rain": rain, "sun": [10 - mm for mm in rain], "year": range(10)})
    >>> build_correlation(table).to_numpy().tolist()
    [['rain', 'sun', -1.0]]
    """
    options = CorrelationOptions(fdr, min_shared, method, transform, columns, decimal)
    records, reading = RecordOptions.of(shared), ReadOptions.of({**shared, "decimal": decimal})
    file = checked_out(table, FileOptions.of(shared))
    loaded = open_table(table, reading, is_value=lambda cell: split_unit(cell) is not None)
    found = read_measurements(loaded, as_list(columns) or None, decimal, records)
    transposed = ", transposed" * bool(records.transpose)
    log.info("Reading %s as %s%s.", loaded.name, loaded.read_as, transposed)
    if found.labels:
        log.info("Left out as labels: %s. To choose, pass --columns.", listed(found.labels))
    return _network(found, options, file)


def _network(
    found: Measurements, options: CorrelationOptions, file: OutFile | None
) -> pd.DataFrame:
    _check_domain(found, options.transform)
    pairs = correlated_variables(found.values, options)
    counts = {
        "variables": len(found.variables),
        "observations": len(found.values),
        "gaps": int(np.isnan(found.values).sum()),
        "tested": pairs.tested,
        "untested": len(found.variables) * (len(found.variables) - 1) // 2 - pairs.tested,
    }
    notes = found.notes + diagnose(found.values, options)
    edges = pair_network(
        file, found.variables, pair_table(found.variables, pairs), options, counts, notes
    )
    edges.attrs["labels"] = found.labels
    return edges


def _check_domain(found: Measurements, transform: str) -> None:
    if transform == "clr" and len(found.variables) < 3:
        raise InputError("`--transform clr` needs at least three variables.")
    if len(cells := np.argwhere(out_of_domain(found.values, transform))):
        row, column = cells[0]
        other = ", or pass `--transform diff`" * (transform == "log-diff")
        raise InputError(
            f"{found.where(row)}: {quoted(found.variables[column])} is "
            f"{found.values[row, column]:g}, of which `--transform {transform}` cannot take the "
            f"logarithm. If it stands for a gap, name it with `--missing`{other}."
        )
