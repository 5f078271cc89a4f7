"""`factions predict`."""

from typing import Any

import click

import factions
from factions.analyses.options import PredictOptions
from factions.cli import flags
from factions.cli.terminal import print_ending, print_table, reporting, say
from factions.pipeline.options import NETWORK, FileOptions

# The number of pairs to print when a file has them all, and when there is no file.
SHOWN_BESIDE_FILE, SHOWN = 10, 1_000


@click.command(epilog=flags.READING_NOTE)
@flags.network
@click.argument("pairs", metavar="PAIRS")
@flags.of(PredictOptions, FileOptions, *NETWORK)
def predict(data: str, pairs: str, **options: Any) -> None:
    """Say whether two vertices would be friends or foes.

    PAIRS is a table of `source, target`. Each pair gets the probability that a tie between the two
    would be positive. That is not the probability that there will be a tie.

    If a row is one vertex's rating of another, pass --directed.

    \b
      factions predict ratings.csv pairs.csv --directed --out signs.csv
    """
    with reporting():
        found = factions.predict_signs(data, pairs, **options)
    rows = found.head(SHOWN if options["out"] is None else SHOWN_BESIDE_FILE)
    if len(rows):
        cells = ((a, b, f"{p:.3f}") for a, b, p in rows.itertuples(index=False))
        print_table(list(found), cells, ["src", "dst"])
        say("")
    auc, base_rate = found.attrs["auc"], found.attrs["base_rate"]
    say(f"Cross-validated AUC {auc:.3f}. {base_rate:.1%} of the network's ties are positive.")
    print_ending(found, options["out"], whole=len(rows) == len(found))
