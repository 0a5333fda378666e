"""Running a call's tasks on its own pool of threads."""

import concurrent.futures
import os
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any

Task = tuple[Any, ...]
"""The arguments of one task, which runs as ``function(shared, *task)``."""

POLL_SECONDS = 0.25
"""The longest wait for a result, before the progress bar gets a chance to redraw."""


class Threads:
    """Up to `workers` threads, which start when first needed."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._ended = False
        self._pool: concurrent.futures.Executor | None = None

    def close(self, finished: bool) -> None:
        """Start no more tasks. Wait for those under way only if the job `finished` normally."""
        self._ended = True
        if self._pool is not None:
            self._pool.shutdown(wait=finished)

    def run(
        self,
        function: Callable[..., Any],
        shared: Any,
        tasks: Iterable[Task],
        count: int,
        caller_helps: bool,
    ) -> Iterator[tuple[Task, Any] | None]:
        """Yield each of `count` tasks with its result, as they finish; None while waiting."""
        waiting = iter(tasks)
        lock = threading.Lock()
        done: queue.SimpleQueue[tuple[Task, Any] | BaseException] = queue.SimpleQueue()

        def do_one() -> bool:
            with lock:
                task = next(waiting, None) if count else None
            if task is not None:
                done.put((task, function(shared, *task)))
            return task is not None

        def work() -> None:
            try:
                while not self._ended and do_one():
                    pass
            except BaseException as error:
                done.put(error)

        try:
            self._pool = self._pool or concurrent.futures.ThreadPoolExecutor(
                self._workers, "permcount"
            )
            working = min(self._workers, count)
            for _ in range(working - 1 if caller_helps else working):
                self._pool.submit(work)
        except RuntimeError:  # no new threads: the main one has ended, or a quota is reached
            caller_helps = True
        try:
            while count:
                if caller_helps and done.empty():
                    caller_helps = do_one()
                try:
                    result = done.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    yield None
                    continue
                if isinstance(result, BaseException):
                    raise result
                count -= 1
                yield result
        finally:
            count = 0  # if the caller gave up, the threads take no more


class ForkSafeLock:
    """Holds a re-entrant `lock`. A forked child gets a new one, since its holder is not there."""

    def __init__(self) -> None:
        self._renew()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._renew)

    def _renew(self) -> None:
        self.lock = threading.RLock()
