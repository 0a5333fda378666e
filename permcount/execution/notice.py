"""The notice that is shown while a kernel compiles, to explain a first call's wait."""

import multiprocessing
import os
import shutil
import sys
import weakref
from typing import Any

from permcount.execution.progress import in_notebook, on_terminal
from permcount.jit.numba_internals import watch_compiling

TEXT = "permcount is compiling, once for each kind of call ..."

_FIRST_PROCESS = os.getpid()


class _StatusLine:
    """A line of text that can be removed again. It shows only on a terminal or in a notebook."""

    def __init__(self) -> None:
        self._output: Any = None
        self._cell: int | None = None
        self._is_shown = False

    def show(self, text: str) -> None:
        self._write(text)
        self._is_shown = True

    def remove(self) -> None:
        if self._is_shown:
            self._is_shown = False
            self._write("")

    def _write(self, text: str) -> None:
        if in_notebook():
            self._write_in_notebook(text)
        elif on_terminal():
            width = shutil.get_terminal_size().columns - 1
            sys.stderr.write(f"\r{text[:width]:{width}}\r")
            sys.stderr.flush()

    def _write_in_notebook(self, text: str) -> None:
        """Write to the current cell's one output, making that on first use."""
        ipython = sys.modules["IPython"]
        cell = ipython.get_ipython().execution_count
        content = {"text/plain": text}  # also when it is empty, or nbconvert warns of it
        if cell == self._cell or not text:
            self._output.update(content, raw=True)
        else:
            self._output = ipython.display.display(content, raw=True, display_id=True)
            self._cell = cell


_line = _StatusLine()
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
