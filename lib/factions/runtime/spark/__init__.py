"""All that imports pyspark. It uses the DataFrame API alone, so it also runs on Spark Connect."""

from importlib.util import find_spec

from factions.core.errors import InputError

if find_spec("pyspark") is None:
    raise InputError(
        "The Spark engine needs pyspark and Java 17. Install factions with its spark extra "
        '(pip install ".[spark]" in a clone), or use `--engine local`.'
    )
