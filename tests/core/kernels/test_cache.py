import os
import subprocess
import sys

FULL_DISK = """
import resource, signal
import numpy as np
from factions.core.kernels import interpreted
from factions.io.tables.fields import integers

signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
text, found = np.frombuffer(b"12 345", np.uint8).copy(), np.zeros(2, np.int64)
with interpreted.force(False):
    for kind in (np.int32, np.int16):
        print(integers(text, np.array([0, 3], kind), np.array([2, 6], kind), found), *found)
"""


def test_a_kernel_runs_although_its_cache_cannot_be_written(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", FULL_DISK], env=environment, capture_output=True)
    assert done.stdout == b"True 12 345\n" * 2, done.stderr
