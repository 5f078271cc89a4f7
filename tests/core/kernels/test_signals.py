import subprocess
import sys

import pytest

# In a process of its own, since the fault that it looks for is a crash.
INTERRUPT = """
import queue, signal, sys, threading, time
import numpy as np
from factions.core.kernels import interpreted
from factions.core.matrix import Entries
from factions.core.native import kernel

@kernel
def slow(values, steps):
    for _ in range(steps):
        values[0] = np.sqrt(values[0] + 2)
    return Entries(values, values, values)

def stop(number, frame):
    raise KeyboardInterrupt

def send():
    while requests.get():
        time.sleep(0.02)
        signal.raise_signal(number)

signal.signal(number := getattr(signal, sys.argv[1]), stop)
requests = queue.SimpleQueue()
threading.Thread(target=send, daemon=True).start()
with interpreted.force(False):
    slow(np.ones(1), 1)
    for _ in range(3):
        try:
            requests.put(True)
            while True:
                slow(np.ones(1), 10**7)
        except KeyboardInterrupt:
            print(signal.getsignal(number) is stop)
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_during_a_kernel_raises_its_exception_and_keeps_its_handler(name, tmp_path):
    (script := tmp_path / "interrupt.py").write_text(INTERRUPT)
    command = [sys.executable, script, name]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.split()) == (0, ["True"] * 3), done.stderr
