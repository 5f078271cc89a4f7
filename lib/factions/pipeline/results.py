"""Open a result folder."""

import os
import sys
from contextlib import ExitStack

import pandas as pd

from factions.io.results.folder import read_folder
from factions.io.storage.paths import Location, resolving_uris
from factions.pipeline.handover import as_pandas
from factions.result import Result


def read_result(folder: Location) -> Result[pd.DataFrame]:
    """Open a result folder that this or any earlier release wrote.

    Parameters
    ----------
    folder : path or URI
        The folder that a job was given as `out`. If a Spark session is active, it opens a URI.

    Returns
    -------
    Result
        The result, with pandas tables.

    Raises
    ------
    InputError
        If the folder is unfinished, lacks a file, or has a newer format.

    Examples
    --------
    >>> import tempfile, factions
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = factions.find_gangs("sample:wordnet", around="happy", out=folder)
    ...     read_result(folder).run["job"]
    'gangs'
    """
    with ExitStack() as stack:
        if sys.modules.get("pyspark.sql"):
            from factions.runtime.spark import session

            if (spark := session.active()) is not None:
                stack.enter_context(resolving_uris(session.resolver(spark)))
        tables, run = read_folder(folder)
    frames = {name: as_pandas(table) for name, table in tables.items()}
    return Result(**frames, run=run, _folder=os.fspath(folder))
