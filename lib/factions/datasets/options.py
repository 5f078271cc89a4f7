"""The options of the synthetic models, and of a sample of a network."""

from dataclasses import dataclass
from typing import Any, ClassVar

from factions.core.options import REQUIRED, Options, option
from factions.core.search_options import SeedOptions

MOST_VERTICES, MOST_YEARS = 2**31 - 1, 200


@dataclass(frozen=True)
class SampleOptions(SeedOptions):
    vertices: int = option(REQUIRED, "The number of vertices to visit.", least=2)


def _vertices(default: int) -> Any:
    return option(default, "The number of vertices.", least=2, most=MOST_VERTICES)


def _noise(default: float) -> Any:
    return option(default, "The share of edges with the wrong sign.", most=1)


@dataclass(frozen=True)
class Model(Options):
    """A synthetic model. `function` is the dotted name, within this package, of its generator."""

    function: ClassVar[str]


@dataclass(frozen=True)
class Balanced(Model):
    """Friends within groups, foes between: the gangs paper's model."""

    function = "blocks.balanced"
    vertices: int = _vertices(10_000)
    groups: int = option(20, "The number of groups.", least=1)
    sparsity: float = option(0.8, "The share of pairs without an edge.", most=1)
    noise: float = _noise(0.0)


@dataclass(frozen=True)
class Planted(Model):
    """Small gangs hidden among random edges."""

    function = "synthetic.planted_gangs"
    vertices: int = _vertices(10_000)
    edges: int = option(50_000, "The number of random edges around the gangs.")
    gangs: int = option(20, "The number of gangs.")
    sides: tuple[int, ...] = option(
        (2,), "The number of sides of a gang, or several to cycle through.", least=2, repeated=True
    )
    size: int = option(8, "The number of members on a side.", least=1)
    density: float = option(0.9, "The share of a gang's pairs that are linked.", most=1)
    negative: float = option(0.2, "The share of the random edges that are negative.", most=1)


@dataclass(frozen=True)
class Trust(Model):
    """Random arcs of trust and distrust: the DAC paper's model."""

    function = "synthetic.trust_network"
    vertices: int = _vertices(100)
    edges: int = option(6_000, "The number of random arcs.")
    distrust: float = option(0.4, "The share of the random arcs that are negative.", most=1)
    planted: int = option(0, "The number of DACs to hide among them.")
    size: int = option(4, "The number of members on a side.", least=1)


@dataclass(frozen=True)
class ClusteredModel(Model):
    clusters: int = option(4, "The number of clusters.", least=1, most=10**6)
    size: tuple[int, ...] = option(
        (64,),
        "The number of vertices in a cluster, or several to cycle through.",
        least=1,
        most=MOST_VERTICES,
        repeated=True,
    )


@dataclass(frozen=True)
class SignedGroups(ClusteredModel):
    """Dense clusters with noisy signs: the FEC paper's model SG."""

    function = "blocks.signed_groups"
    degree: float = option(32.0, "The number of edges of a vertex.")
    p_in: float = option(0.8, "The share of a vertex's edges that are inside its cluster.", most=1)
    p_minus: float = option(0.2, "The share of the edges inside that are negative.", most=1)
    p_plus: float = option(0.2, "The share of the edges between that are positive.", most=1)


@dataclass(frozen=True)
class Blocks(ClusteredModel):
    """The signed stochastic block model: only signs tell clusters apart."""

    function = "blocks.block_model"
    density: float = option(0.2, "The share of all pairs that are linked.", most=1)
    noise: float = _noise(0.1)


@dataclass(frozen=True)
class Votes(Model):
    """Rows `voter, item, vote, date` for `build votes`: blocs, of which one splits halfway."""

    function = "assembly.roll_calls"
    vertices: int = option(60, "The number of voters.")
    groups: int = option(3, "The number of blocs before the split.", least=2)
    years: int = option(6, "The number of years.", least=1, most=MOST_YEARS)
    items: int = option(120, "The number of items in each year.", least=1)
    noise: float = option(0.05, "The share of votes against the bloc.", most=1)


MODELS: dict[str, type[Model]] = {
    "balanced": Balanced,
    "planted": Planted,
    "trust": Trust,
    "sg": SignedGroups,
    "blocks": Blocks,
    "votes": Votes,
}
