"""Choosing the bases for k = 6 and 7, which is slow, so they ship as text.

    python -m permcount.planning.selection

writes the files again. For each size j in turn, it takes the cheapest statistics of j points
whose coefficients on the j-patterns add rank. Then it chooses the shears that make the matrices
sparse. Floats only choose: the tests prove the result.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from permcount.algebra.motifs import offsets
from permcount.methods.combinations import Statistics
from permcount.methods.corner.notation import Monomial, degree
from permcount.methods.pinned.passes import MOST_DEGREE, parts_of
from permcount.planning import formulas, shears, solving
from permcount.planning.coefficients import coefficients
from permcount.planning.formulas import CORNER, PINNED, Statistic

_HEADER = (
    "# Statistics for the patterns of {} points: family, formula, power of n.\n"
    "# The notation is in formulas.py. Written by: python -m permcount.planning.selection\n"
)
_LAYERS_HEADER = (
    "# Layers of shears for {}, one to a line.\n"
    "# The notation is in shears.py. Written by: python -m permcount.planning.selection\n"
)
_MASKS: tuple[Monomial, ...] = ((), ("w",), ("s",), ("w", "s"))
_LEAVES = ("x", "y", "q", "W(s)", "S(w)")
_TOTALS = ("T(w)", "T(s)", "T(w*s)")
_CHUNK = 2000
_LEAST_NEW = 1e-6
"""The part of a unit vector outside the span so far that counts as adding rank."""


class _SizeChoice:
    """A greedy choice of independent statistics of exactly k points, by Gram-Schmidt."""

    def __init__(self, k: int) -> None:
        self.k = k
        self.chosen: list[Statistic] = []
        self._complement = np.eye(math.factorial(k))  # orthonormal rows, normal to older choices
        self._recent = self._complement[:0]  # newer choices, in those rows' coordinates

    @property
    def is_complete(self) -> bool:
        return len(self.chosen) == math.factorial(self.k)

    def offer(self, candidates: Iterable[Statistic]) -> bool:
        """Choose each candidate that adds rank, and return whether any did."""
        before = len(self.chosen)
        pending = iter(candidates)
        while not self.is_complete and (chunk := list(itertools.islice(pending, _CHUNK))):
            table = coefficients(Statistics(*formulas.drivers_for(chunk, PINNED, self.k)), self.k)
            tops = table[-math.factorial(self.k) :].T.astype(float)
            lengths = np.maximum(np.linalg.norm(tops, axis=1, keepdims=True), 1)
            vectors = tops @ self._complement.T / lengths
            for start in range(0, len(chunk), 100):
                self._take(chunk[start : start + 100], vectors[start : start + 100])
            if 3 * len(self._recent) > len(self._complement):
                beyond = np.linalg.qr(self._recent.T, "complete")[0][:, len(self._recent) :]
                self._complement = beyond.T @ self._complement
                self._recent = beyond[:0]
        return len(self.chosen) > before

    def _take(self, chunk: list[Statistic], vectors: np.ndarray) -> None:
        for _ in range(2):  # once more, for what rounding left
            vectors = vectors - vectors @ self._recent.T @ self._recent
        new = self._recent[:0]
        for place in np.flatnonzero(np.linalg.norm(vectors, axis=1) > _LEAST_NEW):
            vector = vectors[place] - new @ vectors[place] @ new
            if np.linalg.norm(vector) > _LEAST_NEW:
                for span in (self._recent, new):
                    vector = vector - span @ vector @ span
                new = np.vstack([new, vector / np.linalg.norm(vector)])
                self.chosen.append(chunk[place])
        self._recent = np.vstack([self._recent, new])


def _sums(
    names: Iterable[str], inners: Iterable[str], masks: Iterable[Monomial] = _MASKS
) -> list[str]:
    return [
        f"{name}({'*'.join((*mask, inner))})"
        for name, inner, mask in itertools.product(names, inners, masks)
    ]


def _pinned(
    factors: list[str], newest: Monomial, k: int, chosen: list[Statistic]
) -> list[Statistic]:
    """The pinned statistics of k points with the factor `newest`, with reused sums first."""
    spare_degree = k - 2 - degree(newest)
    if spare_degree < 0:
        return []
    degrees = {factor: degree([factor]) for factor in factors}
    products = [(), *(term for term, _ in formulas.monomials(degrees, spare_degree))]
    computed = {parts_of(formula)[2] for family, formula, _ in chosen if family == "pinned"}
    ranked = []
    for product, mask in itertools.product(products, _MASKS):
        formula = "*".join(mask + newest + product)
        _, totals, summed = parts_of(formula)
        if summed and degree(totals) <= min(MOST_DEGREE, max(2, k - 4)):
            order = (summed not in computed, degree(summed), summed)
            ranked.append((order, Statistic("pinned", formula, spare_degree - degree(product))))
    return [statistic for _, statistic in sorted(ranked, key=lambda item: item[0])]


def _choose(k: int, smaller: list[Statistic]) -> list[Statistic]:
    level = _SizeChoice(k)
    multiples = [statistic._replace(power=statistic.power + 1) for statistic in smaller]
    level.offer(statistic for statistic in multiples if statistic.family != "pinned")
    level.offer(
        Statistic("corner", formula, 0) for formula, size in CORNER.formulas(k) if size == k
    )
    level.offer(statistic for statistic in multiples if statistic.family == "pinned")
    useful = [*_TOTALS, *_LEAVES]
    level.offer(_pinned(useful, (), k, level.chosen))

    def nested() -> Iterator[str]:
        """Factors with more than one point, cheapest first."""
        yield from _sums(("W", "S", "SW"), _LEAVES[:3], _MASKS[:1])
        yield from _sums(("T", "W", "S", "SW"), _LEAVES)
        forks = ["*".join(pair) for pair in itertools.combinations_with_replacement(_LEAVES, 2)]
        paths = [factor for factor in useful if degree([factor]) == 2 and factor[0] != "T"]
        yield from _sums("TWS", forks + paths)
        yield from _sums("TWS", _sums(("W", "S", "SW"), _LEAVES))
        yield from _sums(["SW"], forks + paths)

    tried = set()
    for factor in nested():
        if not level.is_complete and factor not in tried:
            tried.add(factor)
            is_useful = level.offer(_pinned([*useful, factor], (factor,), k, level.chosen))
            if is_useful and degree([factor]) == 2:
                useful.append(factor)
    if not level.is_complete:
        raise ArithmeticError(f"the candidates reach only rank {len(level.chosen)} at size {k}")
    return level.chosen


def choose_levels(k: int) -> list[list[Statistic]]:
    """For each size up to k, as many independent statistics as that size has patterns."""
    levels = [[Statistic("constant", "1", 0)]]
    for size in range(1, k + 1):
        levels.append(_choose(size, levels[-1]))
    return levels


def write_bases() -> None:
    """Choose the statistics for k = 6 and 7, and write their files."""
    *small, top = choose_levels(7)
    for size, sizes, statistics in ((6, "up to 6", itertools.chain(*small)), (7, "7", top)):
        lines = "".join(" ".join(map(str, statistic)) + "\n" for statistic in statistics)
        Path(str(formulas.shipped_file(size))).write_text(_HEADER.format(sizes) + lines, "utf-8")


def write_layers() -> None:
    """Choose the layers for the bases that are in the files, and write them beside those."""
    numerators, _ = solving.system(6).exact_inverse
    for k, subject, matrix, count in (
        (6, "the inverse of the basis of 6 points", numerators[:, offsets(6)[6] :].T, 16),
        (7, "the basis of 7 points", solving.shipped_table(7).T, 6),
    ):
        layers = shears.choose_layers(matrix, count)
        lines = "".join(" ".join(map(str, layer)) + "\n" for layer in layers)
        Path(str(shears.shipped_file(k))).write_text(
            _LAYERS_HEADER.format(subject) + lines, "utf-8"
        )


if __name__ == "__main__":
    write_bases()
    write_layers()
