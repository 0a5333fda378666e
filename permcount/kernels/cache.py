"""Compiled kernels on disk, in a folder that unlike machines may share.

Numba keeps one index for all of a function's variants, and two processes that write it at
once can leave it pointing at each other's code. Here each variant has its own files, named

    module.kernel-SOURCES-MACHINE-numbaVERSION-SIGNATURE

The cache only ever saves time: whatever goes wrong with it, the kernel compiles afresh.
"""

import contextlib
import functools
import hashlib
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_NAME = re.compile(r".+-(?P<sources>\w+)-(?P<machine>\w+)-numba(?P<numba>.+)-\w+\.(\d+\.)?nb[ic]")


def checksum(content: Any) -> str:
    """Twelve hexadecimal digits that stand for a value's `repr`."""
    return hashlib.sha256(repr(content).encode()).hexdigest()[:12]


SOURCES = checksum([path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))])
"""All the kernels count, because Numba misses an edit to a callee in another file."""


class KernelCache:
    """What a Numba dispatcher asks of its cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @functools.cached_property
    def _numba_cache(self) -> Any:
        """None if there is nowhere to write, or if Numba's cache has changed."""
        with contextlib.suppress(Exception):
            return numba.core.caching.FunctionCache(self._function)
        return None

    @property
    def cache_path(self) -> str | None:
        """The folder."""
        return self._numba_cache and self._numba_cache.cache_path

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled variant, or None."""
        try:
            self._open(signature, context.codegen())
            # The public method first imports all that compiling needs, which takes 0.2 s.
            return self._numba_cache._load_overload(signature, context)
        except Exception:
            with contextlib.suppress(Exception):
                self._numba_cache.flush()  # a damaged index would also fail the next save
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a variant, and remove the files that it replaces."""
        with contextlib.suppress(Exception):
            _remove_replaced(Path(self._numba_cache.cache_path), _machine(compiled.codegen))
            self._open(signature, compiled.codegen)
            self._numba_cache.save_overload(signature, compiled)

    def _open(self, signature: Any, codegen: Any) -> None:
        kernel = f"{self._function.__module__.rpartition('.')[2]}.{self._function.__name__}"
        variant = checksum([str(kind) for kind in signature])
        name = f"{kernel}-{SOURCES}-{_machine(codegen)}-numba{numba.__version__}-{variant}"
        files = type(self._numba_cache._cache_file)
        self._numba_cache._cache_file = files(self.cache_path, name, SOURCES)


def _machine(codegen: Any) -> str:
    """The processor, its features, Python and the settings that change the code."""
    python = sys.version_info[:2], getattr(sys, "abiflags", "")
    return checksum([codegen.magic_tuple(), python, bool(numba.config.BOUNDSCHECK)])


def _remove_replaced(folder: Path, machine: str) -> None:
    """Files of other sources, or of an older Numba here. Other machines keep their own."""

    def number(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", version)[:3]]

    for path in folder.glob("*.nb[ic]"):
        name = _NAME.fullmatch(path.name)
        if (
            name is None
            or name["sources"] != SOURCES
            or (name["machine"] == machine and number(name["numba"]) < number(numba.__version__))
        ):
            with contextlib.suppress(OSError):
                path.unlink()
