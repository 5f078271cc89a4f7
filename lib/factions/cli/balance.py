"""`factions balance`."""

import json
from typing import Any

import click

import factions
from factions.analyses.options import BalanceOptions
from factions.cli import flags
from factions.cli.terminal import print_table, reporting, say
from factions.core.search_options import USUAL_SHUFFLES
from factions.pipeline.options import NETWORK

SIGNIFICANT = 0.05
# Disliked vertices alone can leave a network this much short of its copies' unbalanced triangles,
# if dislike at the two ends of an edge combines otherwise than the null "degrees" assumes.
SLIGHT_SHARE = 0.1
TRIANGLES = "+ + +  balanced", "+ + -", "+ - -  balanced", "- - -"
NULL_LABELS = {
    "signs": "copies with signs dealt at random (signs)",
    "degrees": "copies that keep each vertex's share of foes (degrees)",
}
# By whether the network beats the copies of "signs", and those of "degrees".
VERDICTS = {
    (True, True): (
        "The network is more balanced than chance, even allowing for who has many foes and who "
        "has few."
    ),
    (True, False): (
        "The network is more balanced than random signs, but who has many foes and who has few "
        "may be enough to explain that."
    ),
    (False, True): (
        "The network is more balanced than each vertex's share of foes would explain, but not "
        "clearly more than random signs."
    ),
    (False, False): "There is no evidence that the network is more balanced than chance.",
}


@click.command(epilog=flags.READING_NOTE)
@flags.network
@flags.as_json
@flags.of(BalanceOptions, *NETWORK)
def balance(data: str, as_json: bool, **options: Any) -> None:
    """Test whether the network is more balanced than chance.

    A triangle is balanced if none or two of its edges are negative. The share of such triangles is
    compared with that in copies whose signs are drawn anew: dealt at random (the null "signs"),
    or so that each vertex keeps its expected number of negative edges (the null "degrees").

    \b
      factions balance sample:wordnet
      factions balance trust.csv --shuffles 99 --json
    """
    with reporting():
        found = factions.measure_balance(data, **options)
    if as_json:
        print(json.dumps(found, indent=2))
        return
    if found["balance"] is not None:
        _print_tables(found)
    for line in (_verdict(found, options["shuffles"]), *found["notes"]):
        say(line)


def _print_tables(found: dict[str, Any]) -> None:
    counts, total = found["triangles"], sum(found["triangles"])
    rows = (
        [signs, f"{n:,}", f"{n / total:.1%}"] for signs, n in zip(TRIANGLES, counts, strict=True)
    )
    print_table(["signs", "triangles", "share"], rows, ["signs"])
    say("")
    shares = [["this network", f"{found['balance']:.1%}", ""]] + [
        [NULL_LABELS[name], f"{null['balance']:.1%}", f"{null['p_value']:.3g}"]
        for name, null in found["chance"].items()
        if null["balance"] is not None
    ]
    print_table(["", "balanced", "p"], shares, [""])
    say("")


def _verdict(found: dict[str, Any], shuffles: int) -> str:
    """Return the sentence that says what the figures mean."""
    if found["balance"] is None:
        return "The network has no triangles, so its balance cannot be measured."
    if shuffles < USUAL_SHUFFLES:
        return f"It takes --shuffles {USUAL_SHUFFLES} or more to tell this from chance."
    signs, degrees = (found["chance"][name]["p_value"] <= SIGNIFICANT for name in NULL_LABELS)
    expected = 1 - found["chance"]["degrees"]["balance"]
    if signs and degrees and 1 - found["balance"] > (1 - SLIGHT_SHARE) * expected:
        return (
            "The network is more balanced than chance, but only slightly once one allows for who "
            "has many foes and who has few."
        )
    return VERDICTS[signs, degrees]
