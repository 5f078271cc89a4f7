"""`factions report`."""

import posixpath

import click

import factions
from factions.cli.terminal import say
from factions.core.errors import InputError

PICTURES = (".png", ".svg", ".pdf")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--out",
    metavar="FILE",
    help="Ends in .html; in .png, .svg or .pdf for the map or the flow chart; in .csv for a "
    "spreadsheet; or in .graphml for Gephi.  [default: DIR/report.html]",
)
@click.option("--colour", metavar="COLUMN", help="Colour the map by this column, not by group.")
@click.option(
    "--vertices", is_flag=True, help="For .graphml: the map, with positions and attributes."
)
@click.option("--overwrite", is_flag=True, help="Replace an existing file.")
def report(
    folder: str, out: str | None, colour: str | None, vertices: bool, overwrite: bool
) -> None:
    """Make one HTML file to explore a result in, offline.

    It maps the network, lists the groups, finds them by member, and draws each with its sides
    apart. A timeline gets a flow chart of its tracks.
    """
    result, file = factions.read_result(folder), out or posixpath.join(folder, "report.html")
    if not file.endswith((".html", *PICTURES, ".csv", ".graphml")):
        raise InputError(f"--out {file} must end in .html, .png, .svg, .pdf, .csv or .graphml.")
    if (colour and not file.endswith((".html", *PICTURES))) or (
        vertices and not file.endswith(".graphml")
    ):
        raise InputError("--colour is for .html and for pictures, and --vertices for .graphml.")
    if file.endswith(".graphml"):
        result.to_graphml(file, overwrite=overwrite, vertices=vertices)
    elif file.endswith(".csv"):
        result.to_csv(file, overwrite)
    elif file.endswith(PICTURES):
        result._save_picture(file, overwrite, colour)
    else:
        result.to_html(file, overwrite, colour=colour)
    say(f"The report is in {file}")
