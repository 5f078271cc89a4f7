"""Synthetic networks, each with the truth that was planted in it."""

from collections.abc import Sequence
from dataclasses import asdict
from importlib import import_module
from typing import Any, Literal, TypedDict, Unpack

from factions.core.errors import InputError, check_choice, flag
from factions.core.options import declarations
from factions.core.search_options import SeedOptions
from factions.datasets.options import MODELS, Model
from factions.datasets.synthetic import Generated
from factions.io.results.writing import check_target, companion
from factions.io.storage.paths import Location
from factions.pipeline.options import FileOptions
from factions.pipeline.signatures import takes


class ModelKeywords(TypedDict, total=False):
    """The options of all models, for a type checker."""

    vertices: int | None
    edges: int | None
    groups: int | None
    gangs: int | None
    clusters: int | None
    planted: int | None
    years: int | None
    items: int | None
    sides: int | Sequence[int] | None
    size: int | Sequence[int] | None
    density: float | None
    sparsity: float | None
    degree: float | None
    negative: float | None
    distrust: float | None
    noise: float | None
    p_in: float | None
    p_minus: float | None
    p_plus: float | None


@takes(SeedOptions, FileOptions, passing_to=lambda: MODELS)
def generate(
    model: Literal["balanced", "planted", "trust", "sg", "blocks", "votes"],
    *,
    seed: int = SeedOptions.seed,
    out: Location | None = None,
    overwrite: bool = False,
    **options: Unpack[ModelKeywords],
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
    out : path or URI, optional
        A file to write the edges to. For net.csv, the truth goes to net.truth.csv.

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
    chosen, files = _model(model, dict(options)), []
    if out is not None:
        files.append(check_target(out, overwrite))
        files.append(check_target(companion(files[0].path, "truth"), overwrite))
    module, function = chosen.function.split(".")
    made: Generated = getattr(import_module(f"factions.datasets.{module}"), function)(
        **asdict(chosen), seed=seed
    )
    for file, table in reversed(list(zip(files, made, strict=False))):
        file.write_frame(table)
    return made


def _model(name: str, keywords: dict[str, Any]) -> Model:
    """Return a model with the options that are not None, and refuse those that it lacks."""
    check_choice("model", name, MODELS)
    given, declared = (
        {n: v for n, v in keywords.items() if v is not None},
        declarations(MODELS[name]),
    )
    if foreign := given.keys() - declared.keys():
        raise InputError(f"`{flag(min(foreign))}` is no option of the model {name}.")
    for option, value in given.items():
        if declared[option].is_sequence:
            given[option] = tuple(value) if isinstance(value, Sequence) else (value,)
    return MODELS[name](**given)
