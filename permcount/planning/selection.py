"""Choosing a basis: the cheapest statistics that add rank.

A statistic made of patterns of at most k points is fixed by its values on the permutations
of at most k points, and the kernels themselves supply those values. The choice for k = 6 is
slow, so it ships as text; ``python -m permcount.planning.selection`` writes it again.
"""

import itertools
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from flint import nmod_mat

from permcount.algebra.motifs import offsets
from permcount.algebra.spans import pivot_columns
from permcount.execution.runner import INLINE
from permcount.kernels.jit import Array
from permcount.planning.formulas import PINNED, Family, Statistic, drivers_for, lineage
from permcount.structures.patterns import all_patterns

SHIPPED = Path(__file__).with_name("basis6.txt")

_HEADER = (
    "# A basis for the patterns of up to 6 points: kernel, formula, power of n.\n"
    "# The notation is in formulas.py. Written by: python -m permcount.planning.selection\n"
)
# Independence modulo a prime implies independence over the rationals. This prime is small
# enough that a product of two matrices of residues is exact in float64.
_PRIME = 1_048_573
_CHUNK = 1500


def small_values(statistics: Sequence[Statistic], family: Family, k: int) -> Array:
    """A row for each permutation of at most k points, and a column for each statistic."""
    drivers, picks = drivers_for(statistics, family, k)
    powers = np.array([statistic.power for statistic in statistics], np.int64)
    blocks = []
    for n in range(k + 1):
        perms = np.array(all_patterns(n), np.uint32).reshape(math.factorial(n), n)
        values = np.concatenate([driver.evaluate(perms, INLINE, False) for driver in drivers], 1)
        blocks.append(values[:, picks].astype(np.int64) * n**powers)
    return np.concatenate(blocks)


def independent_columns(matrix: Array) -> list[int]:
    """The columns that no earlier ones span, modulo a prime."""
    live = np.flatnonzero((matrix % _PRIME).any(axis=0))
    return [int(live[column]) for column in pivot_columns(*_modular(matrix[:, live]).rref())]


def select(family: Family, k: int) -> list[Statistic]:
    """From the corner trees' candidates and then the family's, each that adds rank."""
    pending = itertools.chain(*(used.candidates(k) for used in lineage(family)))
    dimension = offsets(k)[-1]
    chosen: list[Statistic] = []
    unseen = np.eye(dimension)  # its rows annihilate what is chosen so far
    while chunk := list(itertools.islice(pending, _CHUNK)):
        remainder = (unseen @ (small_values(chunk, family, k) % _PRIME) % _PRIME).astype(np.int64)
        pivots = independent_columns(remainder)
        chosen += [chunk[column] for column in pivots]
        if len(chosen) == dimension or len(chunk) < _CHUNK:
            break
        if pivots:
            null, count = _modular(remainder[:, pivots].T).nullspace()
            entries = np.array(list(map(int, null.entries())), float)
            unseen = entries.reshape(len(unseen), -1)[:, :count].T @ unseen % _PRIME
    return chosen


def shipped_text() -> str:
    """Choose the basis for k = 6, and give the text of its file."""
    lines = (" ".join(map(str, statistic)) for statistic in select(PINNED, 6))
    return _HEADER + "\n".join(lines) + "\n"


def read_shipped() -> list[Statistic]:
    """The basis for k = 6."""
    lines = (line.split() for line in SHIPPED.read_text("utf-8").splitlines() if line[0] != "#")
    return [Statistic(kernel, formula, int(power)) for kernel, formula, power in lines]


def _modular(matrix: Array) -> nmod_mat:
    return nmod_mat(*matrix.shape, matrix.ravel().tolist(), _PRIME)


if __name__ == "__main__":
    SHIPPED.write_text(shipped_text(), "utf-8")
