"""A progress bar that costs nothing until it is due."""

import sys
import time
import warnings
from typing import Any

DELAY = 2.0


class Progress:
    """The share of a job's estimated time that is done.

    `show` is True for a bar from the start, False for none, and None for one that appears
    after `DELAY` seconds on a terminal or in a notebook.
    """

    def __init__(self, total: float, show: bool | None) -> None:
        self._total, self._done = total, 0.0
        self._start = time.monotonic()
        self._show = show
        self._bar: Any = None
        self.advance(0)

    def advance(self, amount: float) -> None:
        """Record finished work. An amount of 0 just keeps the clock moving."""
        self._done += amount
        if self._show is None and time.monotonic() - self._start >= DELAY:
            self._show = _is_watched()
        if self._show:
            if self._bar is None:
                self._bar = _open_bar(self._percent())
            self._bar.update(self._percent() - self._bar.n)

    def close(self, finished: bool) -> None:
        """Leave the bar full if the job finished, and where it stopped otherwise."""
        if self._bar is not None:
            self._bar.update(100 - self._bar.n if finished else 0)
            self._bar.close()

    def _percent(self) -> int:
        return min(99, int(100 * self._done / self._total)) if self._total else 0


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


def _open_bar(percent: int) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # without ipywidgets, a notebook gets the text bar
        from tqdm.auto import tqdm

    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return tqdm(total=100, initial=percent, desc="permcount", bar_format=layout, miniters=0)
