"""`factions generate`."""

import re
from typing import Any

import click

import factions
from factions.cli import flags
from factions.cli.terminal import say
from factions.core.errors import flag
from factions.datasets.options import MODELS

out = flags.together(
    click.option("--out", required=True, metavar="FILE", help="Ends in .csv, .csv.gz or .parquet."),
    flags.overwrite,
)


@click.group()
def generate() -> None:
    """Write a synthetic network, and the truth planted in it.

    The truth for net.csv goes to net.truth.csv, which --truth reads.
    """


def _model(name: str, summary: str, **helps: str) -> None:
    """Add a command for a model, with a flag for each of its options."""

    def write(out: str, **options: Any) -> None:
        edges, _ = factions.generate(name, out=out, **options)  # type: ignore[arg-type]
        truth = re.sub(r"(\.csv(\.gz)?|\.parquet)$", ".truth.csv", out)
        say(f"{len(edges):,} rows are in {out}, and the truth in {truth}")

    def option(key: str, default: Any) -> Any:
        turns: dict[str, Any] = {"type": int, "multiple": True} if isinstance(default, list) else {}
        return click.option(flag(key), default=default, help=helps.get(key), **turns)

    own = (option(*pair) for pair in MODELS[name][1].items())
    generate.command(name, help=summary)(flags.together(out, *own, flags.seed)(write))


_NOISE = "The share of edges with the wrong sign."
_SIZES = "Vertices per cluster. If it is repeated, the clusters cycle through the sizes."
_model(
    "balanced",
    "Friends within groups, foes between: the gangs paper's model.",
    sparsity="The share of pairs without an edge.",
    noise=_NOISE,
)
_model(
    "planted",
    "Small gangs hidden among random edges.",
    edges="Random edges around the gangs.",
    sides="Sides per gang. If it is repeated, the gangs cycle through the values.",
    size="Members per side.",
    density="The share of a gang's pairs that are linked.",
    negative="The share of random edges that are negative.",
)
_model(
    "trust",
    "Random arcs of trust and distrust: the DAC paper's model.",
    edges="Random arcs.",
    distrust="The share of them that is negative.",
    planted="DACs to hide among them.",
    size="Members per side of a planted DAC.",
)
_model(
    "sg",
    "Dense clusters with noisy signs: the FEC paper's model SG.",
    size=_SIZES,
    degree="Edges per vertex.",
    p_in="The share of them inside its cluster.",
    p_minus="The share of edges inside that are negative.",
    p_plus="The share of edges between that are positive.",
)
_model(
    "blocks",
    "The signed stochastic block model: only signs tell clusters apart.",
    size=_SIZES,
    density="The share of all pairs that are linked.",
    noise=_NOISE,
)
_model(
    "votes",
    "Rows `voter, item, vote, date` for `build votes`: blocs, of which one splits halfway.",
    vertices="Voters.",
    groups="Blocs before the split.",
    items="Items each year.",
    noise="The share of votes against the bloc.",
)
