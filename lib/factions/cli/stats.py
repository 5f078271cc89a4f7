"""`factions stats`."""

import json
from typing import Any

import click

import factions
from factions.cli import flags
from factions.cli.terminal import figure, print_table, reporting, say
from factions.pipeline.options import NETWORK

LABELS = {
    "vertices": "vertices with an edge",
    "isolated": "vertices without one",
    "edges": "edges",
    "positive": "  positive",
    "negative": "  negative",
    "positive_share": "  share positive",
    "degree_mean": "degree, mean",
    "degree_median": "degree, median",
    "degree_max": "degree, largest",
    "density": "density",
    "triangles": "triangles",
    "balanced": "  share balanced (0 or 2 negative)",
    "weakly_balanced": "  share weakly balanced (not 1 negative)",
    "components": "components",
    "largest_component": "  vertices in the largest",
    "reciprocity": "share of arcs listed both ways",
    "rows": "rows read",
    "bad_rows": "  bad, skipped",
    "missing_rows": "  with a missing value, dropped",
    "loops": "  loops, dropped",
    "zero_weights": "  zero weights, dropped",
    "merged_rows": "  merged or cancelled",
    "cancelled_pairs": "pairs whose rows cancel",
}


@click.command(epilog=flags.READING_NOTE)
@flags.network
@flags.as_json
@flags.of(*NETWORK)
def stats(data: str, as_json: bool, **options: Any) -> None:
    """Describe a network, and show how it was read.

    Run this first on a new file: it counts what was dropped or merged.
    """
    with reporting():
        found = factions.describe(data, **options)
    if as_json:
        print(json.dumps(found, indent=2))
    else:
        print_table(
            ["", "value"], ([label, figure(found[name])] for name, label in LABELS.items()), [""]
        )
        for note in found["notes"]:
            say(note)
