"""Open a result folder."""

import os
import sys
from contextlib import ExitStack

import pandas as pd

from factions.api.running.handover import as_pandas
from factions.io.results.folder import read_folder
from factions.io.storage.paths import Location, resolving_uris
from factions.result import Result


def read_result(folder: Location) -> Result[pd.DataFrame]:
    """Open a result folder. Raises InputError if it is unfinished or has a newer format.

    If a Spark session is active, that opens a URI.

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
