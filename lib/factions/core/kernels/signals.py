"""Keep Ctrl-C from crashing the interpreter while a kernel returns.

Python handles a signal at the first Python code that the main thread runs. After a kernel, that is
numba's own code for converting the result, which does not expect an exception: the process dies of
a segmentation fault. So a signal's handler is put off until the kernel has returned.
"""

import _signal as signal  # the public module's conversions to enums cost 10 µs for each call here
import threading
from collections.abc import Callable
from typing import Any

from numba.core.compiler_lock import global_compiler_lock

# The signals whose handlers usually raise: Ctrl-C, a scheduler's stop, and a timeout.
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGALRM") if hasattr(signal, name)
]


def call_deferring_signals(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call a numba dispatcher, and only then run the handlers of signals that came meanwhile."""
    if threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    handlers = {n: handler for n in _SIGNALS if callable(handler := signal.getsignal(n))}
    deferred, running = [], True

    def defer(number: int, frame: Any) -> None:
        # Compiling takes long, and is safe to interrupt.
        if running and not global_compiler_lock.is_locked():
            deferred.append((number, frame))
        else:
            handlers[number](number, frame)

    try:
        for number in handlers:
            signal.signal(number, defer)
        return function(*arguments)
    finally:
        running = False
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number, frame in deferred:
            handlers[number](number, frame)
