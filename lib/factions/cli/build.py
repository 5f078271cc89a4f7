"""`factions build`."""

from typing import Any

import click

import factions
from factions.builders.options import METHODS, TRANSFORMS, CorrelationOptions, RatingOptions
from factions.cli import flags
from factions.cli.generate import out
from factions.cli.terminal import reporting, say
from factions.core.words import pluralize


@click.group()
def build() -> None:
    """Make a signed network from other data: votes, measurements, ratings and more."""


@build.command()
@click.argument("dict_dir")
@out
def wordnet(dict_dir: str, out: str, overwrite: bool) -> None:
    """Adjectives: synonyms are +1 and antonyms -1.

    DICT_DIR holds WordNet's data.adj. Debian's wordnet-base puts it in /usr/share/wordnet.
    """
    edges = factions.build_wordnet(dict_dir, out=out, overwrite=overwrite)
    say(f"{pluralize(len(edges), 'edge is', 'edges are')} in {out}")


@build.command(epilog="The flags from --directed on apply to both files, but --columns to RATINGS.")
@click.argument("friends")
@click.argument("ratings")
@out
@click.option(
    "--threshold",
    default=RatingOptions.threshold,
    help="Users are foes if their mean absolute difference is above this.",
)
@click.option(
    "--min-shared", default=RatingOptions.min_shared, help="Items that both must have rated."
)
@click.option(
    "--max-raters",
    default=RatingOptions.max_raters,
    help="An item with more raters counts in comparisons, but starts none. This bounds the work.",
)
@click.option("--friend-columns", help="SOURCE,TARGET in FRIENDS, by name or position.")
@flags.running
@flags.reading
def ratings(**options: Any) -> None:
    """The Douban recipe: friends are +1, and users who rate unalike -1.

    FRIENDS has rows `user, user` and RATINGS rows `user, item, rating`. Friends who rate unalike
    are foes.
    """
    with reporting():
        counts = factions.build_ratings(**options).attrs
    _say_kept(counts, options["out"])


@build.command(epilog=flags.READING_NOTE)
@flags.network
@out
@click.option("--vertices", type=int, required=True, help="How many to visit.")
@flags.seed
@flags.reading
def sample(**options: Any) -> None:
    """A sub-network: the edges among vertices met breadth-first along friendships."""
    with reporting():
        counts = factions.build_sample(**options).attrs
    edges = pluralize(counts["positive"] + counts["negative"], "edge is", "edges are")
    say(f"{edges} in {options['out']}")


_testing = flags.together(
    click.option(
        "--fdr",
        default=CorrelationOptions.fdr,
        help="The false-discovery rate: the share of edges that may be chance.",
    ),
    click.option(
        "--min-shared",
        default=CorrelationOptions.min_shared,
        help="Items or observations that a pair must share to be tested.",
    ),
)
_table = flags.together(
    click.option("--ignore", metavar="COLUMNS", help="Columns to leave out, by name or position."),
    click.option(
        "--transpose/--no-transpose",
        default=None,
        help="Whether the voters are the columns, or the variables the rows.",
    ),
    click.option(
        "--missing",
        metavar="CODE",
        multiple=True,
        callback=lambda _, __, codes: ",".join(codes) or None,
        help="What stands for a missing value, such as 999. May be repeated.",
    ),
    click.option("--delimiter", help="A character, or tab, comma, semicolon, pipe or space."),
    click.option("--encoding", help="Such as utf-8, utf-16 or cp1251."),
    click.option("--header/--no-header", default=None, help="Whether the first row names columns."),
    click.option(
        "--comments", help="Characters that start a comment line, or none.  [default: #%]"
    ),
    click.option("--skip-lines", type=int, help="Lines above the table."),
    click.option("--sheet", help="The sheet or member, of a file with several."),
)


def _say_kept(counts: Any, out: str) -> None:
    say("{positive:,} positive and {negative:,} negative edges".format_map(counts))
    say(f"The network is in {out}")


@build.command()
@click.argument("table")
@out
@click.option(
    "--measure",
    type=click.Choice(["correlation", "agreement"]),
    default="correlation",
    help="The correlation of two voters' votes, or their share of like votes against chance.",
)
@_testing
@click.option("--time", metavar="COLUMN", help="Build a network for each period of this column.")
@click.option("--every", metavar="SPAN", help="Such as 1y, 6m or 2w.  [default: 1y, or each label]")
@click.option("--time-format", metavar="PATTERN", help="Such as %d/%m/%Y, as for timeline.")
@click.option("--merge", type=click.Choice(["last"]), help="Of a changed vote, keep the last.")
@click.option(
    "--columns", help="VOTER,ITEM,VOTE, by name or position. A+B is a key of two columns."
)
@click.option(
    "--signs", metavar="MAP", help="Yes, no, abstention and absence: '1=+,2=-,3=0,*=drop'."
)
@_table
def votes(**options: Any) -> None:
    """Voters who vote alike are friends, and those who vote apart are foes.

    TABLE has rows `voter, item, vote`, or a row for each voter and a column for each item. An
    abstention lies halfway between yes and no. An absence counts for nothing.

    \b
    With --time, the edges have a column `period`:
      factions build votes votes.csv --time date --every 1y --out years.csv
      factions timeline years.csv --time period --job cluster --out blocs
    """
    with reporting():
        counts = factions.build_votes(**options).attrs
    _say_kept(counts, options["out"])


@build.command()
@click.argument("table")
@out
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default=CorrelationOptions.method,
    help="Correlate the values, or their ranks if they are skewed.",
)
@click.option(
    "--transform",
    type=click.Choice(TRANSFORMS),
    default=CorrelationOptions.transform,
    help="diff for series with a trend, log-diff for prices, clr for counts or shares of a whole.",
)
@_testing
@click.option("--columns", help="The variables, by name or position.  [default: all numbers]")
@click.option("--decimal", metavar="[.|,]", help="The decimal mark.")
@_table
def correlation(**options: Any) -> None:
    """Variables are joined by their correlation, where it is significant.

    TABLE has a row for each observation and a column for each variable. It may have gaps.
    """
    with reporting():
        counts = factions.build_correlation(**options).attrs
    _say_kept(counts, options["out"])
