"""A progress bar that costs nothing until it is due, and changes no global state."""

import functools
import importlib.util
import sys
from typing import Any

from permcount.jit.clock import is_stopped, working_time

DELAY = 2.0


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


class Progress:
    """A job's progress bar, which shows the share of its estimated time that is done.

    `show` is True for a bar from the start, False for none, and None for one that appears
    after `DELAY` seconds on a terminal or in a notebook. Time spent compiling does not count.
    """

    def __init__(self, total: float, show: bool | None) -> None:
        self._total = total
        self._done = 0.0
        self._first = working_time()
        self._last = self._first
        self._show = show
        self._bar: Any = None
        if show:
            self.advance(0)

    def advance(self, amount: float) -> None:
        """Record finished work. An amount of 0 just keeps the clock moving."""
        if amount:
            self._done = self._done + amount
            self._last = working_time()
        if self._show is None and self.elapsed() >= DELAY:
            self._show = in_notebook() or on_terminal()
        if self._show and sys.stderr is not None and not is_stopped():
            if self._bar is None:
                self._bar = _bar_class(in_notebook())(self, self._percent())
            self._bar.update(self._percent() - self._bar.n)

    def extend(self, amount: float) -> None:
        """Add work beyond the estimate to the total."""
        self._total += amount

    def clear(self) -> None:
        """Wipe the bar off the terminal until it next moves, so that a line can be printed."""
        if self._bar is not None:
            self._bar.clear()

    def close(self, finished: bool) -> None:
        """Leave the bar full if the job finished, and where it stopped otherwise."""
        if self._bar is not None:
            if finished:
                self._done = self._total
            self._bar.update(100 - self._bar.n if finished else 0)
            self._bar.close()

    def elapsed(self) -> float:
        """The seconds for which the job has run."""
        return working_time() - self._first

    def remaining(self) -> float | None:
        """The seconds still needed at the pace so far; None until some work is done."""
        if not self._done:
            return None
        return max(0.0, self._total - self._done) * (self._last - self._first) / self._done

    def _percent(self) -> int:
        return min(99, int(100 * self._done / self._total)) if self._total else 0


@functools.cache
def _bar_class(is_in_notebook: bool) -> Any:
    """The bar's class. `tqdm.auto` warns, and tqdm's lock sets multiprocessing's start method."""
    from tqdm import std

    base = std.tqdm
    if is_in_notebook and importlib.util.find_spec("ipywidgets"):
        base = importlib.import_module("tqdm.notebook").tqdm

    class Bar(base):  # type: ignore[misc, valid-type]
        monitor_interval = 0

        def __init__(self, job: Progress, percent: int) -> None:
            self._job = job
            layout = "{l_bar}{bar}| {spent}<{left}"
            super().__init__(
                total=100, initial=percent, desc="permcount", bar_format=layout, miniters=0
            )

        @property
        def format_dict(self) -> dict[str, Any]:
            left = self._job.remaining()
            show = self.format_interval
            times = {
                "spent": show(self._job.elapsed()),
                "left": "?" if left is None else show(left),
            }
            return super().format_dict | times

    Bar.set_lock(std.TqdmDefaultWriteLock.th_lock)
    return Bar
