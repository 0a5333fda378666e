"""The options that say how a call runs."""

import math
import numbers
from concurrent.futures import Executor
from typing import Any

from permcount.checks import whole
from permcount.execution import remote
from permcount.execution.machine import cores
from permcount.execution.progress import Progress
from permcount.execution.runner import Runner

DAY = 86_400.0
MAX_WORKERS = 1024

_UNITS = (
    (365 * DAY, "years"),
    (DAY, "days"),
    (3600, "hours"),
    (60, "minutes"),
    (1, "s"),
    (1e-3, "ms"),
    (1e-6, "µs"),
)


class Options:
    """`workers`, `executor`, `progress` and `max_seconds`, checked."""

    def __init__(
        self,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        max_seconds: Any = DAY,
    ) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise TypeError(
                f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
                'with Dask (pip install ".[dask]"), pass client.get_executor()'
            )
        if progress is not None and not isinstance(progress, bool):
            raise TypeError(f"progress must be True, False or None, not {type(progress).__name__}")
        if max_seconds is None:
            max_seconds = math.inf
        if not isinstance(max_seconds, float | numbers.Real):
            raise TypeError(
                f"max_seconds must be a number or None, not {type(max_seconds).__name__}"
            )
        if not float(max_seconds) > 0:
            raise ValueError(f"max_seconds must be positive or None, not {max_seconds}")
        self.threads = cores() if workers is None else whole(workers, "workers", 1, MAX_WORKERS)
        self.slots = self.threads
        """How many tasks are under way at once."""
        if executor is not None and workers is None:
            self.slots = remote.capacity(executor)
        self.speedup = min(self.slots, cores()) if executor is None and workers else self.slots
        self._executor, self._progress, self._max_seconds = executor, progress, float(max_seconds)

    def start(self, seconds: float) -> Runner:
        """A runner for a job of this many single-core seconds, unless it would take too long."""
        if seconds / self.speedup > self._max_seconds:
            raise ValueError(
                f"this job would take about {duration(seconds / self.speedup)}, and the limit is "
                f"{duration(self._max_seconds)}; pass max_seconds=None to run it anyway"
            )
        return Runner(self.threads, self._executor, self.slots, Progress(seconds, self._progress))


def duration(seconds: float) -> str:
    """A rough time in words."""
    size, name = next((unit for unit in _UNITS if seconds >= 2 * unit[0]), _UNITS[-1])
    return f"{float(f'{seconds / size:.2g}'):g} {name}"
