"""Synthetic networks, each with the truth that was planted in it."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, Literal

from factions.core.errors import InputError, check_choice, flag
from factions.datasets.options import MODELS
from factions.datasets.synthetic import Generated
from factions.io.results.writing import check_target, companion, write_table
from factions.io.storage.paths import Location


def generate(
    model: Literal["balanced", "planted", "trust", "sg", "blocks", "votes"],
    *,
    vertices: int | None = None,
    edges: int | None = None,
    groups: int | None = None,
    gangs: int | None = None,
    clusters: int | None = None,
    planted: int | None = None,
    years: int | None = None,
    items: int | None = None,
    sides: int | Sequence[int] | None = None,
    size: int | Sequence[int] | None = None,
    density: float | None = None,
    sparsity: float | None = None,
    degree: float | None = None,
    negative: float | None = None,
    distrust: float | None = None,
    noise: float | None = None,
    p_in: float | None = None,
    p_minus: float | None = None,
    p_plus: float | None = None,
    seed: int = 0,
    out: Location | None = None,
    overwrite: bool = False,
) -> Generated:
    """Generate a synthetic network, with the truth that was planted in it.

    Each keyword belongs to the models that it names, and None takes the model's default, which
    `factions generate MODEL --help` shows.

    Parameters
    ----------
    model : {"balanced", "planted", "trust", "sg", "blocks", "votes"}
        "balanced" has friends within groups and foes between them. "planted" hides small gangs
        among random edges. "trust" has random arcs of trust and distrust. "sg" has dense clusters
        with noisy signs. "blocks" is the signed stochastic block model. "votes" gives rows of
        `voter, item, vote, date` in place of edges, for `build_votes`.
    vertices : int, optional
        The number of vertices of "balanced", "planted" and "trust", or of voters of "votes".
    edges : int, optional
        The number of random edges of "planted" and "trust".
    groups : int, optional
        The number of groups of "balanced", or of blocs of "votes" before one splits.
    gangs : int, optional
        The number of gangs of "planted".
    clusters : int, optional
        The number of clusters of "sg" and "blocks".
    planted : int, optional
        The number of DACs that "trust" hides.
    years : int, optional
        The number of years of "votes".
    items : int, optional
        The number of items in each year of "votes".
    sides : int or sequence of int, optional
        The number of sides of a gang of "planted". The gangs cycle through a sequence.
    size : int or sequence of int, optional
        The size of a side of "planted" and "trust", or of a cluster of "sg" and "blocks". The
        clusters cycle through a sequence.
    density : float, optional
        The share of pairs that are linked: within a gang of "planted", or anywhere in "blocks".
    sparsity : float, optional
        The share of pairs without an edge in "balanced".
    degree : float, optional
        The number of edges per vertex of "sg".
    negative : float, optional
        The share of the random edges of "planted" that are negative.
    distrust : float, optional
        The share of the random arcs of "trust" that are negative.
    noise : float, optional
        The share of wrong signs in "balanced" and "blocks", or of votes against the bloc in
        "votes".
    p_in : float, optional
        The share of a vertex's edges that are inside its cluster in "sg".
    p_minus : float, optional
        The share of the edges inside clusters that are negative in "sg".
    p_plus : float, optional
        The share of the edges between clusters that are positive in "sg".
    seed : int
        The random seed. The same options and seed give the same network.
    out : path or URI, optional
        A file to write the edges to. For net.csv, the truth goes to net.truth.csv.
    overwrite : bool
        Whether to replace what an earlier run wrote to `out`.

    Returns
    -------
    edges : pandas.DataFrame
        The rows of the network.
    truth : pandas.DataFrame
        The planted group of each vertex, which the jobs take as `truth`.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    Examples
    --------
    >>> edges, truth = generate("planted", vertices=200, edges=400, gangs=3, size=5)
    >>> len(truth)
    30
    """
    keywords = {
        "vertices": vertices,
        "edges": edges,
        "groups": groups,
        "gangs": gangs,
        "clusters": clusters,
        "planted": planted,
        "years": years,
        "items": items,
        "sides": sides,
        "size": size,
        "density": density,
        "sparsity": sparsity,
        "degree": degree,
        "negative": negative,
        "distrust": distrust,
        "noise": noise,
        "p_in": p_in,
        "p_minus": p_minus,
        "p_plus": p_plus,
    }
    given: dict[str, Any] = {name: value for name, value in keywords.items() if value is not None}
    check_choice("model", model, MODELS)
    home, defaults = MODELS[model]
    if foreign := given.keys() - defaults.keys():
        raise InputError(f"{flag(min(foreign))} is no option of the model {model}.")
    options = {name: given.get(name, default) for name, default in defaults.items()}
    for name in (name for name, default in defaults.items() if isinstance(default, list)):
        options[name] = list(value) if isinstance(value := options[name], Sequence) else [value]
    files = []
    if out is not None:
        files.append(check_target(out, overwrite))
        files.append(check_target(companion(files[0], "truth"), overwrite))
    module, function = home.split(".")
    made: Generated = getattr(import_module(f"factions.datasets.{module}"), function)(
        **options, seed=seed
    )
    for file, table in reversed(list(zip(files, made, strict=False))):
        write_table(file, table)
    return made
