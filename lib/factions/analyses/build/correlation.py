"""Make a signed network from measurements, by correlating them."""

from typing import Literal

import numpy as np
import pandas as pd

from factions.analyses.build.pairs import checked_out, pair_network, pair_table
from factions.builders.correlation import correlated_variables
from factions.builders.diagnostics import diagnose
from factions.builders.options import CorrelationOptions
from factions.builders.transforms import out_of_domain
from factions.core.errors import InputError, quoted
from factions.core.progress import log
from factions.core.types import Columns
from factions.io.records.measurements import Measurements, read_measurements
from factions.io.records.options import Codes, RecordOptions, as_list
from factions.io.records.vote_codes import listed
from factions.io.storage.paths import Location
from factions.io.tables.numbers import split_unit
from factions.io.tables.options import ReadOptions
from factions.io.tables.reader import open_table


def build_correlation(
    table: Location | pd.DataFrame,
    *,
    method: Literal["pearson", "spearman"] = CorrelationOptions.method,
    transform: Literal["none", "diff", "log-diff", "clr"] = CorrelationOptions.transform,
    fdr: float = CorrelationOptions.fdr,
    min_shared: int = CorrelationOptions.min_shared,
    out: Location | None = None,
    overwrite: bool = False,
    columns: Columns | None = None,
    ignore: Columns | None = None,
    transpose: bool | None = None,
    missing: Codes | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    comments: str | None = None,
    skip_lines: int | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Join variables by their correlation, where it is significant.

    Each pair is correlated over the rows that it shares. Trends, parts of a whole and heavy skew
    make independent variables correlate, so they get a warning that names the remedy.

    Parameters
    ----------
    table : path, URI or pandas.DataFrame
        A row for each observation and a column for each variable. It may have gaps.
    method : {"pearson", "spearman"}
        Whether to correlate the values or their ranks. Ranks suit skewed values.
    transform : {"none", "diff", "log-diff", "clr"}
        What to correlate: the values, their differences from row to row, the differences of their
        logarithms (for prices), or their centred log-ratios (for counts or shares of a whole).
    fdr : float
        The false-discovery rate: the expected share of edges that are due to chance.
    min_shared : int
        The number of observations that a pair must share to be tested.
    out : path or URI, optional
        A .csv, .csv.gz or .parquet file to write the edges to.
    overwrite : bool
        Whether to replace `out` if it exists.
    columns : str or list, optional
        The variables, by name or by position from 1. By default, all columns of numbers that are
        not labels, such as ids, dates and row numbers.
    ignore : str or list, optional
        Columns to leave out, by name or by position from 1.
    transpose : bool, optional
        True if each row is a variable, as in a table of genes by samples. By default the columns
        are the variables, with a warning if the table suggests otherwise. False silences that.
    missing : str, number or list, optional
        Codes that stand for a missing value, such as -99.99. Empty cells, NA and ? always do.
    decimal : {".", ","}, optional
        The decimal mark. This and the following options are worked out from the file by default.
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
    options = CorrelationOptions(fdr, min_shared, method, transform)
    records = RecordOptions(transpose=transpose, missing=missing, ignore=ignore)
    reading = ReadOptions(
        delimiter=delimiter,
        encoding=encoding,
        header=header,
        decimal=decimal,
        comments=comments,
        skip_lines=skip_lines,
        sheet=sheet,
    )
    file = checked_out(table, out, overwrite)
    loaded = open_table(table, reading, is_value=lambda cell: split_unit(cell) is not None)
    found = read_measurements(loaded, as_list(columns) or None, decimal, records)
    log.info("Reading %s as %s%s.", loaded.name, loaded.read_as, ", transposed" * bool(transpose))
    if found.labels:
        log.info("Left out as labels: %s. To choose, pass --columns.", listed(found.labels))
    _check_domain(found, transform)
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
        raise InputError("--transform clr needs at least three variables.")
    if len(cells := np.argwhere(out_of_domain(found.values, transform))):
        row, column = cells[0]
        other = ", or pass --transform diff" * (transform == "log-diff")
        raise InputError(
            f"{found.where(row)}: {quoted(found.variables[column])} is "
            f"{found.values[row, column]:g}, of which --transform {transform} cannot take the "
            f"logarithm. If it stands for a gap, name it with --missing{other}."
        )
