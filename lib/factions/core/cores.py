"""The number of cores that this process may use."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

CGROUP = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """Return the cores that the process may run on, or fewer if its container has a quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _quota(CGROUP) or cores or 1)


@cache
def _quota(cgroup: Path) -> int | None:
    """Return the CPU quota of cgroup v2 or v1, in whole cores. "max" and -1 stand for none."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((cgroup / f).read_text() for f in files).split())
            return math.ceil(quota / period) if quota > 0 else None
    return None
