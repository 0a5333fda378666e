"""Inserting: a classical class is listed, each member from a smaller one."""

from collections.abc import Sequence

import numpy as np

from permcount.avoiders import inserting_kernel as kernel
from permcount.avoiders.meter import Meter
from permcount.avoiders.walking import Brood, Nodes, Tree, new_rows, paths_of
from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.sampling.codes import decoded
from permcount.structures.patterns import Pattern, lehmer_code


class Inserting(Tree):
    """For non-empty patterns, none of which contains another. Every node is a member.

    Until the longest pattern is passed, a generation is whole, and its marks are the ancestors of
    the patterns, from the longest.
    """

    most_points = kernel.MOST_POINTS

    def __init__(self, basis: Sequence[Pattern]) -> None:
        self.longest = max(map(len, basis), default=0)
        fitting = [pattern for pattern in basis if len(pattern) <= self.most_points]
        self._paths = sorted(map(_path_to, fitting), key=len, reverse=True)
        self._lengths = set(map(len, fitting))

    def counts(self, sizes: range, meter: Meter) -> list[int]:
        return self.generations(sizes[-1], meter)[sizes[0] :]

    def root(self, n: int, with_paths: bool) -> Nodes:
        words = ceil_div(n, 64)
        records = np.zeros((1, words + 1), np.uint64)
        records[0, 0] = 1
        paths = np.empty((1, n if with_paths else 0), np.uint8)
        return self._closed(n, Nodes(0, words, records, paths, (0,) * len(self._fitting(n))))

    def grow(self, n: int, brood: Brood) -> tuple[Nodes, float]:
        parents = brood.parents
        size = parents.size + 1
        kin = min(size, max((length for length in self._lengths if length <= n), default=1) - 1)
        records = new_rows(brood.children, (1 + kin) * (parents.words + 1), np.uint64)
        kernel.insert_points(parents.records, _words(parents), brood.firsts, records)
        children = Nodes(size, parents.words, records, paths_of(brood))
        if parents.marks:
            children = self._closed(n, children._replace(marks=self._followed(n, brood)))
        each = (
            self.prices.INSERTED_POINT
            + records.shape[1] * parents.words * self.prices.INSERTED_WORD
        )
        return children, brood.children * each

    def count_ahead(self, n: int, brood: Brood) -> tuple[int, float]:
        parents = brood.parents
        if parents.marks:
            return super().count_ahead(n, brood)
        each = (
            self.prices.INSERTED_POINT
            + parents.records.shape[1] * parents.words * self.prices.COUNTED_WORD
        )
        return kernel.count_grandchildren(parents.records, _words(parents)), brood.children * each

    def cuts(self, nodes: Nodes, wanted: range) -> list[int]:
        cuts = np.array(wanted, np.int64)
        kernel.find_cuts(nodes.records, _words(nodes), cuts)
        return list(cuts.tolist())

    def as_perms(self, paths: Array) -> Array:
        return decoded(paths[:, ::-1].astype(np.uint32))

    def _fitting(self, n: int) -> list[list[int]]:
        return [path for path in self._paths if len(path) <= n]

    def _closed(self, n: int, nodes: Nodes) -> Nodes:
        """Close the sites that would make the patterns themselves, and drop their marks."""
        marks = []
        for mark, path in zip(nodes.marks, self._fitting(n), strict=False):
            if len(path) == nodes.size + 1:
                word, bit = divmod(path[-1], 64)
                nodes.records[mark, word] &= ~np.uint64(1 << bit)
            else:
                marks.append(mark)
        return nodes._replace(marks=tuple(marks))

    def _followed(self, n: int, brood: Brood) -> tuple[int, ...]:
        """The marks among the children."""
        parents = brood.parents
        followed = []
        for mark, path in zip(parents.marks, self._fitting(n), strict=False):
            words = parents.records[mark, : parents.words].tolist()
            sites = sum(bits << 64 * word for word, bits in enumerate(words))
            earlier = sites % 2 ** path[parents.size]
            followed.append(int(brood.firsts[mark]) + earlier.bit_count())
        return tuple(followed)


def _words(nodes: Nodes) -> kernel.Words:
    return (0,) * nodes.words


def _path_to(pattern: Pattern) -> list[int]:
    """The site of each point in turn, from the east."""
    return lehmer_code(pattern)[::-1]
