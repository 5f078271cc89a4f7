"""A Griffe extension that gives each public function the keywords and docstring of `help()`."""

import inspect
from typing import Any

import griffe

import factions


class SpeltOutKeywords(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        public: Any = getattr(factions, func.name) if func.name in factions.__all__ else None
        if not hasattr(public, "__signature__") or func.docstring is None:
            return
        func.docstring.value = inspect.getdoc(public) or ""
        named = list(func.parameters)[:-1]
        shared = (
            griffe.Parameter(
                p.name, kind=griffe.ParameterKind.keyword_only, default=repr(p.default)
            )
            for p in list(inspect.signature(public).parameters.values())[len(named) :]
        )
        func.parameters = griffe.Parameters(*named, *shared)
