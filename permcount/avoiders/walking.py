"""Walking a tree of permutations: depth first, but a slice of a generation at a time."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from permcount.avoiders import walking_kernel as kernel
from permcount.avoiders.enumerator import Consumer, Enumerator
from permcount.avoiders.meter import Meter
from permcount.base.aliases import Array
from permcount.execution import units
from permcount.execution.memory import check_usable
from permcount.execution.runner import TASK_SECONDS, THREADS_FROM, even_ranges

T = TypeVar("T")

SLICE = 4096
"""About this many nodes keep their children in cache, and repay Python's part."""
_HEADROOM = 3.5
"""A new array needs this many times its bytes, since other tasks make theirs at the same time."""
_TICK = 2**-40
_TASKS_A_ROUND = 32
"""For each worker. Only one round's slices are held at a time."""


class Nodes(NamedTuple):
    """Consecutive nodes that have `size` points each."""

    size: int
    words: int
    """Those at the start of each record that have its children's bits."""
    records: Array
    paths: Array
    """For each, the children taken from the root to it. The rows are empty if none needs them."""
    marks: tuple[int, ...] = ()
    """Some nodes that the tree follows, in a generation that it does not let be cut."""

    def cut(self, start: int, stop: int) -> "Nodes":
        return self._replace(records=self.records[start:stop], paths=self.paths[start:stop])


class Brood(NamedTuple):
    """Some nodes, where the children of each start, and how many there are in all."""

    parents: Nodes
    firsts: Array
    children: int


def brood_of(parents: Nodes) -> Brood:
    firsts = np.empty(len(parents.records), np.uint64)
    return Brood(parents, firsts, kernel.number_children(parents.records, parents.words, firsts))


def new_rows(rows: int, width: int, dtype: type) -> Array:
    """An array for a generation, which may be large if it cannot be cut."""
    check_usable(_HEADROOM * rows * width * np.dtype(dtype).itemsize)
    return np.empty((rows, width), dtype)


def paths_of(brood: Brood) -> Array:
    """Those of the children."""
    size, words, records, paths, _ = brood.parents
    longer = new_rows(brood.children, paths.shape[1], np.uint8)
    if longer.size:
        kernel.extend_paths(records, words, paths, size, longer)
    return longer


class Tree(Enumerator):
    """An enumerator that finds the members of n points as the leaves of a tree."""

    @property
    def level_seconds(self) -> float:
        return self.prices.WALKED_LEVEL

    @abstractmethod
    def root(self, n: int, with_paths: bool) -> Nodes:
        """The one node with no points."""

    @abstractmethod
    def grow(self, n: int, brood: Brood) -> tuple[Nodes, float]:
        """The children, and the seconds that they are charged."""

    @abstractmethod
    def as_perms(self, paths: Array) -> Array:
        """The members at the ends of these paths."""

    def cuts(self, nodes: Nodes, wanted: range) -> list[int]:
        """Places near these at which the nodes can be cut into slices that grow apart."""
        return list(wanted)

    def count_ahead(self, n: int, brood: Brood) -> tuple[int, float]:
        """The number of grandchildren, which are leaves, and the seconds that they are charged."""
        children, seconds = self.grow(n, brood)
        return brood_of(children).children, seconds

    def member_seconds(self, n: int) -> float:
        return n * self.prices.WALKED_POINT

    def generations(self, n: int, meter: Meter) -> list[int]:
        """The number of nodes with each number of points, up to n."""
        counts = [1] + [0] * n
        for found, _ in _walked(_WalkJob(self, n, None, 0), meter):
            counts = [ours + theirs for ours, theirs in zip(counts, found, strict=True)]
        return counts

    def map_members(
        self, n: int, consume: Consumer[T], row_seconds: float, meter: Meter
    ) -> Iterator[T]:
        if n == 0:
            yield consume([np.empty((1, 0), np.uint32)])
            return
        job = _WalkJob(self, n, consume, self.member_seconds(n) + row_seconds)
        yield from (result for _, result in _walked(job, meter) if result is not None)


class _WalkJob(NamedTuple):
    """A walk to the leaves, which are consumed or else just counted."""

    tree: Tree
    n: int
    consume: Consumer[Any] | None
    leaf_seconds: float

    @property
    def last_size(self) -> int:
        """That of the last nodes that are written down."""
        return self.n - 2 if self.consume is None and self.n > 1 else self.n - 1


