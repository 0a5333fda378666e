"""Compiled kernels on disk, outside the package, so that uninstalling it leaves nothing.

Each *variant*, a kernel compiled for one signature, is one file, written whole or not at all.
Numba's own cache has one index for all, which two processes can leave pointing at the wrong code.

The cache only ever saves time: whatever goes wrong with it, the kernel compiles afresh. Damaged
machine code would crash the process or miscount, so each file starts with a digest of the rest.
"""

import contextlib
import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba

from permcount.base.sources import source_checksum
from permcount.jit import cache_folders, numba_internals
from permcount.jit.target import VECTOR_BYTES


def may_be_compiled(path: str) -> bool:
    """Whether a file of the package holds compiled code, or is one that such code may import."""
    return path.startswith(("base/", "jit/")) or path.endswith("kernel.py")


SOURCES = source_checksum(may_be_compiled)
"""The checksum in every kernel's key. Numba's own key misses an edit to a callee in another file.

Where the files cannot be read, this is None and nothing is cached.
"""
_DIGEST_BYTES = 32


def _checksum(content: Any) -> str:
    """Twelve hexadecimal digits that stand for a value's `repr`."""
    return hashlib.sha256(repr(content).encode()).hexdigest()[:12]


class KernelCache:
    """One kernel's variants on disk, with the methods that a Numba dispatcher calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        module = function.__module__.removeprefix("permcount.")
        self._name = f"{module}.{function.__name__}"
        self.cache_path: str | None = None

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled variant, or None."""
        try:
            path = self._path(signature, context.codegen())
            parts = pickle.loads(_read_checked(path))
            compiled = numba_internals.variant_from_parts(context, parts)
        except Exception:
            return None
        cache_folders.mark_used(path.parent)
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a variant, and remove what has gone out of use."""
        with contextlib.suppress(Exception):
            content = numba_internals.variant_to_bytes(compiled)
            if content is None:
                return
            path = self._path(signature, compiled.codegen)
            cache_folders.remove_unused(keep=path.parent)
            _write_atomically(path, content)

    def _path(self, signature: Any, codegen: Any) -> Path:
        folder = cache_folders.folder(_build_checksum(codegen))
        self.cache_path = str(folder)
        variant = _checksum([str(kind) for kind in signature])
        return folder / f"{self._name}-{variant}.nbc"


def _build_checksum(codegen: Any) -> str:
    """A checksum of all that the code depends on: sources, processor, versions and settings."""
    python = sys.version_info[:2], getattr(sys, "abiflags", "")
    compiler = numba.__version__, llvmlite.__version__
    settings = bool(numba.config.BOUNDSCHECK), str(numba.config.OPT), VECTOR_BYTES
    return _checksum([SOURCES, numba_internals.processor_of(codegen), python, compiler, settings])


def _digest(path: Path, content: bytes) -> bytes:
    """A file's digest. It covers the folder and the name too, so a moved file is not trusted."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + content).digest()


def _read_checked(path: Path) -> bytes:
    stored = path.read_bytes()
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    if digest != _digest(path, content):
        raise ValueError(f"{path} is damaged")
    return content


def _write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        draft.write_bytes(_digest(path, content) + content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
