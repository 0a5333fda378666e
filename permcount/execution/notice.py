"""The line that explains a first call's wait, for as long as a kernel compiles."""

import multiprocessing
import os
import weakref

from permcount.execution.screens import PassingLine
from permcount.jit.numba_internals import watch_compiling

TEXT = "permcount is compiling, once for each kind of call ..."

_FIRST_PROCESS = os.getpid()
_line = PassingLine()
_silencers: weakref.WeakSet[object] = weakref.WeakSet()


def silence_during(call: object) -> None:
    """Show no line for as long as this object lives, or until `end_silence`."""
    _silencers.add(call)


def end_silence() -> None:
    """A call wants the line. An earlier one that failed may live on in its traceback."""
    _silencers.clear()


def _show() -> None:
    is_worker = os.getpid() != _FIRST_PROCESS or multiprocessing.parent_process() is not None
    if not is_worker and not _silencers:
        _line.show(TEXT)


watch_compiling("permcount.", _show, _line.remove)