class _Walk:
    """Part of a job, with the nodes that it has met and the seconds that it is charged."""

    def __init__(self, job: _WalkJob) -> None:
        self.job = job
        self.counts = [0] * (job.n + 1)
        self.seconds = 0.0

    def _charge(self, seconds: float) -> None:
        """In multiples of a power of two, whose sum does not depend on how tasks are cut."""
        self.seconds += round(seconds / _TICK) * _TICK

    def until(self, start: Nodes, stops: Callable[[Brood], bool]) -> Iterator[Brood]:
        """The broods at which it `stops`, or else those of the last nodes. They are not counted."""
        job = self.job
        stack = [start]
        while stack:
            brood = brood_of(stack.pop())
            if not brood.children:
                continue
            if brood.parents.size == job.last_size or stops(brood):
                yield brood
                continue
            children, seconds = job.tree.grow(job.n, brood)
            self.counts[children.size] += brood.children
            self._charge(seconds)
            wanted = range(SLICE, brood.children - SLICE // 2, SLICE)
            ends = sorted({0, *job.tree.cuts(children, wanted), brood.children})
            stack += itertools.starmap(children.cut, itertools.pairwise(ends))

    def count_leaves(self, start: Nodes) -> None:
        job = self.job
        for brood in self.until(start, _never):
            size = brood.parents.size + 1
            self.counts[size] += brood.children
            if size < job.n:
                leaves, seconds = job.tree.count_ahead(job.n, brood)
                self.counts[job.n] += leaves
                self._charge(seconds)

    def leaves(self, start: Nodes) -> Iterator[Array]:
        for brood in self.until(start, _never):
            self._charge(brood.children * self.job.leaf_seconds)
            yield self.job.tree.as_perms(paths_of(brood))

    def guess(self, brood: Brood) -> float:
        """The seconds for all its descendants, if they multiply as it does."""
        rate = math.log(brood.children / len(brood.firsts))
        rises = (rate * step for step in range(self.job.n - brood.parents.size))
        sizes = [brood.children * math.exp(min(rise, units.LOG_HOPELESS)) for rise in rises]
        node_seconds = self.seconds / max(1, sum(self.counts))
        return sum(sizes[:-1]) * node_seconds + sizes[-1] * self.job.leaf_seconds


def _never(brood: Brood) -> bool:
    return False


def _tasks(walk: _Walk, meter: Meter) -> Iterator[tuple[Nodes, float]]:
    """Slices whose descendants make a task, each with a guess at its seconds."""
    job = walk.job
    charged = 0.0

    def task_seconds() -> float:
        """Short at first, so that a short job is shared out too."""
        share = meter.runner.budget.spent / _TASKS_A_ROUND
        return min(TASK_SECONDS / 2, max(3 * THREADS_FROM, share))

    def is_small(brood: Brood) -> bool:
        nonlocal charged
        meter.charge(walk.seconds - charged)
        meter.check_clock()
        charged = walk.seconds
        return len(brood.firsts) >= SLICE // 4 and walk.guess(brood) <= task_seconds()

    for brood in walk.until(job.tree.root(job.n, job.consume is not None), is_small):
        seconds = walk.guess(brood)
        pieces = 1
        if brood.parents.size == job.n - 1:  # these have no nodes to grow, so any cut will do
            pieces = min(len(brood.firsts), 1 + int(seconds / task_seconds()))
        for start, stop in even_ranges(len(brood.firsts), pieces):
            yield brood.parents.cut(start, stop), seconds / pieces
    meter.charge(walk.seconds - charged)


def _walked(job: _WalkJob, meter: Meter) -> Iterator[tuple[list[int], Any]]:
    """For each part of the tree, its nodes by size and what was made of its leaves."""
    if job.n == 0:
        return
    runner = meter.runner
    top = _Walk(job)
    tasks = _tasks(top, meter)
    while batch := list(itertools.islice(tasks, _TASKS_A_ROUND * runner.slots)):
        guess = sum(seconds for _, seconds in batch)
        slices = [(nodes,) for nodes, _ in batch]
        for _, done in runner.each(_finish, job, slices, len(slices), guess, weigh=_spent):
            meter.charge(done.seconds)
            meter.check_clock()
            yield done.counts, done.result
    yield top.counts, None


class _Walked(NamedTuple):
    counts: list[int]
    seconds: float
    result: Any


def _spent(task: Any, done: _Walked) -> float:
    return done.seconds


def _finish(job: _WalkJob, start: Nodes) -> _Walked:
    walk = _Walk(job)
    result = None
    if job.consume is None:
        walk.count_leaves(start)
    else:
        result = job.consume(walk.leaves(start))
    return _Walked(walk.counts, walk.seconds, result)
