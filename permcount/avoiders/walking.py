"""Walking a generating tree of permutations: depth first, but a slice of a level at a time."""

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
"""A slice has about this many nodes: their children fit in cache, and repay Python's overhead."""
_TICK = 2**-40
_TASKS_A_ROUND = 32
"""The tasks in a round, for each worker. Only one round's slices are held at a time."""


class Nodes(NamedTuple):
    """A slice of one level of a generating tree: consecutive nodes with `size` points each."""

    size: int
    words: int
    """How many 64-bit words at the start of a node's record have a bit for each of its children."""
    records: Array
    paths: Array
    """For each node, the child taken at each step from the root. The rows are empty if unneeded."""
    marks: tuple[int, ...] = ()
    """The indices of some nodes that the tree tracks. A level that has any is never cut."""

    def cut(self, start: int, stop: int) -> "Nodes":
        return self._replace(records=self.records[start:stop], paths=self.paths[start:stop])


class Parents(NamedTuple):
    """Some nodes, the index of each one's first child, and the number of all their children."""

    nodes: Nodes
    firsts: Array
    child_count: int


def as_parents(nodes: Nodes) -> Parents:
    firsts = np.empty(len(nodes.records), np.uint64)
    return Parents(nodes, firsts, kernel.number_children(nodes.records, nodes.words, firsts))


def new_rows(rows: int, width: int, dtype: type) -> Array:
    """An array for the nodes of a level. Its size is checked, since some levels cannot be cut."""
    check_usable(rows * width * np.dtype(dtype).itemsize)
    return np.empty((rows, width), dtype)


def child_paths(parents: Parents) -> Array:
    size, words, records, paths, _ = parents.nodes
    longer = new_rows(parents.child_count, paths.shape[1], np.uint8)
    if longer.size:
        kernel.extend_paths(records, words, paths, size, longer)
    return longer


class GeneratingTree(Enumerator):
    """An enumerator that finds the members of n points as the nodes at level n of a tree."""

    @property
    def level_seconds(self) -> float:
        return self.prices.WALKED_LEVEL

    @abstractmethod
    def root(self, n: int, with_paths: bool) -> Nodes:
        """The one node of level 0, which has no points."""

    @abstractmethod
    def grow(self, n: int, parents: Parents) -> tuple[Nodes, float]:
        """The children of these nodes, and the seconds to charge for them."""

    @abstractmethod
    def as_perms(self, paths: Array) -> Array:
        """The members at the ends of these paths."""

    def cuts(self, nodes: Nodes, wanted: range) -> list[int]:
        """Indices near the wanted ones, which cut the nodes into slices that grow separately."""
        return list(wanted)

    def count_ahead(self, n: int, parents: Parents) -> tuple[int, float]:
        """The number of grandchildren, which are leaves, and the seconds to charge for them."""
        children, seconds = self.grow(n, parents)
        return as_parents(children).child_count, seconds

    def member_seconds(self, n: int) -> float:
        return n * self.prices.WALKED_POINT

    def level_sizes(self, n: int, meter: Meter) -> list[int]:
        """The number of nodes at each level from 0 to n."""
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

    tree: GeneratingTree
    n: int
    consume: Consumer[Any] | None
    leaf_seconds: float

    @property
    def last_size(self) -> int:
        """The deepest level whose nodes are stored."""
        return self.n - 2 if self.consume is None and self.n > 1 else self.n - 1


