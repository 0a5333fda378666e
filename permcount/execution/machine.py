"""The cores and the memory that this process may use.

Control groups are read here because Dask, joblib and psutil all miss a limit that is set on a
parent of the process's own group, which is where SLURM sets it.
"""

import contextlib
import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple


class Limits(NamedTuple):
    """What control groups allow; infinite where they say nothing."""

    cores: float
    memory: float


def cores() -> int:
    """The cores in the affinity mask, within any CPU quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = group_limits().cores
    return (count or 1) if (count or 1) <= quota else math.ceil(quota)


@functools.cache
def memory() -> float:
    """The bytes of physical memory, within any limit."""
    physical = 2**40  # where the system does not say
    with contextlib.suppress(AttributeError, ValueError, OSError):
        physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min(physical, group_limits().memory)


def check_memory(size: float, what: str, way_out: str) -> None:
    """Refuse `size` bytes if this process may not have that many."""
    if size > memory():
        raise ValueError(
            f"{what} would take {size / 2**30:,.1f} GiB of memory, "
            f"and there are {memory() / 2**30:,.1f} GiB; {way_out}"
        )


@functools.cache
def group_limits(root: Path = Path("/")) -> Limits:
    """The tightest limits on this process's control groups and their parents, v1 or v2."""
    quotas, sizes = [math.inf], [math.inf]
    for folder in _groups(root):
        sizes += _numbers(folder, "memory.max") + _numbers(folder, "memory.limit_in_bytes")
        share = _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(share) == 2:
            quotas.append(share[0] / share[1])
    return Limits(min(quotas), min(sizes))


def _groups(root: Path) -> Iterator[Path]:
    """The folder of each of this process's groups, and those above it."""
    paths: dict[str, PurePosixPath] = {}
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, path = line.split(":", 2)
        paths |= dict.fromkeys(controllers.split(","), PurePosixPath(path))
    for line in _lines(root / "proc/self/mountinfo"):
        fields = line.split()
        top, mount, kind, options = fields[3], fields[4], fields[-3], fields[-1].split(",")
        names = {"cgroup2": [""], "cgroup": options}.get(kind, [])
        for own in (paths[name] for name in names if name in paths):
            # In a container, the mount may show only a part of the hierarchy.
            below = own.relative_to(top) if own.is_relative_to(top) else PurePosixPath()
            yield from (root / mount[1:] / part for part in (below, *below.parents))


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text("utf-8", "replace").splitlines()
    except OSError:
        return []


def _numbers(folder: Path, *names: str) -> list[float]:
    """The numbers in these files. Where there is no limit, they say "max" or -1."""
    words = (word for name in names for line in _lines(folder / name) for word in line.split())
    return [int(word) for word in words if word.isdecimal()]
