"""Spell out a public function's keywords, for `help()`, `inspect.signature` and the site."""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import replace
from inspect import Parameter
from types import NoneType
from typing import Any, Literal, TypeVar, cast, get_args, get_origin, get_type_hints

from factions.core.options import Option, Options, alternatives, declarations, passed_on

F = TypeVar("F", bound=Callable[..., Any])
_PARAMETERS = re.compile(r"^Parameters\n-+\n((?:.+\n)+)", re.MULTILINE)
_ENTRY = re.compile(r"^(\w+) : .+\n(?:    .+\n)+", re.MULTILINE)
_TYPE_NAMES = {"PathLike": "path", "SparkFrame": "Spark DataFrame", "ArrowTable": "Arrow table"}


def takes(
    *classes: type[Options], passing_to: Callable[[], Mapping[str, type[Options]]] = dict
) -> Callable[[F], F]:
    """Complete a function that ends in `**keywords: Unpack[...]`, from its options' declarations.

    Its signature and its docstring then have every keyword, and any other is refused. A parameter
    that the docstring describes itself keeps that description. `passing_to` returns the classes to
    one of which the function passes keywords on.
    """

    def decorate(function: F) -> F:
        own = declarations(*classes)
        declared = own | {n: o for n, o in passed_on(passing_to()).items() if n not in own}
        signature = _spelt_out(inspect.signature(function), declared)

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            known = signature.parameters.keys() | passed_on(passing_to())
            if unknown := keywords.keys() - known:
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}"
                )
            return function(*arguments, **keywords)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        checked.__annotations__ = {n: p.annotation for n, p in signature.parameters.items()}
        checked.__annotations__["return"] = signature.return_annotation
        checked.__doc__ = _described(inspect.getdoc(function) or "", signature, declared)
        return cast(F, checked)

    return decorate


def _spelt_out(signature: inspect.Signature, declared: dict[str, Option]) -> inspect.Signature:
    """Replace `**keywords` by those of its typed list, in the order of their declarations."""
    *named, rest = signature.parameters.values()
    types = get_type_hints(get_args(rest.annotation)[0])
    shared = [
        Parameter(
            name, Parameter.KEYWORD_ONLY, default=declared[name].default, annotation=types[name]
        )
        for name in sorted(types, key=list(declared).index)
    ]
    return signature.replace(parameters=[*named, *shared])


def _described(docstring: str, signature: inspect.Signature, declared: dict[str, Option]) -> str:
    """Return a NumPy-style docstring whose section "Parameters" has every parameter."""

    def complete(section: re.Match[str]) -> str:
        written = {entry[1]: entry[0] for entry in _ENTRY.finditer(section[1])}
        entries = (
            written.get(name) or _entry(parameter, declared[name])
            for name, parameter in signature.parameters.items()
        )
        return "Parameters\n----------\n" + "".join(entries)

    return _PARAMETERS.sub(complete, docstring)


def _entry(parameter: Parameter, declared: Option) -> str:
    words = ", ".join(f'"{w}"' for w in replace(declared, annotation=parameter.annotation).words)
    kinds = (get_origin(kind) or kind for kind in alternatives(parameter.annotation))
    hidden = (NoneType, Literal, str if words else None)
    names = [_TYPE_NAMES.get(k.__name__, k.__name__) for k in kinds if k not in hidden]
    names[:0] = [f"{{{words}}}"] if words else []
    optional = ", optional" * (parameter.default is None)
    text = textwrap.fill(declared.description, 96, initial_indent="    ", subsequent_indent="    ")
    return f"{parameter.name} : {' or '.join(names)}{optional}\n{text}\n"
