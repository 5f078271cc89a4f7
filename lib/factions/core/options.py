"""Declare an option once. Its check, its flag and its place in a docstring follow from that."""

import math
from collections.abc import Collection, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from types import NoneType, UnionType
from typing import Any, Literal, Self, Union, get_args, get_origin

from factions.core.errors import check_choice, check_number, check_whole

REQUIRED = MISSING


@dataclass(frozen=True)
class Option:
    """What is known of an option.

    A number lies from `least` to `most`. A word is one of `choices`, or of those that its type
    lists. The flag of a `repeated` option may be given several times, and `opposite` names the flag
    that sets a switch to False. An option that is not `passed_on` is for its own function alone,
    and not for the timeline.
    """

    default: Any
    description: str
    least: float = 0
    most: float | None = None
    choices: Collection[str] = ()
    metavar: str | None = None
    repeated: bool = False
    opposite: str | None = None
    passed_on: bool = True
    annotation: Any = Any

    @property
    def words(self) -> list[str]:
        """The words that it takes, if it takes only some."""
        literals = (kind for kind in alternatives(self.annotation) if get_origin(kind) is Literal)
        return [*self.choices, *(word for kind in literals for word in get_args(kind))]

    @property
    def kind(self) -> Any:
        """The one type that its value has if it is neither None nor a word, or else str."""
        given = get_args(self.annotation)[0] if self.is_sequence else self.annotation
        kinds = [k for k in alternatives(given) if k is not NoneType and get_origin(k) != Literal]
        return kinds[0] if kinds in ([int], [float], [bool]) else str

    @property
    def is_sequence(self) -> bool:
        return get_origin(self.annotation) is tuple

    def check(self, name: str, value: Any) -> None:
        """Refuse a value that is out of bounds."""
        if value is None and NoneType in alternatives(self.annotation):
            return
        for item in value if self.is_sequence else [value]:
            if isinstance(item, str) and item in self.words:
                continue
            if self.kind is int:
                check_whole(name, item, int(self.least), int(self.most or 2**63 - 1))
            elif self.kind is float:
                check_number(name, item, self.least, self.most or math.inf)
            elif self.words:
                check_choice(name, item, self.words)


def option(default: Any, description: str, **facts: Any) -> Any:
    """Declare a field of an `Options` class. `facts` are the other fields of `Option`."""
    return field(default=default, metadata={"option": Option(default, description, **facts)})


@dataclass(frozen=True)
class Options:
    """The base of a dataclass of options, which are checked as it is made."""

    def __post_init__(self) -> None:
        for name, declared in declarations(type(self)).items():
            declared.check(name, getattr(self, name))

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """Take this class's own options from a call's keywords."""
        return cls(**{f.name: keywords[f.name] for f in fields(cls) if f.name in keywords})


def declarations(*classes: type[Options]) -> dict[str, Option]:
    """Return the options that these classes declare. Of two with one name, the first counts.

    Those of a class come before those that it inherits.
    """
    found: dict[str, Option] = {}
    for options in classes:
        by_name = {f.name: f for f in fields(options) if "option" in f.metadata}
        for name in (n for base in options.__mro__ for n in getattr(base, "__annotations__", ())):
            if (own := by_name.get(name)) is not None:
                found.setdefault(name, replace(own.metadata["option"], annotation=own.type))
    return found


def passed_on(owners: Mapping[str, type[Options]]) -> dict[str, Option]:
    """Return the options of a function that passes them on to one of several named `owners`.

    Each has the default None, which stands for the owner's default, and the owners' descriptions.
    """
    first: dict[str, Option] = {}
    meanings: dict[str, dict[str, list[str]]] = {}
    for owner, options in owners.items():
        for name, declared in declarations(options).items():
            if declared.passed_on:
                first.setdefault(name, declared)
                meanings.setdefault(name, {}).setdefault(declared.description, []).append(owner)
    return {
        name: replace(
            first[name],
            default=None,
            description=" ".join(f"For {', '.join(who)}: {text}" for text, who in texts.items()),
        )
        for name, texts in meanings.items()
    }


def alternatives(annotation: Any) -> tuple[Any, ...]:
    """Return the members of a union of types, or the one type."""
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
