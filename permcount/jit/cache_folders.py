"""Where compiled kernels are kept, and for how long.

Each *build*, which is one version of the kernels for one processor, Python and Numba, has its own
folder. So any number of environments and machines can share the cache. A folder's modification
time says when it was last used.
"""

import contextlib
import functools
import os
import shutil
import time
from pathlib import Path

import numba

from permcount.jit import numba_internals

KEPT_SECONDS = 30 * 86_400
"""How long an unused build is kept."""
MOST_BYTES = 256 * 2**20
"""Past this size, the builds that have gone unused for longest are removed."""

_PREFIX = "kernels-"


def folder(build: str) -> Path:
    """The folder of one build, under NUMBA_CACHE_DIR or else the user's cache folder."""
    if numba.config.CACHE_DIR:
        return Path(numba.config.CACHE_DIR, "permcount", _PREFIX + build)
    root = Path(numba_internals.user_cache_folder("permcount"))
    if not root.is_absolute():  # XDG_CACHE_HOME is empty or relative, which makes it invalid
        root = Path.home() / ".cache" / "permcount"
    return root / (_PREFIX + build)


@functools.cache
def mark_used(build: Path) -> None:
    """Note, once in a process, that a build is in use."""
    with contextlib.suppress(OSError):
        os.utime(build)


@functools.cache
def remove_unused(keep: Path) -> None:
    """Once in a process, remove the other builds that are too old, or are past `MOST_BYTES`."""
    with contextlib.suppress(OSError):  # another process may be removing them too
        others = (build for build in keep.parent.glob(f"{_PREFIX}*") if build != keep)
        last_used = {build: build.stat().st_mtime for build in others}
        size = 0
        for build in sorted(last_used, key=last_used.__getitem__, reverse=True):
            size += sum(path.stat().st_size for path in build.iterdir())
            if size > MOST_BYTES or time.time() - last_used[build] > KEPT_SECONDS:
                shutil.rmtree(build, ignore_errors=True)