class _Walk:
    """A walk through part of a tree, with the nodes that it has met and the seconds to charge."""

    def __init__(self, job: _WalkJob) -> None:
        self.job = job
        self.counts = [0] * (job.n + 1)
        self.seconds = 0.0

    def _charge(self, seconds: float) -> None:
        """Add seconds in whole ticks, so that their sum does not depend on how tasks are cut."""
        self.seconds += round(seconds / _TICK) * _TICK

    def until(self, start: Nodes, stops: Callable[[Parents], bool] | None) -> Iterator[Parents]:
        """Yield each slice that `stops` or is at the last stored level, its children uncounted."""
        job = self.job
        stack = [start]
        while stack:
            parents = as_parents(stack.pop())
            if not parents.child_count:
                continue
            if parents.nodes.size == job.last_size or (stops is not None and stops(parents)):
                yield parents
                continue
            children, seconds = job.tree.grow(job.n, parents)
            self.counts[children.size] += parents.child_count
            self._charge(seconds)
            wanted = range(SLICE, parents.child_count - SLICE // 2, SLICE)
            ends = sorted({0, *job.tree.cuts(children, wanted), parents.child_count})
            stack += itertools.starmap(children.cut, itertools.pairwise(ends))

    def count_leaves(self, start: Nodes) -> None:
        job = self.job
        for parents in self.until(start, stops=None):
            size = parents.nodes.size + 1
            self.counts[size] += parents.child_count
            if size < job.n:
                leaves, seconds = job.tree.count_ahead(job.n, parents)
                self.counts[job.n] += leaves
                self._charge(seconds)

    def leaves(self, start: Nodes) -> Iterator[Array]:
        for parents in self.until(start, stops=None):
            self._charge(parents.child_count * self.job.leaf_seconds)
            yield self.job.tree.as_perms(child_paths(parents))

    def guess(self, parents: Parents) -> float:
        """The seconds for all descendants of these nodes, if every level branches as they do."""
        rate = math.log(parents.child_count / len(parents.firsts))
        rises = (rate * step for step in range(self.job.n - parents.nodes.size))
        sizes = [parents.child_count * math.exp(min(rise, units.LOG_HOPELESS)) for rise in rises]
        node_seconds = self.seconds / max(1, sum(self.counts))
        return sum(sizes[:-1]) * node_seconds + sizes[-1] * self.job.leaf_seconds


def _tasks(walk: _Walk, meter: Meter) -> Iterator[tuple[Nodes, float]]:
    """Walk the top of the tree. Yield slices whose subtrees make a task, with guessed seconds."""
    job = walk.job
    charged = 0.0

    def task_seconds() -> float:
        """The length of a task. It is short at first, so that a short job is shared out too."""
        share = meter.runner.budget.spent / _TASKS_A_ROUND
        return min(TASK_SECONDS / 2, max(3 * THREADS_FROM, share))

    def is_small(parents: Parents) -> bool:
        nonlocal charged
        meter.charge(walk.seconds - charged)
        meter.check_clock()
        charged = walk.seconds
        return len(parents.firsts) >= SLICE // 4 and walk.guess(parents) <= task_seconds()

    for parents in walk.until(job.tree.root(job.n, job.consume is not None), is_small):
        seconds = walk.guess(parents)
        pieces = 1
        if parents.nodes.size == job.n - 1:  # these have no nodes to grow, so any cut will do
            pieces = min(len(parents.firsts), 1 + int(seconds / task_seconds()))
        for start, stop in even_ranges(len(parents.firsts), pieces):
            yield parents.nodes.cut(start, stop), seconds / pieces
    meter.charge(walk.seconds - charged)


def _walked(job: _WalkJob, meter: Meter) -> Iterator[tuple[list[int], Any]]:
    """For each part of the tree, its number of nodes by level and what `consume` made of it."""
    if job.n == 0:
        return
    runner = meter.runner
    top = _Walk(job)
    tasks = _tasks(top, meter)
    while batch := list(itertools.islice(tasks, _TASKS_A_ROUND * runner.slots)):
        guess = sum(seconds for _, seconds in batch)
        slices = [(nodes,) for nodes, _ in batch]
        ran = runner.each(_finish, job, slices, len(batch), guess, weigh=lambda _, end: end.seconds)
        for _, done in ran:
            meter.charge(done.seconds)
            meter.check_clock()
            yield done.counts, done.result
    yield top.counts, None


class _Walked(NamedTuple):
    counts: list[int]
    seconds: float
    result: Any


def _finish(job: _WalkJob, start: Nodes) -> _Walked:
    walk = _Walk(job)
    result = None
    if job.consume is None:
        walk.count_leaves(start)
    else:
        result = job.consume(walk.leaves(start))
    return _Walked(walk.counts, walk.seconds, result)
