"""`factions generate`."""

import re
from typing import Any

import click

import factions
from factions.cli import flags
from factions.cli.terminal import say
from factions.core.search_options import SeedOptions
from factions.datasets.options import MODELS, Model
from factions.pipeline.options import FileOptions


@click.group()
def generate() -> None:
    """Write a synthetic network, and the truth planted in it.

    The truth for net.csv goes to net.truth.csv, which --truth reads.
    """


def _add_command(name: str, model: type[Model]) -> None:
    @generate.command(name, help=model.__doc__)
    @flags.of(model, SeedOptions, FileOptions, **flags.WRITING)
    def write(out: str, **options: Any) -> None:
        edges, _ = factions.generate(name, out=out, **options)  # type: ignore[arg-type]
        truth = re.sub(r"(\.csv(\.gz)?|\.parquet)$", ".truth.csv", out)
        say(f"{len(edges):,} rows are in {out}, and the truth in {truth}")


for named in MODELS.items():
    _add_command(*named)
