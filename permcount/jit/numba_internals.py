"""Every use of the parts of Numba that it does not document, and that a release may change.

The parts that vectors need are checked at import. The rest only add speed. A *variant* is a
function compiled for one signature.
"""

import contextlib
import functools
import os
import threading
from collections.abc import Callable
from typing import Any

import numba

try:
    from numba.core import cgutils as cgutils
    from numba.core import event
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.imputils import lower_constant as lower_constant
    from numba.extending import intrinsic as intrinsic
    from numba.extending import lower_builtin as lower_builtin
    from numba.extending import models as models
    from numba.extending import register_model as register_model
    from numba.extending import type_callable as type_callable
except ImportError as error:
    raise ImportError(
        f"permcount's vectors cannot be built with Numba {numba.__version__} ({error}); "
        'pip install "numba>=0.61,<0.69" gives one that works'
    ) from error


def lean_options(is_inlined: bool) -> dict[str, bool]:
    """Options of `njit` that leave out reference counting and wrappers, if this Numba has them."""
    wanted = {"_nrt": False, "no_cfunc_wrapper": True}
    if is_inlined:
        wanted |= {"forceinline": True, "no_cpython_wrapper": True}
    cpu = getattr(numba.core, "cpu", None)
    known = getattr(cpu, "CPUTargetOptions", None)
    return {name: value for name, value in wanted.items() if hasattr(known, name)}


def set_cache(dispatcher: Any, cache: object) -> None:
    """Have a compiled function load and save its variants through `cache`."""
    dispatcher._cache = cache


def wrap_compiling(dispatcher: Any, wrap: Callable[[Any], Any]) -> None:
    """Put a decorator round the step in which a function compiles or loads a variant."""
    dispatcher.compile = wrap(functools.partial(_compile_and_unlock, dispatcher.compile))


def _compile_and_unlock(compile_variant: Callable[[Any], Any], signature: Any) -> Any:
    """Compile a variant, and never leave Numba's lock held.

    If Ctrl-C comes just as a thread gets the lock, Numba keeps it, and any other thread that
    compiles later waits for ever.
    """
    was_held = global_compiler_lock.is_locked()  # by this thread
    try:
        return compile_variant(signature)
    finally:
        while not was_held and global_compiler_lock.is_locked():
            global_compiler_lock.release()


def watch_compiling(prefix: str, begin: Callable[[], None], end: Callable[[], None]) -> None:
    """Call `begin` and `end` round each compilation in the modules whose names have this prefix.

    A variant that loads from the cache does not count, nor does one compiled inside another.
    """

    class Listener(event.Listener):  # type: ignore[misc]
        outermost: object = None  # Numba's lock lets one thread compile at a time

        def on_start(self, started: Any) -> None:
            module = started.data["dispatcher"].py_func.__module__ or ""
            if self.outermost is None and module.startswith(prefix):
                self.outermost = started.data
                begin()

        def on_end(self, ended: Any) -> None:
            if ended.data is self.outermost:
                self.outermost = None
                end()

    event.register("numba:compile", Listener())


def variant_to_bytes(variant: Any) -> bytes | None:
    """Serialise a variant; None if its code holds addresses in this process."""
    if variant.library.has_dynamic_globals:
        return None
    return numba.core.serialize.dumps(variant._reduce())


def variant_from_parts(context: Any, parts: tuple[Any, ...]) -> Any:
    """The variant whose bytes unpickle to `parts`.

    Numba's own cache first imports all that compiling needs, which takes 0.2 s.
    """
    return numba.core.compiler.CompileResult._rebuild(context, *parts)


def processor_of(codegen: Any) -> tuple[str, ...]:
    """The target triple, the processor's name and its features."""
    return codegen.magic_tuple()


def user_cache_folder(application: str) -> str:
    from numba.misc.appdirs import user_cache_dir

    return user_cache_dir(application, appauthor=False)


def give_type(value: object, numba_type: Any) -> None:
    """Let kernels use a Python object as a constant of this type."""
    value._numba_type_ = numba_type  # type: ignore[attr-defined]


def array_value(array: Any) -> Any:
    """The LLVM value of an array that an intrinsic has filled in."""
    return array._getvalue()


def _keep_lock_out_of_forks() -> None:
    """Give a forked child a new compiler lock. It could otherwise inherit one held for ever."""
    lock = numba.core.compiler_lock.global_compiler_lock

    def renew() -> None:
        lock._lock = threading.RLock()

    os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=renew)


with contextlib.suppress(AttributeError):  # no fork on this system, or no such lock in this Numba
    _keep_lock_out_of_forks()
