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
    """`edges` and `truth`. `factions generate MODEL --help` has each model's keywords and defaults.

    With `out`, net.csv gets the edges and net.truth.csv the truth. The model "votes" gives rows
    `voter, item, vote, date` in place of edges, for `build_votes`.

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
