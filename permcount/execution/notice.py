"""The notice that is shown while a kernel compiles, to explain a first call's wait."""

import multiprocessing
import os
import weakref

from permcount.execution.screens import StatusLine
from permcount.jit.numba_internals import watch_compiling

TEXT = "permcount is compiling, once for each kind of call ..."

_FIRST_PROCESS = os.getpid()
_line = StatusLine()
_silencers: weakref.WeakSet[object] = weakref.WeakSet()


def begin_call(call: object, is_silent: bool) -> None:
    """Show no notice while a silent `call` lives, or until a call begins that is not silent."""
    if is_silent:
        _silencers.add(call)
    else:  # a silent call that failed may still live in its traceback
        _silencers.clear()


def _show() -> None:
    is_worker = os.getpid() != _FIRST_PROCESS or multiprocessing.parent_process() is not None
    if not is_worker and not _silencers:
        _line.show(TEXT)


watch_compiling("permcount.", _show, _line.remove)
