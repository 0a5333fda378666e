"""Inserting: the generating tree of a classical class, after Kuszmaul (arXiv 1509.08216).

A child has a new point at its western end, in a *site*: site s lies above the s lowest values. A
site is *active* if the child is in the class. With patterns of up to k points, an occurrence that
uses the new point misses one of the k westmost old ones. So a site is active just if it is active
after deleting each of those in turn, and no pattern is ever searched for.

In Av(132), 12 has the active sites 0, 1 and 2, and 21 has only 1 and 2. Deleting the 3, the 1 or
the 2 from 312 leaves 12, 21 or 21. Without the 1, the sites 0 and 1 of 312 become the inactive site
0 of 21. The sites 2 and 3 are active in all three, so 312 has the children 3412 and 4312.
"""

from collections.abc import Sequence

import numpy as np

from permcount.avoiders import inserting_kernel as kernel
from permcount.avoiders.meter import Meter
from permcount.avoiders.walking import GeneratingTree, Nodes, Parents, child_paths, new_rows
from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.sampling.codes import decoded
from permcount.structures.patterns import Pattern, lehmer_code


class Inserting(GeneratingTree):
    """Enumerates the avoiders of non-empty classical patterns, none of which contains another.

    Deletions cannot rule out a pattern itself. So its ancestor in each level is marked, longest
    pattern first, until the site that would make it is reached. A level with marks is kept whole.
    """

    most_points = kernel.MOST_POINTS

    def __init__(self, basis: Sequence[Pattern]) -> None:
        self.longest = max(map(len, basis), default=0)
        fitting = [pattern for pattern in basis if len(pattern) <= self.most_points]
        self._paths = sorted((lehmer_code(each)[::-1] for each in fitting), key=len, reverse=True)
        """For each pattern, the sites that build it from the root, from its east to its west."""
        self._lengths = set(map(len, fitting))

    def counts(self, sizes: range, meter: Meter) -> list[int]:
        return self.level_sizes(sizes[-1], meter)[sizes[0] :]

    def root(self, n: int, with_paths: bool) -> Nodes:
        words = ceil_div(n, 64)
        records = np.zeros((1, words + 1), np.uint64)
        records[0, 0] = 1
        paths = np.empty((1, n if with_paths else 0), np.uint8)
        marks = (0,) * len(self._fitting(n))
        return self._without_patterns(n, Nodes(0, words, records, paths, marks))

    def grow(self, n: int, parents: Parents) -> tuple[Nodes, float]:
        nodes = parents.nodes
        size = nodes.size + 1
        longest = max((length for length in self._lengths if length <= n), default=1)
        deletions = min(size, longest - 1)
        records = new_rows(parents.child_count, (1 + deletions) * (nodes.words + 1), np.uint64)
        kernel.insert_points(nodes.records, _words(nodes), parents.firsts, records)
        children = Nodes(size, nodes.words, records, child_paths(parents))
        if nodes.marks:
            marks = self._child_marks(n, parents)
            children = self._without_patterns(n, children._replace(marks=marks))
        word_steps = records.shape[1] * nodes.words
        each = self.prices.INSERTED_POINT + word_steps * self.prices.INSERTED_WORD
        return children, parents.child_count * each

    def count_ahead(self, n: int, parents: Parents) -> tuple[int, float]:
        nodes = parents.nodes
        if nodes.marks:
            return super().count_ahead(n, parents)
        word_steps = nodes.records.shape[1] * nodes.words
        each = self.prices.INSERTED_POINT + word_steps * self.prices.COUNTED_WORD
        return kernel.count_grandchildren(nodes.records, _words(nodes)), parents.child_count * each

    def cuts(self, nodes: Nodes, wanted: range) -> list[int]:
        cuts = np.array(wanted, np.int64)
        kernel.find_cuts(nodes.records, _words(nodes), cuts)
        return list(cuts.tolist())

    def as_perms(self, paths: Array) -> Array:
        return decoded(paths[:, ::-1].astype(np.uint32))

    def _fitting(self, n: int) -> list[list[int]]:
        return [path for path in self._paths if len(path) <= n]

    def _without_patterns(self, n: int, nodes: Nodes) -> Nodes:
        """Deactivate the sites that would make the patterns themselves, and drop their marks."""
        marks = []
        for mark, path in zip(nodes.marks, self._fitting(n), strict=False):
            if len(path) == nodes.size + 1:
                word, bit = divmod(path[-1], 64)
                nodes.records[mark, word] &= ~np.uint64(1 << bit)
            else:
                marks.append(mark)
        return nodes._replace(marks=tuple(marks))

    def _child_marks(self, n: int, parents: Parents) -> tuple[int, ...]:
        """The index among the children of each pattern's next ancestor."""
        nodes = parents.nodes
        marks = []
        for mark, path in zip(nodes.marks, self._fitting(n), strict=False):
            words = nodes.records[mark, : nodes.words].tolist()
            sites = sum(bits << (64 * word) for word, bits in enumerate(words))
            earlier = sites % 2 ** path[nodes.size]
            marks.append(int(parents.firsts[mark]) + earlier.bit_count())
        return tuple(marks)


def _words(nodes: Nodes) -> kernel.Words:
    return (0,) * nodes.words
