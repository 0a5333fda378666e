"""The cores and the memory that this process may use."""

import contextlib
import functools
import math
import os
from pathlib import Path


def cores() -> int:
    """The cores in the affinity mask, within a container's CPU quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = _container_limit("cpu.max")
    return min(count or 1, math.ceil(quota[0] / quota[1])) if quota else count or 1


def check_memory(size: float, what: str, way_out: str) -> None:
    """Refuse `size` bytes if the machine does not have that many."""
    if size > _memory():
        raise ValueError(
            f"{what} would take {size / 2**30:,.1f} GiB of memory, "
            f"and there are {_memory() / 2**30:,.1f} GiB; {way_out}"
        )


@functools.cache
def _memory() -> int:
    physical = 2**40  # where the system does not say
    with contextlib.suppress(AttributeError, ValueError, OSError):
        physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([physical, *_container_limit("memory.max")])


@functools.cache
def _container_limit(name: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, (Path("/sys/fs/cgroup") / name).read_text().split()))
    except (OSError, ValueError):  # no container, or "max"
        return ()
