"""The cores and the memory that this process may use.

On Linux the memory is read from /proc, which is quicker than psutil. Other systems ask psutil.
Control groups are read here because Dask, joblib and psutil all miss a limit that is set on a
parent of the process's own group, which is where SLURM sets it.
"""

import functools
import math
import mmap
import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from permcount.base.errors import BadValueError, Text

if sys.platform != "win32":
    import resource

NEGLIGIBLE = 2**24
"""Up to this many bytes, asking the system what is left would be a noticeable part of the job."""


class Limits(NamedTuple):
    """What Linux's control groups allow; infinite where they set no limit."""

    cores: float
    memory: float


class _InUse(NamedTuple):
    """The bytes of this process, as each kind of limit counts them."""

    mapped: int
    resident: int
    data: int


def cores() -> int:
    """The cores in the affinity mask, within any CPU quota."""
    has_mask = hasattr(os, "sched_getaffinity")
    count = len(os.sched_getaffinity(0)) if has_mask else os.cpu_count() or 1
    quota = group_limits().cores
    return count if count <= quota else math.ceil(quota)


def memory() -> float:
    """The bytes that its limits let this process still allocate, whatever other programs hold."""
    used = _in_use()
    available = _capacity() - used.resident
    address_space, data = _process_limits()
    # Compiling, loading libraries and the allocator itself take address space too.
    return max(0, min(available, 0.9 * (address_space - used.mapped), 0.9 * (data - used.data)))


def unclaimed_memory(root: Path = Path("/")) -> float:
    """The bytes that no program holds now. It is infinite where the system does not say."""
    if sys.platform != "linux":
        return _psutil().virtual_memory().available
    for line in _lines(root / "proc/meminfo"):
        name, kibibytes, *_ = line.split()
        if name == "MemAvailable:":
            return 1024 * int(kibibytes)
    return math.inf


def spare_memory() -> float:
    """The bytes that this process may still allocate without crowding out other programs."""
    return min(memory(), unclaimed_memory())


def resident_memory() -> int:
    """The bytes that this process holds, less the pages mapped from files."""
    return _in_use().resident


def thread_memory() -> int:
    """The bytes that a thread's stack and heap reserve, which count only against `ulimit -v`."""
    address_space, _ = _process_limits()
    return 0 if address_space == math.inf else 72 * 2**20


def check_memory(size: float, what: str, advice: Text, available: float | None = None) -> None:
    """Refuse `size` bytes beyond both `NEGLIGIBLE` and `available`, which defaults to `memory`."""
    if size <= NEGLIGIBLE:
        return
    if available is None:
        available = memory()
    if size > available:
        cause = f"{what} would take {gibibytes(size)} of memory, and {gibibytes(available)} is left"
        raise BadValueError(cause, advice)


def gibibytes(size: float) -> str:
    """A number of bytes as text, such as "1.5 GiB"."""
    count = min(size, 10**200) / 2**30
    return f"{count:,.1f} GiB" if 10 <= count < 1e9 else f"{count:.3g} GiB"


@functools.cache
def _capacity() -> float:
    """The bytes of physical memory, within any control group's limit."""
    if sys.platform != "linux":
        return _psutil().virtual_memory().total
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min(physical, group_limits().memory)


def _psutil() -> Any:
    import psutil  # which is installed only where it is needed

    return psutil


def _process_limits() -> list[float]:
    """The bytes that `ulimit -v` and `ulimit -d` allow. A process can change them as it runs."""
    if sys.platform == "win32":
        return [math.inf, math.inf]
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return [math.inf if limit == resource.RLIM_INFINITY else limit for limit in limits]


def _in_use() -> _InUse:
    """The bytes that this process uses; zeros where the system does not say."""
    if sys.platform != "linux":
        used = _psutil().Process().memory_info()
        # On Windows, `vms` is the private memory, and so leaves out the pages of mapped files.
        return _InUse(mapped=used.vms, resident=min(used.rss, used.vms), data=0)
    try:
        with open("/proc/self/statm", "rb", buffering=0) as file:
            pages = file.read().split()
    except OSError:
        return _InUse(0, 0, 0)
    mapped, resident, from_files, _, _, data, _ = (int(count) * mmap.PAGESIZE for count in pages)
    return _InUse(mapped, resident - from_files, data)


@functools.cache
def group_limits(root: Path = Path("/")) -> Limits:
    """The tightest limits on this process's control groups and their parents, v1 or v2."""
    quotas = [math.inf]
    sizes = [math.inf]
    for folder in _groups(root):
        sizes += _numbers(folder, "memory.max") + _numbers(folder, "memory.limit_in_bytes")
        share = _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(share) == 2:
            quotas.append(share[0] / share[1])
    return Limits(min(quotas), min(sizes))


def _groups(root: Path) -> Iterator[Path]:
    """The folder of each of this process's control groups, and of their parents."""
    paths: dict[str, PurePosixPath] = {}
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, path = line.split(":", 2)
        paths |= dict.fromkeys(controllers.split(","), PurePosixPath(path))
    for line in _lines(root / "proc/self/mountinfo"):
        fields = line.split()
        top, mount = fields[3:5]
        kind, _, options = fields[-3:]
        # Version 2 has one hierarchy, without a name. Version 1 has one for each controller.
        names = {"cgroup2": [""], "cgroup": options.split(",")}.get(kind, [])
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
