"""Run kernels as plain Python while the input is tiny, which is quicker than compiling them.

The answer must be the same to the last bit. Python's numbers would take the width of the array that
they meet, so they are made 64 bits wide, as numba has them. A kernel must not rely on the rest of
numba's typing: that a variable has one type throughout, or that True + True is 2.
"""

import inspect
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

# An input is tiny if no array is longer than this. After this many seconds of interpreting in all,
# kernels are compiled whatever their input.
MAX_ITEMS, MAX_SECONDS = 4_096, 4.0
state = SimpleNamespace(seconds=MAX_SECONDS, always=False)


@contextmanager
def force(interpreting: bool) -> Iterator[None]:
    """Within this context, always interpret kernels, or always compile them."""
    before = dict(vars(state))
    state.seconds, state.always = math.inf if interpreting else 0.0, interpreting
    try:
        yield
    finally:
        vars(state).update(before)


def should_interpret(arguments: tuple[Any, ...], cached: bool) -> bool:
    """Return whether to interpret this call, given whether the kernel is in the disk cache."""
    return bool(state.always or (not cached and state.seconds > 0 and _is_tiny(arguments)))


def _is_tiny(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_tiny, value))
    return not isinstance(value, np.ndarray) or value.size <= MAX_ITEMS


def run(kernel: Any, arguments: tuple[Any, ...]) -> Any:
    """Interpret one call of a kernel, and charge its time to the budget."""
    started = time.thread_time()
    with np.errstate(all="ignore"):
        found = _python_function(kernel)(*_map_nested(arguments, _widen))
    state.seconds -= time.thread_time() - started
    return _map_nested(
        found, lambda value: value.item() if isinstance(value, np.generic) else value
    )


def _map_nested(value: Any, convert: Any) -> Any:
    """Apply `convert` to a value, or to every leaf of nested tuples."""
    if not isinstance(value, tuple):
        return convert(value)
    items = [_map_nested(item, convert) for item in value]
    return type(value)(*items) if hasattr(value, "_fields") else tuple(items)


def _widen(value: Any) -> Any:
    return np.int64(value) if type(value) is int else _widen_float(value)


def _widen_float(value: Any) -> Any:
    return np.float64(value) if type(value) is float else value


@cache
def _python_function(kernel: Any) -> FunctionType:
    """Return a copy of a kernel's function whose constants and globals behave as in numba."""
    function = kernel.py_func
    code = function.__code__
    code = code.replace(co_consts=_map_nested(code.co_consts, _widen_float))
    known = function.__globals__
    names = {name: _python_equivalent(known[name]) for name in code.co_names if name in known}
    return FunctionType(code, names | {"__builtins__": known["__builtins__"]})


def _python_equivalent(value: Any) -> Any:
    """Return what an interpreted kernel sees in place of one of its globals."""
    if hasattr(value, "as_python"):
        return value.as_python
    if hasattr(value, "py_func"):
        return lambda *arguments: _python_function(value)(*map(_widen, arguments))
    if value is np or (inspect.ismodule(value) and value.__name__.startswith("factions.")):
        return _Module(value)
    return _widen_float(value)


class _Module:
    """A proxy of a module, whose attributes are their Python equivalents."""

    def __init__(self, module: Any) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        # numpy has logarithms of its own, which can differ from the C library's in the last bit.
        exact = self._module is np and name in ("log", "exp")
        found = _scalar(name) if exact else _python_equivalent(getattr(self._module, name))
        setattr(self, name, found)
        return found


def _scalar(name: str) -> Any:
    def function(value: Any) -> Any:
        try:
            return np.float64(getattr(math, name)(value))
        except (ValueError, OverflowError):
            return getattr(np, name)(value)

    return function
