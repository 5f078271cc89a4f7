"""The analyses that find groups, by the name that their results record as `job`."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

from factions.core.errors import InputError, quoted

A = TypeVar("A", bound=type[Any])
# Subclasses of `Analysis`, which lies in a higher layer than the report that needs them.
registered: dict[str, Any] = {}


def register(analysis: A) -> A:
    """Make an analysis known to the timeline, to `evaluate` and to the report."""
    registered[analysis.name] = analysis
    return analysis


def analysis_named(job: str) -> Any:
    """Return the class of an analysis. One of our own is loaded when it is first asked for."""
    package = f"factions.analyses.{job}"
    if job not in registered and str(job).isalpha():
        spec = find_spec(package)
        if spec and spec.submodule_search_locations and find_spec(f"{package}.analysis"):
            import_module(f"{package}.analysis")
    if job not in registered:
        raise InputError(f"This release of factions has no job {quoted(job)}. Upgrade factions.")
    return registered[job]
