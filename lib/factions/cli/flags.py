"""Flags that several commands share, and the --config file."""

import tomllib
from collections.abc import Callable
from typing import Any

import click

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.gangs.options import GangOptions
from factions.core.errors import InputError
from factions.core.search_options import NULLS, CopyOptions
from factions.io.tables.options import FORMATS, MERGES, SCALES, ReadOptions

Command = Callable[..., Any]


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Combine several decorators into one, which applies them as if stacked in this order."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _load_config(context: click.Context, _: click.Parameter, path: str | None) -> None:
    """Take defaults from a TOML file, whose keys are flags at the top or under a command."""
    if path is None:
        return
    try:
        with open(path, encoding="utf-8-sig") as file:
            settings = tomllib.loads(file.read())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"--config {path}: {error}.") from None
    tables = {
        name: settings.pop(name) for name in list(settings) if isinstance(settings[name], dict)
    }
    if unknown := tables.keys() - set(getattr(context.find_root().command, "commands", ())):
        raise InputError(f"{path}: [{min(unknown)}] is not a command.")
    options = (p for p in context.command.params if isinstance(p, click.Option))
    known = {p.opts[0].lstrip("-").replace("-", "_"): p for p in options}
    defaults = {}
    for key, value in (settings | tables.get(context.command.name or "", {})).items():
        name = key.replace("-", "_")
        if name == "undirected" and isinstance(value, bool):
            name, value = "directed", not value
        if name not in known or name == "config":
            raise InputError(f"{path}: {key} is not an option of `{context.command_path}`.")
        listed = value if isinstance(value, list) else [value]
        # As text, so that it is checked like a flag: int(2.5) would pass.
        texts = [str(item) for item in listed]
        option = known[name]
        defaults[str(option.name)] = given = texts if option.multiple else ",".join(texts)
        try:
            option.type_cast_value(context, given)
        except click.BadParameter as error:
            raise InputError(f"{path}: {key}: {error.message}") from None
    context.default_map = defaults


network = click.argument("data", metavar="INPUT")
seed = click.option("--seed", default=GangOptions.seed, help="The same seed gives the same result.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace what an earlier run wrote.")
truth = click.option("--truth", metavar="LABELS", help="A table `vertex,label` to score against.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
effort = click.option(
    "--effort",
    default=ClusterOptions.effort,
    help="How hard to search. 0 is quickest, and more than 1 tries harder.",
)
region_edges = click.option(
    "--region-edges", default=GangOptions.region_edges, help="The most edges in one Spark task."
)
result = together(
    click.option("--out", required=True, metavar="DIR", help="The result folder: a path or a URI."),
    click.option(
        "--tables",
        metavar="PREFIX",
        help="On Spark, also save the tables PREFIX_members, PREFIX_groups and PREFIX_edges.",
    ),
    overwrite,
)
copies = together(
    click.option(
        "--shuffles",
        default=CopyOptions.shuffles,
        help="Search this many copies with shuffled signs, for a p_value. 19 can reach 0.05.",
    ),
    click.option(
        "--null",
        type=click.Choice(NULLS),
        default=CopyOptions.null,
        help="How --shuffles draws signs: at random, or keeping each vertex's share of foes.",
    ),
    click.option(
        "--resamples",
        default=CopyOptions.resamples,
        help="Search this many copies that lack a tenth of the edges, for each group's stability.",
    ),
)
single_table = together(
    click.option(
        "--out", metavar="FILE", help="Write all rows to a .csv, .csv.gz or .parquet file."
    ),
    overwrite,
)
since = click.option(
    "--since",
    metavar="RESULT",
    help="An earlier result of this job: its groups keep their tracks, and changes are listed.",
)
attributes = together(
    click.option(
        "--attributes",
        metavar="TABLE",
        help="A table about the vertices, whose columns are joined to the members.",
    ),
    click.option(
        "--name",
        metavar="COLUMN",
        help="The column of --attributes to show in place of ids.  [default: name]",
    ),
)
running = together(
    click.option(
        "--engine",
        type=click.Choice(["local", "spark"]),
        default="local",
        help="local needs no Java. spark uses spark-submit's session, or starts one.",
    ),
    click.option(
        "--work-dir",
        metavar="DIR",
        help="Spark's work files; the whole cluster must reach it.  [default: inside --out]",
    ),
    click.option("--threads", type=int, help="Cores to use on this machine.  [default: all]"),
    click.option(
        "--config",
        metavar="FILE.toml",
        is_eager=True,
        expose_value=False,
        callback=_load_config,
        help="Options from a file, as in conf/. Flags win over it.",
    ),
)
skip_bad_rows = click.option(
    "--skip-bad-rows", is_flag=True, help="Count unreadable rows and go on, instead of stopping."
)
reading = together(
    click.option(
        "--directed/--undirected",
        default=None,
        help="Whether a row is an arc or an edge, whatever the format says.",
    ),
    click.option(
        "--format", type=click.Choice(FORMATS), metavar="NAME", help=", ".join(FORMATS) + "."
    ),
    click.option("--delimiter", help="A character, or tab, comma, semicolon, pipe or space."),
    click.option("--encoding", help="Such as utf-8, utf-16 or cp1251."),
    click.option("--header/--no-header", default=None, help="Whether the first row names columns."),
    click.option("--columns", help="SOURCE,TARGET[,WEIGHT[,SIGN]], by name or by position from 1."),
    click.option("--decimal", metavar="[.|,]", help="The decimal mark."),
    click.option(
        "--comments", help="Characters that start a comment line, or none.  [default: #%]"
    ),
    click.option("--skip-lines", type=int, help="The number of lines above the table."),
    click.option("--sheet", help="The sheet, variable or member, of a file with several."),
    skip_bad_rows,
    click.option(
        "--signs", metavar="MAP", help="What words or codes mean: 'activates=+,2=-,*=drop'."
    ),
    click.option(
        "--merge",
        type=click.Choice(MERGES),
        default=ReadOptions.merge,
        help="How several rows for one pair of vertices become one weight.",
    ),
    click.option(
        "--weights",
        type=click.Choice(SCALES),
        default=ReadOptions.weights,
        help="Keep the merged weights, reduce them to their signs, or scale them to log(1 + size).",
    ),
)
READING_NOTE = (
    "How INPUT is written is worked out from its content, and said in one line. The flags from "
    "--directed on override each guess."
)
