"""Compile on a second core: a helper process fills the cache with a kernel that is needed later."""

import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from factions.core.kernels import interpreted

_WARM_UP = """
import importlib, sys
sys.path[:] = sys.argv[3:]
from factions.core.kernels import interpreted
with interpreted.only(False):
    getattr(importlib.import_module(sys.argv[1]), sys.argv[2])()
"""


@dataclass(eq=False)
class _Helper:
    kernel: Any
    warm_up: Callable[[], object]
    later: list[Callable[[], object]]
    process: "subprocess.Popen[bytes] | None" = None


_helpers: list[_Helper] = []
_starting = threading.Lock()


@contextmanager
def expecting(
    kernel: Any, warm_up: Callable[[], object], later: Callable[[], object]
) -> Iterator[None]:
    """If anything gets compiled inside, `warm_up` meanwhile compiles `kernel` elsewhere.

    While this process waits for that, `later` compiles what comes after.
    """
    _helpers.append(helper := _Helper(kernel, warm_up, [later]))
    try:
        yield
    finally:
        _helpers.remove(helper)
        if helper.process is not None:
            helper.process.kill()
            helper.process.wait()


def before_compiling(kernel: Any) -> None:
    for helper in list(_helpers):
        with _starting, suppress(OSError):  # then it is compiled here
            if not (helper.process or helper.kernel is kernel or helper.kernel.cached_files()):
                helper.process = start_warm_up(helper.warm_up, stderr=subprocess.DEVNULL)
        if helper.process is not None and helper.kernel is kernel:
            with suppress(IndexError), interpreted.only(False):
                helper.later.pop()()
            helper.process.wait()


def start_warm_up(warm_up: Callable[[], object], **streams: Any) -> "subprocess.Popen[bytes]":
    named = warm_up.__module__, warm_up.__name__
    command = [sys.executable, "-c", _WARM_UP, *named, *sys.path]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, **streams)
