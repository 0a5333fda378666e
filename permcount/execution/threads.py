"""Tasks on the threads of one call."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

Task = tuple[Any, ...]

PATIENCE = 0.25
"""Seconds between signs of life while waiting."""

_thread = threading.local()


def checkpoint() -> None:
    """In a task of unknown length, give up if the call that started it has ended."""
    if hasattr(_thread, "ended") and _thread.ended.is_set():
        raise CancelledError


class Threads:
    """Up to `workers` threads, which start when first needed."""

    def __init__(self, workers: int) -> None:
        self._workers, self._ended = workers, threading.Event()
        self._pool = ThreadPoolExecutor(
            workers, "permcount", setattr, (_thread, "ended", self._ended)
        )

    def close(self, finished: bool) -> None:
        """Start no more tasks. After Ctrl-C, those under way are left to finish on their own."""
        self._ended.set()
        self._pool.shutdown(wait=finished)

    def run(
        self,
        function: Callable[..., Any],
        shared: Any,
        tasks: Iterable[Task],
        count: int,
        joins: bool,
    ) -> Iterator[tuple[Task, Any] | None]:
        """Yield each of `count` tasks with its result. If it `joins`, the caller works too."""
        waiting, lock = iter(tasks), threading.Lock()
        done: queue.SimpleQueue[tuple[Task, Any] | BaseException] = queue.SimpleQueue()

        def do_one() -> bool:
            with lock:
                task = next(waiting, None)
            if task is not None:
                done.put((task, function(shared, *task)))
            return task is not None

        def work() -> None:
            try:
                while not self._ended.is_set() and do_one():
                    pass
            except BaseException as error:
                done.put(error)

        for _ in range(min(self._workers, count) - joins):
            self._pool.submit(work)
        while count:
            if joins and done.empty():
                joins = do_one()
            try:
                result = done.get(timeout=PATIENCE)
            except queue.Empty:
                yield None
                continue
            if isinstance(result, BaseException):
                raise result
            count -= 1
            yield result
