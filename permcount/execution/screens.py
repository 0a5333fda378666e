"""Where a person may be watching: a terminal, or a notebook."""

import shutil
import sys
from typing import Any


def in_notebook() -> bool:
    """Whether this process is a Jupyter kernel."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def on_terminal() -> bool:
    """Whether standard error is a terminal."""
    try:
        return sys.stderr.isatty()
    except (AttributeError, OSError, ValueError):  # a stand-in, or closed
        return False


class StatusLine:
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
